"""The engine of the synthetic experiments, for a user's designs and for the project's own.

`cases.py` expands a design into cases, each one fit in one cell. `batches.py` deals out the cases
that are not done yet among jobs, and `runner.py` runs them.
"""
