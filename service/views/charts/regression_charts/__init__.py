"""The pictures of a regression."""
