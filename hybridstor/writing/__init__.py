"""From a Project and its Results to sheets. Sheets are described once, in `layout`, and then rendered."""
