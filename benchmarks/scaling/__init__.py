"""How the time of each method and model grows with its records. All data are simulated."""
