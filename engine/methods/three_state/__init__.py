"""Inspection grades (sound, degraded, failed) come in; two fitted Weibull stays and a forecast go out."""
