"""The one way from files, sheets and ranges to a series.

`sources` unpacks files into grids. `publishers` and `tables` find a grid's `Candidate` columns. `choice` picks the one
that is wanted, and `assembly` puts its `Rows` on an even time axis in the model's unit.
"""
