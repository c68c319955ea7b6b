"""The rows, sentences and plots of failure modes."""
