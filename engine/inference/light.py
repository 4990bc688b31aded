"""Light fits, for work that needs many and only their forecasts: a quarter of the draws, and never NUTS."""

from engine.inference.switch import Switch

light_fits = Switch("light")
"""Within `light_fits(True)`, every sampled fit is light."""
