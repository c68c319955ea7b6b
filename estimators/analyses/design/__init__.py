"""The design of a test that runs for a set time: its stresses, its units, and the precision that they buy."""
