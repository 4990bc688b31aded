"""Drawn things that several pages share."""
