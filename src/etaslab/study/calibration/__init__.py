"""The `calibration` target: how often the intervals hold the truth."""
