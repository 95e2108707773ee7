"""`anomalies`: whether a catalog shows more than its own fit would give by chance."""
