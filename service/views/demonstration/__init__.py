"""The rows, sentences and plots of a demonstration test."""
