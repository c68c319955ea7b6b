"""The rows, sentences and plots of a test's design."""
