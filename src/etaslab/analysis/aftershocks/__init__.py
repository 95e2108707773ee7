"""Forecasts after a real mainshock, with priors learned from past sequences."""
