"""Stage 1: from the bytes of a file, or a data frame, to a grid of cells, and what a single cell says."""
