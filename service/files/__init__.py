"""Life data from CSV, text and workbooks: cells → table → evidence → values → layouts → data. Start at `reader`."""
