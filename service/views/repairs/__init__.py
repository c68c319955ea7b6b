"""How an analysis of repairable systems is shown."""
