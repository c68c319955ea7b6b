"""Life from measured wear."""
