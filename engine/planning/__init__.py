"""From a forecast to dates, demand and stock. Nothing here knows which method made the forecast."""
