"""The way from a formula in LibreOffice Calc to the worksheet functions."""
