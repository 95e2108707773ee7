"""`compare`: several fits side by side, by their likelihoods, later events and parameters."""
