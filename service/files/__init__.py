"""Life data from files and data frames: cells → table → evidence → values → layouts → data. Start at `reader`."""
