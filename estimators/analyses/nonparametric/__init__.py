"""R(t) with no distribution assumed."""
