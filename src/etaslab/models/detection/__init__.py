"""Which of the events that occur are recorded."""
