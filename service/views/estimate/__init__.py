"""The rows, sentences and plots of an estimate."""
