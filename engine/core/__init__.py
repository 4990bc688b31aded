"""The types that every other tier shares."""
