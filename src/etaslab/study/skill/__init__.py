"""The `priors` and `skill` targets: learning from past sequences, and scoring forecasts of them."""
