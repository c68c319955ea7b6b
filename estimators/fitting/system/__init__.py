"""A system that fails by the first of several independent modes."""
