"""Stands for `scipy.special`, and loads it at first use. That takes a fifth of a second, and no first page needs it."""

import importlib
from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return globals().setdefault(name, getattr(importlib.import_module("scipy.special"), name))
