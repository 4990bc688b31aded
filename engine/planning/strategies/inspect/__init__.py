"""Inspection at an interval: a part is replaced when a look finds a sign of wear, or else when it fails."""
