"""How a degradation test is shown."""
