"""The methods, by the name that a study file gives."""

from typing import Any

from engine.core.method import Method
from engine.methods.life.method import LifeMethod
from engine.methods.overhaul.method import OverhaulMethod

METHODS: dict[str, Method[Any]] = {
    "life": LifeMethod(),
    "overhaul": OverhaulMethod(),
}
