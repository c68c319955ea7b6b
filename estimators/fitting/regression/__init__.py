"""Maximum likelihood where the life depends on covariates, and the spread is common to all units."""
