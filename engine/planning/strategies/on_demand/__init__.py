"""Equipment that fails on demand and does not age. No job is planned: it gets a date of trust, and spares."""
