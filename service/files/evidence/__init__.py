"""Stage 3: which column serves as what. Rules propose roles, `roles` decides, and `lives` lists the rules for lives."""
