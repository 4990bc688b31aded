"""Repair or replace: the strategy for equipment that is patched when it fails, and so goes on ageing."""
