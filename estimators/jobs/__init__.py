"""Long computations that a worker runs in chunks: simulation studies and test plans."""
