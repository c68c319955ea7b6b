"""Reliability demonstration tests: how many units, for how long."""
