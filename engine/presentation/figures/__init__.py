"""From result tables to plotly figures."""
