"""In: each part planned alone. Out: one schedule under shared caps and one budget, and one order list."""
