"""Wear readings and a limit come in; a gamma or Wiener fit, and each part's remaining life, go out."""
