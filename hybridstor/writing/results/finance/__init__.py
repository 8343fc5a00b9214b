"""The finance sheets: the model's accounts, stated again as live formulas that a lender can follow."""
