"""In: a forecast and its jobs. Out: simulated futures of the parts used, day by day."""
