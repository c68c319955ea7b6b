"""Several distributions fitted to the same data, and ranked."""
