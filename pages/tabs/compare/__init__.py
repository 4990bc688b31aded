"""The tabs of the comparison page."""
