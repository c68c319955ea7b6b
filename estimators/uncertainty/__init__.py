"""The reported quantities, and their confidence bounds."""
