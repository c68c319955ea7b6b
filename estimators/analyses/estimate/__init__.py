"""One distribution, fitted to one sample."""
