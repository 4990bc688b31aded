"""Replacement by age or risk: a part is changed when a threshold or its cost says so, or else when it fails."""
