"""Stress against strength."""
