"""Coded replacements and the asset register come in. Each part's life, and its age today, go out."""
