"""Chances close to 0 or 1, in words that keep what matters of them."""

import math


def fine_percent(share: float, down: bool = False) -> str:
    """A percentage, to two digits of its distance from 0 or 100. Round a lower limit `down`, so that it stays true."""
    near = min(share, 1 - share)
    if near <= 0:
        return f"{share:.0%}"
    if near < 1e-9:
        return "almost 0%" if share < 0.5 else "almost 100%"
    decimals = max(1, -1 - math.floor(math.log10(near * (1 + 1e-6))))
    steps = 10**decimals * 100 * share
    value = (math.floor(steps + 1e-6) if down else round(steps)) / 10**decimals
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".") + "%"
