"""Life data from CSV, text and Excel files: bytes → grid → table → roles → observations. Start at `reader`."""
