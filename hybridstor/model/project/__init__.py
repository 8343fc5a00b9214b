"""What the user states: the inputs, the series and their time axis."""
