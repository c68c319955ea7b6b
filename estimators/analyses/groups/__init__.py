"""Many samples, each estimated as it would be alone, and tests of whether they differ."""
