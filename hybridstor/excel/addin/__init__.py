"""Building, installing and checking the add-in, from the text sources in addin/."""
