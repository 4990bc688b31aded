"""The tabs of the spare-parts page."""
