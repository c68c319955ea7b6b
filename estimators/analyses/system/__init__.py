"""A system of parts that were tested apart."""
