"""Accelerated life tests, and other data in which the life depends on stresses."""
