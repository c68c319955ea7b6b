"""Competing failure modes."""
