"""The rows, sentences and plots of a nonparametric estimate."""
