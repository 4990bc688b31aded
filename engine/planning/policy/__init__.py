"""In: a forecast. Out: when each part is due, the failures to expect until then, and the long-run cost."""
