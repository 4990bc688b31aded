"""In: a `Forecast` and a `Plan`. Out: jobs, demand, stock and orders, for one part or a plant."""
