"""The statistics of life tests. docs/architecture.md is the map."""
