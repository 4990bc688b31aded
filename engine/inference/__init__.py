"""From one log-density to an optimum, importance draws or NUTS draws, with diagnostics and scores."""
