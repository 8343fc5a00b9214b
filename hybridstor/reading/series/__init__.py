"""The one way from files, sheets and ranges to a series.

`sources` unpacks files into grids. `tables` finds a grid's `Candidate` columns, which `known` reads as `publishers`
declares; odder formats have readers of their own. `choice` picks the column that is wanted. `layouts` reads its `Rows`,
with `preamble`, `stamps` and `clocks` for their times, and `assembly` puts them on an even axis in the model's unit.
"""
