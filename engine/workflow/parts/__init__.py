"""In: a study. Out: its members, one plain study for each included study, part type or failure mode."""
