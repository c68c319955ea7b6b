"""The rows, sentences and plots of groups."""
