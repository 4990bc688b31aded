"""The methods, by the name that a study file gives."""

from typing import Any

from engine.core.method import Method
from engine.methods.degradation.method import DegradationMethod
from engine.methods.life.method import LifeMethod
from engine.methods.overhaul.method import OverhaulMethod
from engine.methods.pass_fail.method import PassFailMethod
from engine.methods.three_state.method import ThreeStateMethod

METHODS: dict[str, Method[Any]] = {
    "life": LifeMethod(),
    "degradation": DegradationMethod(),
    "three_state": ThreeStateMethod(),
    "pass_fail": PassFailMethod(),
    "overhaul": OverhaulMethod(),
}
