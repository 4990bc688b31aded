"""From one log-density to an optimum, importance draws or NUTS draws, with diagnostics and scores.

In: a method's `Density`, and a `Readout` of its parameters. Out: a `Fit`. Start at `estimate.py`.
"""
