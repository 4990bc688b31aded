"""How often the 90% ranges hold the truth, and what the recommended age costs. All data are simulated."""
