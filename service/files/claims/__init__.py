"""A table of claims and a table of sales, which together hold the same data as a Nevada chart."""
