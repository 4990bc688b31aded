"""A life model's parameters as a user knows them: raw terms, in the study's unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.core import special
from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Design
from engine.core.errors import InputError, suggestion
from engine.core.fit import Fit
from engine.inference.density import NUMPY
from engine.inference.posterior import Variables
from engine.inference.summaries import Quantity
from engine.methods.life.families import Family
from engine.methods.life.recurrent.extras import EXTRAS, STATED, WAVES
from engine.methods.life.recurrent.law import Law, log_season

_TAKEN_NAMES = {"intercept", "scale", "shape", "sigma", "b10", "b50", "group_sd", "units", "failures", "running"}
_RATIOS = ("asset_spread", "early_shape", "life_ratio")


@dataclass(frozen=True)
class Parameters:
    """A life model's parameters in the records' units, with a row per draw."""

    intercept: Floats
    coefficients: Floats
    sigma: Floats
    group_sd: Floats
    group_effects: Floats
    extras: Mapping[str, Floats] = field(default_factory=dict)
    """Those of `EXTRAS` that the model has."""

    @classmethod
    def of(cls, fit: Fit, family: Family, group: str = "posterior") -> "Parameters":
        """The parameters kept in a fit's trace."""
        intercept = fit.draws("intercept", group)

        def stored(name: str, otherwise: Floats) -> Floats:
            return fit.draws(name, group) if name in fit.trace[group].data_vars else otherwise

        ones, nothing = np.ones(len(intercept)), np.empty((len(intercept), 0))
        sigma = 1 / fit.draws("shape", group) if family.spread == "shape" else stored("sigma", ones)
        groups = stored("group_sd", 0 * ones), stored("group_effect", nothing)
        extras = {name: fit.draws(name, group) for name in EXTRAS if name in fit.trace[group].data_vars}
        return cls(intercept, stored("coefficient", nothing), sigma, *groups, extras)

    def __len__(self) -> int:
        return len(self.intercept)

    def variables(self, family: Family) -> Variables:
        """The parameters as the variables of a trace."""
        named: dict[str, tuple[tuple[str, ...], Floats]] = {"intercept": ((), self.intercept)}
        if self.coefficients.size:
            named["coefficient"] = ("term",), self.coefficients
        if family.spread:
            named[family.spread] = (), self._spread(family)
        if self.group_effects.size:
            named |= {"group_sd": ((), self.group_sd), "group_effect": (("group",), self.group_effects)}
        return named | {name: ((), values) for name, values in self.extras.items()}

    @property
    def restoration(self) -> Floats:
        """The share of its age that the repair of a failure takes off."""
        return self.extras.get("restoration", np.ones(len(self)))

    @property
    def season(self) -> Floats | None:
        """Per draw and month: what multiplies the failure rate, if the model has seasons."""
        if WAVES[0] not in self.extras:
            return None
        return np.exp(log_season(NUMPY, np.column_stack([self.extras[name] for name in WAVES])))

    def law(self, family: Family, draw: Ints) -> Law:
        """The distribution of age over scale under some draws, for a family in logs."""
        if "early_share" not in self.extras:
            return Law(family.standard, self.sigma[draw])
        share, shape, ratio = (self.extras[f"early_{name}"][draw] for name in ("share", "shape", "ratio"))
        return Law(family.standard, self.sigma[draw], special.logit(share), shape, np.log(ratio))

    def log_reliability(self, family: Family, age: Floats | float, location: Floats) -> Floats:
        """Per draw and column: the log of the chance that a new part lasts to an age."""
        if "early_share" not in self.extras:
            return family.log_reliability(age, location, self.sigma[:, None])
        return self.law(family, np.arange(len(self))[:, None]).log_reliability(age / family.age(location))

    def life(self, family: Family, failed: float, location: Floats) -> Floats:
        """Per draw and column of `location`: the age by which a share of new parts has failed."""
        if "early_share" not in self.extras:
            return family.life(failed, location, self.sigma[:, None])
        return family.age(location) * self.law(family, np.arange(len(self))[:, None]).damage_at(np.log1p(-failed))

    def _spread(self, family: Family) -> Floats:
        return 1 / self.sigma if family.spread == "shape" else self.sigma

    def location(self, terms: Floats) -> Floats:
        """The location of life per draw and row of terms, for a typical group."""
        return self.intercept[:, None] + self.coefficients @ np.atleast_2d(terms).T

    def take(self, draws: Ints) -> "Parameters":
        """Some of the draws."""
        plain = self.intercept, self.coefficients, self.sigma, self.group_sd, self.group_effects
        intercept, coefficients, sigma, group_sd, effects = (values[draws] for values in plain)
        extras = {name: values[draws] for name, values in self.extras.items()}
        return Parameters(intercept, coefficients, sigma, group_sd, effects, extras)

    def quantities(self, family: Family, design: Design, unit: str) -> list[Quantity]:
        """Everything that the summary reports."""
        at_use = self.location(design.use_terms)[:, 0]
        y_unit = f"log {unit}" if family.in_logs else unit
        reported = [
            Quantity("b10", f"B10 life ({unit})", self.life(family, 0.1, at_use[:, None])[:, 0], family.in_logs),
            Quantity("b50", f"Median life ({unit})", self.life(family, 0.5, at_use[:, None])[:, 0], family.in_logs),
            Quantity("scale", f"Scale ({unit})", family.age(at_use), family.in_logs),
        ]
        if family.spread:
            label = "Shape" if family.spread == "shape" else f"Scatter, sigma ({y_unit})"
            reported.append(Quantity(family.spread, label, self._spread(family), True))
        reported.append(Quantity("intercept", f"Intercept ({y_unit})", self.intercept))
        for name, values in zip(design.names, self.coefficients.T, strict=True):
            reported.append(Quantity(name, f"Coefficient of {name}", values))
        reported += self._extra_quantities(family.age(at_use), unit)
        if self.group_effects.size:
            reported.append(Quantity("group_sd", f"Spread between groups ({y_unit})", self.group_sd, True))
        return reported

    def _extra_quantities(self, scale: Floats, unit: str) -> list[Quantity]:
        titles, reported = {"restoration": "Share of age that a repair takes off", **STATED}, []
        for name, values in self.extras.items():
            if name == "early_ratio":
                reported.append(Quantity("early_scale", f"{titles['early_scale']} ({unit})", values * scale, True))
            elif name in titles:
                reported.append(Quantity(name, titles[name], values, name in _RATIOS))
        if (season := self.season) is not None:
            worst = season[:, season.mean(axis=0).argmax()]
            reported.append(Quantity("season_peak", "Failure rate in the worst month, over the year's", worst, True))
        return reported


@dataclass(frozen=True)
class Fixed:
    """The parameters that the user states."""

    sigma: float | None
    intercept: float | None
    location_at_use: float | None
    coefficients: dict[str, float]

    @classmethod
    def of(cls, stated: dict[str, float], family: Family, design: Design) -> "Fixed":
        """The stated values, checked against the parameters that this model has."""
        if clashes := _TAKEN_NAMES & set(design.names):
            raise InputError(f'A stress cannot be called "{clashes.pop()}", as a result is. Rename its column.')
        known = [*filter(None, [family.spread]), "scale", "b10", "intercept", *design.names]
        for name, value in stated.items():
            if name not in known:
                raise InputError(
                    f'model.parameters: this {family.title} model has no "{name}". {suggestion(name, known)}'
                )
            if name in ("scale", "b10", family.spread) and not 1e-30 < value < 1e30:
                raise InputError(f"model.parameters: the {name} is {value:g}. Give a number above zero.")
        if len(twins := [name for name in ("scale", "b10", "intercept") if name in stated]) > 1:
            raise InputError(f"model.parameters: the {twins[0]} and the {twins[1]} say the same thing. Give only one.")
        spread = stated.get(family.spread) if family.spread else 1.0
        sigma = 1 / spread if spread and family.spread == "shape" else spread
        at_use = float(family.y(stated["scale"])) if "scale" in stated else None
        if "b10" in stated:
            if sigma is None:
                raise InputError(f"model.parameters: a known B10 life needs a known {family.spread} too. Give both.")
            at_use = float(family.y(stated["b10"]) - sigma * family.standard.quantile(0.1))
        coefficients = {name: stated[name] for name in design.names if name in stated}
        return cls(sigma, stated.get("intercept"), at_use, coefficients)

    @property
    def has_location(self) -> bool:
        """Whether the scale or the intercept is stated."""
        return self.intercept is not None or self.location_at_use is not None

    def complete(self, family: Family, design: Design) -> Parameters:
        """The stated values as one draw. It is an error if any is left to estimate."""
        missing = [family.spread] if self.sigma is None else []
        if not self.has_location:
            missing.append("scale")
        missing += [name for name in design.names if name not in self.coefficients]
        if missing:
            raise InputError(
                f"With known parameters, every one must be given. Add a value for: {', '.join(missing)} "
                "(in a study file, under `parameters`), or estimate them from records."
            )
        coefficients = np.array([list(self.coefficients.values())], dtype=float)
        intercept = self.intercept
        if self.location_at_use is not None:
            intercept = self.location_at_use - coefficients[0] @ design.use_terms
        return Parameters(np.array([intercept]), coefficients, np.array([self.sigma]), np.zeros(1), np.empty((1, 0)))
