"""The rows, sentences and plots of a regression."""
