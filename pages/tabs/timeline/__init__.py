"""The tabs of the timeline page."""
