"""Remaining life from wear readings."""
