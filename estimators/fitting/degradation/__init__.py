"""Straight paths of wear: their life distribution, their likelihood, and its maximum."""
