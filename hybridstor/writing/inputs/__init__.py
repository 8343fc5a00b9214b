"""The input workbooks: what each template states, and how its sheets are laid out."""
