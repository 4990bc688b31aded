"""Trials, history and opinion come in; reliability per demand, from item to system, goes out (Huang et al. 2023)."""
