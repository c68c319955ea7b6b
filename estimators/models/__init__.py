"""Fitted models: each is a lifetime with its likelihood, and bounds any function of its parameters."""
