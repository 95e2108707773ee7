"""The events that nothing triggered: their rate in time, and their map."""
