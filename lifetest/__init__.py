"""Life data analysis, with bounds that hold on a handful of failures."""
