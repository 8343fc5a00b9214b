"""What turns sheets and results into files, an open workbook or text."""
