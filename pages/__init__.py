"""The five pages of the dashboard."""
