"""Stage 4: the cells of a column as times, counts, dates or statuses."""
