"""The parameters beyond those of one renewal process: their priors, and their values as a user knows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.methods.life.settings import LifeSettings


@dataclass(frozen=True)
class Extra:
    """One parameter. The density has it unconstrained, with a normal prior."""

    mean: float
    sd: float
    natural: Callable[[Floats], Floats] = np.exp
    unconstrained: Callable[[float], float] = np.log


_SHARE = (lambda log_odds: special.expit(log_odds)), (lambda share: special.logit(share))
WAVES = ("year_cos", "year_sin", "half_year_cos", "half_year_sin")
EXTRAS: Mapping[str, Extra] = {
    # Close to even between 0 and 1.
    "restoration": Extra(0.0, 1.8, *_SHARE),
    # The standard deviation of the assets' rates over their mean: 0.1 to 2.6 with 90% probability.
    "asset_spread": Extra(-0.7, 1.0),
    # From 2% to 41% of parts, with a shape of 0.4 to 2.7, and 1% to 50% of the others' scale.
    "early_share": Extra(-2.2, 1.1, *_SHARE),
    "early_shape": Extra(0.0, 0.6),
    "early_ratio": Extra(-2.7, 1.2),
    # The life of parts fitted since the change over that of those before: 0.2 to 5.
    "life_ratio": Extra(0.0, 1.0),
} | {name: Extra(0.0, sd, np.asarray, float) for name, sd in zip(WAVES, (0.7, 0.7, 0.3, 0.3), strict=True)}
STATED = {
    "asset_spread": "Spread of the assets' rates",
    "early_share": "Share that fail early",
    "early_shape": "Shape of the early failures",
    "early_scale": "Scale of the early failures",
    "life_ratio": "Life since the change, over life before",
}
"""The titles of those that `parameters` may state."""


def names_of(settings: LifeSettings) -> tuple[str, ...]:
    """The parameters that a model has, whether learnt or held."""
    switches = (
        (settings.is_patched, ("restoration",)),
        (settings.asset_effects, ("asset_spread",)),
        (settings.early_failures, ("early_share", "early_shape", "early_ratio")),
        (settings.changed_on is not None, ("life_ratio",)),
        (settings.seasonal, WAVES),
    )
    return tuple(name for is_on, names in switches if is_on for name in names)


def can_state(settings: LifeSettings) -> list[str]:
    """The keys of `parameters` that this model has beyond those of the plain one."""
    names = [name.replace("early_ratio", "early_scale") for name in names_of(settings)]
    return [name for name in names if name in STATED]


def without_extras(settings: LifeSettings) -> LifeSettings:
    """The settings with only those stated parameters that a plain model knows."""
    stated = can_state(settings)
    plain = {name: value for name, value in settings.parameters.items() if name not in stated}
    return settings.changed(parameters=plain)


def held_values(settings: LifeSettings) -> dict[str, float]:
    """The parameters that the settings state, checked."""
    held = {name: settings.parameters[name] for name in can_state(settings) if name in settings.parameters}
    for name, value in held.items():
        if not 0 < value < (1 if name == "early_share" else 1e30):
            allowed = "between 0 and 1" if name == "early_share" else "above zero"
            raise InputError(f"model.parameters: the {name} is {value:g}. Give a number {allowed}.")
    if "early_scale" in held:
        if "scale" not in settings.parameters:
            raise InputError("model.parameters: a known early_scale needs a known scale too. Give both.")
        held["early_ratio"] = held.pop("early_scale") / settings.parameters["scale"]
    if settings.is_patched and settings.restoration != "learn":
        held["restoration"] = settings.restoration
    return held
