"""A fit beside its records, and the figures that are reported of it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Floats
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError, suggestion
from engine.core.fit import Fit
from engine.inference.posterior import Variables
from engine.inference.summaries import Quantity
from engine.methods.three_state.covariates import Covariates
from engine.methods.three_state.goodness import Mix
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import Stays
from engine.methods.three_state.tables.looks import last_of_each, looks_used

WHILE = {"": "", "_1": " while sound", "_2": " while degraded"}
"""In words, the stay that an effect with each ending acts on."""
_NO_DRAWS = Stays(np.empty(0), np.empty(0), np.empty(0), np.empty(0), *np.empty((2, 0, 0)))


@dataclass(frozen=True)
class Fitted:
    """The looks that a model learns from, its terms, and once it is fitted, its draws."""

    settings: ThreeStateSettings
    unit: str
    table: Table | None
    """A row per part: the last of its looks that is used."""
    covariates: Covariates
    looks: Table | None = None
    stays: Stays = _NO_DRAWS

    @classmethod
    def before(cls, data: Dataset, settings: ThreeStateSettings) -> Self:
        """A model's records and terms, with no draws yet."""
        looks = looks_used(data, settings)
        table = last_of_each(looks) if looks else None
        if table is None and settings.covariates and settings.estimator != "given":
            raise InputError("There are no inspections to learn from. Add some, or enter known parameters.")
        for name in (*settings.use, *settings.categories):
            if name not in settings.covariates and not (table and table.find(name)):
                known = list(table.others) if table else settings.covariates
                raise InputError(f'The model describes "{name}", which is not a condition. {suggestion(name, known)}')
        return cls(settings, data.unit, table, Covariates.of(settings, table), looks)

    def after(self, fit: Fit) -> Self:
        """This model with the draws of its fit."""
        return replace(self, stays=stays_of(fit))

    @property
    def mix(self) -> Mix:
        """The grades found at the looks that it learnt from, beside those that it expects."""
        assert self.looks
        return Mix.of(self.looks, self.covariates.matrix[self.looks.frame["place"].to_numpy()], self.stays)

    def thinned(self, count: int) -> Stays:
        """At most `count` draws, spread evenly over the early risk at the usual conditions."""
        stays, usual = self.stays, self.covariates.design.use_terms
        first, second = stays.medians(usual)
        order = np.argsort(first * 0.4 ** (1 / stays.shape_1) + second * 0.4 ** (1 / stays.shape_2))
        count = min(count, len(stays))
        return stays.keeping(order[((np.arange(count) + 0.5) * len(stays) / count).astype(int)])


def effects_by_ending(stays: Stays, settings: ThreeStateSettings) -> dict[str, Floats]:
    """The effects that the model tells apart, by what follows a term's name."""
    return dict(zip(settings.endings, (stays.effects_1, stays.effects_2), strict=False))


def variables(stays: Stays, settings: ThreeStateSettings) -> Variables:
    """The stays as a trace holds them. A scale at covariates of zero can overflow, so its log is kept too."""
    named = {
        "scale_1": np.exp(np.clip(stays.log_scale_1, -300, 300)),
        "shape_1": stays.shape_1,
        "scale_2": np.exp(np.clip(stays.log_scale_2, -300, 300)),
        "shape_2": stays.shape_2,
        "log_scale_1": stays.log_scale_1,
        "log_scale_2": stays.log_scale_2,
    }
    effects: Variables = {
        f"effect{ending}": (("term",), values)
        for ending, values in effects_by_ending(stays, settings).items()
        if values.shape[1]
    }
    return {**{name: ((), values) for name, values in named.items()}, **effects}


def stays_of(fit: Fit, group: str = "posterior") -> Stays:
    """The draws of a fit, or of its prior."""
    draws = [fit.draws(name, group) for name in ("log_scale_1", "shape_1", "log_scale_2", "shape_2")]
    effects = [fit.draws(name, group) for name in ("effect", "effect_1", "effect_2") if name in fit.trace[group]]
    effects = effects or [np.empty((len(draws[0]), 0))]
    return Stays(draws[0], draws[1], draws[2], draws[3], effects[0], effects[-1])


def quantities(stays: Stays, records: Fitted) -> list[Quantity]:
    """What the summary reports. Lives are at the usual conditions, and scales at covariates of zero."""
    design, unit, named = records.covariates.design, records.unit, variables(stays, records.settings)
    sound, degraded = stays.medians(design.use_terms)
    at_zero = ", at covariates of zero" if design.factors else ""
    return [
        Quantity("b10", f"B10 life ({unit})", stays.life(0.1, design.use_terms), True),
        Quantity("b50", f"Median life ({unit})", stays.life(0.5, design.use_terms), True),
        Quantity("median_sound", f"Median time sound ({unit})", sound, True),
        Quantity("median_degraded", f"Median time degraded ({unit})", degraded, True),
        Quantity("scale_1", f"Scale of the sound stay{at_zero} ({unit})", named["scale_1"][1], True),
        Quantity("shape_1", "Shape of the sound stay", stays.shape_1, True),
        Quantity("scale_2", f"Scale of the degraded stay{at_zero} ({unit})", named["scale_2"][1], True),
        Quantity("shape_2", "Shape of the degraded stay", stays.shape_2, True),
        *(
            Quantity(name + ending, f"Effect of {name} on the log hazard{WHILE[ending]}", values)
            for ending, effects in effects_by_ending(stays, records.settings).items()
            for name, values in zip(design.names, effects.T, strict=True)
            if values.any() or name + ending in records.settings.parameters
        ),
    ]
