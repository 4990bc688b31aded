"""A life model's parameters as a user knows them: raw terms, in the study's unit."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Design
from engine.core.errors import InputError, suggestion
from engine.core.fit import Fit
from engine.inference.posterior import Variables
from engine.inference.summaries import Quantity
from engine.methods.life.families import Family

_TAKEN_NAMES = {"intercept", "scale", "shape", "sigma", "b10", "b50", "group_sd", "units", "failures", "running"}


@dataclass(frozen=True)
class Parameters:
    """A life model's parameters in the records' units, with a row per draw."""

    intercept: Floats
    coefficients: Floats
    sigma: Floats
    group_sd: Floats
    group_effects: Floats

    @classmethod
    def of(cls, fit: Fit, family: Family, group: str = "posterior") -> "Parameters":
        """The parameters kept in a fit's trace."""
        intercept = fit.draws("intercept", group)

        def stored(name: str, otherwise: Floats) -> Floats:
            return fit.draws(name, group) if name in fit.trace[group].data_vars else otherwise

        ones, nothing = np.ones(len(intercept)), np.empty((len(intercept), 0))
        sigma = 1 / fit.draws("shape", group) if family.spread == "shape" else stored("sigma", ones)
        groups = stored("group_sd", 0 * ones), stored("group_effect", nothing)
        return cls(intercept, stored("coefficient", nothing), sigma, *groups)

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
        return named

    def _spread(self, family: Family) -> Floats:
        return 1 / self.sigma if family.spread == "shape" else self.sigma

    def location(self, terms: Floats) -> Floats:
        """The location of life per draw and row of terms, for a typical group."""
        return self.intercept[:, None] + self.coefficients @ np.atleast_2d(terms).T

    def take(self, draws: Ints) -> "Parameters":
        """Some of the draws."""
        return Parameters(*(values[draws] for values in vars(self).values()))

    def quantities(self, family: Family, design: Design, unit: str) -> list[Quantity]:
        """Everything that the summary reports."""
        at_use = self.location(design.use_terms)[:, 0]
        y_unit = f"log {unit}" if family.in_logs else unit
        reported = [
            Quantity("b10", f"B10 life ({unit})", family.life(0.1, at_use, self.sigma), family.in_logs),
            Quantity("b50", f"Median life ({unit})", family.life(0.5, at_use, self.sigma), family.in_logs),
            Quantity("scale", f"Scale ({unit})", family.age(at_use), family.in_logs),
        ]
        if family.spread:
            label = "Shape" if family.spread == "shape" else f"Scatter, sigma ({y_unit})"
            reported.append(Quantity(family.spread, label, self._spread(family), True))
        reported.append(Quantity("intercept", f"Intercept ({y_unit})", self.intercept))
        for name, values in zip(design.names, self.coefficients.T, strict=True):
            reported.append(Quantity(name, f"Coefficient of {name}", values))
        if self.group_effects.size:
            reported.append(Quantity("group_sd", f"Spread between groups ({y_unit})", self.group_sd, True))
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
