"""In: a life fit, the assets in service with their logs, and the plan's loads. Out: the fleet's `Forecast`."""
