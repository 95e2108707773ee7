"""The checks of a fit.

`every_fit.py` runs the quick ones, whose findings each fit carries. `lessons.py` holds those that
`etaslab check` adds, some of which fit the model again.
"""
