"""What a result looks like: for each analysis its rows and plots, and the renderers that all of them share."""
