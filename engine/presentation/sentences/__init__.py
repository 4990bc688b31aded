"""In: results. Out: a planner's sentences and headline figures."""
