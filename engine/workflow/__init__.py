"""In: a study. Out: its fits, its plan and its result tables, the same for the pages, the command and Python."""
