"""The sections of the data page: starting a study, its files, and what was understood of them."""
