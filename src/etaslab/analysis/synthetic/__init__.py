"""Synthetic experiments: simulate a known truth, observe it, and judge a fit against it."""
