"""Life data: as a request states it, as one flat table, and as the censored sample that every method takes."""
