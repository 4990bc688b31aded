"""Inspection grades: sound, degraded or failed, with a Weibull stay in each of the first two."""
