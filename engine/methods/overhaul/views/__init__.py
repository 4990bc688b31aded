"""In: an overhaul fit and a plan. Out: the method's result tables, with their sentences and charts."""
