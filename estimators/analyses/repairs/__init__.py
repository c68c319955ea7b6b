"""Repairable systems and reliability growth."""
