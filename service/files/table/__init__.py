"""Stage 2: from a grid to the rows of data under their headings."""
