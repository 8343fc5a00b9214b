"""Reports: what a template's placeholders ask for, their answers, and the memo."""
