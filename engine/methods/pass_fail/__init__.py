"""Pass/fail evidence: a few trials, history and opinion, from one item up to a system (Huang et al. 2023)."""
