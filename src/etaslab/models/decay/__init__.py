"""How triggering fades with the lag, and sums of that over events in linear time."""
