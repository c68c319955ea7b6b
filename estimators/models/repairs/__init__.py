"""Repairable systems: the fitted Poisson processes, imperfect repair, and the band of the mean cumulative function."""
