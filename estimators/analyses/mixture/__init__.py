"""Subpopulations: a defective fraction, or two populations of one distribution."""
