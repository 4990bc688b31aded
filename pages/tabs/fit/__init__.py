"""The sections of the fitting page."""
