"""A sheet of readings of wear: a row for each reading, a column for each unit, or a column for each time."""
