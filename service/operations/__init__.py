"""What every process needs to be run: its settings, its log and its cores."""
