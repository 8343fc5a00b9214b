"""The engineering and the money. No files and no spreadsheets."""
