"""Who triggered whom: the likeliest origin of each event, and random ones."""
