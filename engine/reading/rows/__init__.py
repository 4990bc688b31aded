"""Which rows of a grid are headings, which are summaries, and which belong to the name above."""
