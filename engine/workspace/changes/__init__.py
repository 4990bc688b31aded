"""Every change to a study. In: its file before and after. Out: a lasting list in plain words, and the way back."""
