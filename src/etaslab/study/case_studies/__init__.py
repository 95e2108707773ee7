"""The `case_studies` target, and the real catalogs that any target may name."""
