"""Stage 6: the units as observations, samples and failure modes, with the account of how they were read."""
