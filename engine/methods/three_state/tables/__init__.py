"""A table of inspections comes in; a checked age and state for each row go out."""
