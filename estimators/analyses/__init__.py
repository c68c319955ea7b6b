"""A folder for each analysis: its request, its reply, its warnings and its computation."""
