"""Forecasts of how many units will fail."""
