"""Wearcast from Python. These three functions, and the `InputError` that they raise, are all that is public.

>>> study = wearcast.load("study.toml")
>>> wearcast.run(study)["schedule"]
"""

from engine import InputError, fit, load, run

__all__ = ["InputError", "fit", "load", "run"]
