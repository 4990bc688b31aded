"""From a fitted life model to each asset's curves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from engine.core import wording
from engine.core.arrays import Floats, Ints, Texts, distinct_rows
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.fleet import NO_FLEET, Fleet, fleet_of
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study import Plan
from engine.core.tables import Dataset, Table
from engine.methods.life.families import Family
from engine.methods.life.fitted import DRAWS, Fitted
from engine.methods.life.parameters import Parameters
from engine.methods.life.settings import LifeSettings
from engine.methods.life.stresses import Conditions, Design, Factor, read_stress


@dataclass(frozen=True)
class LifeCurves:
    """Parts of given ages, each under constant conditions."""

    family: Family
    location: Floats
    """Per draw and set of conditions."""
    sigma: Floats
    conditions: Ints
    """Each asset's column of `location`."""
    age: Floats

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(self.conditions, self.age)[1]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        location = self.location[draw, self.conditions[asset]]
        return self.family.log_reliability(self.age[asset] + use, location, self.sigma[draw])

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            z = self.family.standard.z_at(log_reliability)
        age = self.family.age(self.location[draw, self.conditions[asset]] + self.sigma[draw] * z)
        return np.maximum(age - self.age[asset], 0.0)


def forecast(fit: Fit, data: Dataset, settings: LifeSettings, plan: Plan) -> Forecast:
    """The fleet is the `assets` table, or else the parts still running in the records."""
    fitted, lives = Fitted.of(fit, data, settings), data.tables.get("lives")
    family, design, parameters, known = fitted.family, fitted.design, fitted.parameters, fitted.groups

    table, fleet = data.tables.get("assets"), NO_FLEET
    if table:
        fleet = fleet_of(table, table.floats("age"), plan)
    elif lives and (running := lives.texts("status") == "running").any():
        table = lives.keeping(running)
        fleet = fleet_of(table, table.floats("start"), plan)

    notes: list[Note] = []
    conditions = design.at_use(len(fleet))
    for factor in design.factors if table else ():
        assert table
        conditions[factor.name], said = _fleet_values(factor, table, fleet)
        notes += said
    labels = _fleet_groups(table, lives)[fleet.rows] if table else np.empty(0, dtype=object)
    if known and len(parameters) == 1 and not set(labels) <= set(known):
        parameters = parameters.take(np.zeros(DRAWS, dtype=int))  # A new group's effect is unknown even so.
    names, group = np.unique(labels.astype(str) if known else np.zeros(len(fleet)), return_inverse=True)
    terms = design.matrix(conditions, len(fleet))
    first, which = distinct_rows(group, terms)
    location = parameters.location(terms[first])
    if known:
        location = location + _group_effects(parameters, known, list(names))[:, group[first]]
        notes += _on_groups(labels, known)

    at_use = parameters.location(design.use_terms)
    _refuse_no_life(family, np.hstack([at_use, location]), ["the usual conditions", *fleet.names[first]])
    notes += _on_extrapolation(design, conditions)
    notes += _on_old_age(fitted, (family.y(fleet.age) - location.mean(axis=0)[which]) / np.median(parameters.sigma))
    notes += _on_model(fitted, parameters, np.hstack([at_use, location]))
    return Forecast(
        fleet=fleet,
        draws=len(parameters),
        current=LifeCurves(family, location, parameters.sigma, which, fleet.age),
        replacement=LifeCurves(family, location, parameters.sigma, which, np.zeros(len(fleet))),
        typical=LifeCurves(family, at_use, parameters.sigma, np.zeros(1, dtype=int), np.zeros(1)),
        ages=fitted.wear.wears_out,
        notes=(*fleet.notes, *notes),
    )


def _fleet_values(factor: Factor, table: Table, fleet: Fleet) -> tuple[NDArray[Any], list[Note]]:
    """Each asset's own value of a stress, or the usual one where it has none."""
    blank: Any = "" if factor.law == "category" else np.nan
    values = np.full(len(table), blank, dtype=object if factor.law == "category" else float)
    if table.find(factor.name):
        values = read_stress(table, factor.name, factor.law, factor.unit)
    if factor.law == "category":
        given, spelt = values, {level.casefold(): level for level in factor.levels}
        values = np.array([spelt.get(word.casefold(), "") for word in given], dtype=object)
        table.refuse(
            (
                (values == "") & (given != ""),
                factor.name,
                lambda row: (
                    f'the model knows nothing of "{given[row]}". Use one of {wording.quoted(factor.levels)}, '
                    "or leave this column out of the model."
                ),
            )
        )
    values = values[fleet.rows]
    missing = values == "" if factor.law == "category" else np.isnan(values)
    if not missing.any():
        return values, []
    who = wording.count(missing.sum(), "asset")
    if not factor.use_is_stated:
        raise InputError(
            f'{table.file} gives no "{factor.name}" for {who}, and the model has no usual value for it. '
            "Add the column to that table, or set the usual value (in a study file: `use`)."
        )
    text = f'{table.file} gives no "{factor.name}" for {who}, so the usual {factor.said(factor.use)} is assumed.'
    return np.where(missing, factor.use, values), [Note("usual_conditions", "info", text)]


def _fleet_groups(table: Table, lives: Table | None) -> Texts:
    column = table.find(lives.headings["group"]) if lives and "group" in lives.headings else None
    return column.text if column else table.texts("group")


def _group_effects(parameters: Parameters, known: list[str], wanted: list[str]) -> Floats:
    """A known group keeps its effect. Any other is a new draw from the common normal."""
    rng = np.random.default_rng(0)
    spread = np.tile(special.ndtri((np.arange(len(parameters)) + 0.5) / len(parameters))[:, None], len(wanted))
    effects = parameters.group_sd[:, None] * rng.permuted(spread, axis=0)
    for index, name in enumerate(wanted):
        if name in known:
            effects[:, index] = parameters.group_effects[:, known.index(name)]
    return effects


def _on_groups(labels: Texts, known: list[str]) -> Iterator[Note]:
    if strangers := int((~np.isin(labels.astype(str), known)).sum()):
        text = f"The records hold no group for {wording.count(strangers, 'asset')}, so the plan allows for any group."
        yield Note("new_group", "info", text)


def _refuse_no_life(family: Family, location: Floats, names: list[str]) -> None:
    if not family.in_logs and (spent := np.flatnonzero(np.median(location, axis=0) <= 0)).size:
        raise InputError(
            f"The normal model gives a mean life of zero or less for {wording.listing(names[i] for i in spent)}: "
            "the stress is beyond its range. Check the values, or choose the Weibull or lognormal distribution."
        )


def _on_extrapolation(design: Design, conditions: Conditions) -> Iterator[Note]:
    for factor in design.factors:
        if factor.tested is None:
            continue
        (low, high), values = factor.tested, conditions[factor.name]
        outside = [f"the usual value, {factor.said(factor.use)}"] * (not low <= factor.use <= high)
        if assets := int(((values < low) | (values > high)).sum()):
            outside.append(f"that of {wording.count(assets, 'asset')}")
        if outside:
            text = (
                f"The records cover {factor.name} from {wording.number(low, 4)} to {factor.said(high)}. Outside that "
                f"range: {', and '.join(outside)}. Life there rests on the {factor.law.replace('arr', 'Arr')} law "
                "holding, which the records cannot check."
            )
            yield Note("extrapolation", "warning", text)


def _on_old_age(fitted: Fitted, z: Floats) -> Iterator[Note]:
    if (furthest := fitted.furthest) is not None and (older := int((z > furthest + 1e-6).sum())):
        text = (
            f"No part in the records got as far into its life as {wording.count(older, 'asset')} in service. "
            "The risk there rests on the form of the distribution alone."
        )
        yield Note("extrapolation", "warning", text)


def _on_model(fitted: Fitted, parameters: Parameters, location: Floats) -> Iterator[Note]:
    family = fitted.family
    if fitted.wear.wears_out and not fitted.wear.settled:
        text = "The records do not settle whether these parts wear out. If they do not, replacing early gains nothing."
        yield Note("wear_out_unsure", "warning", text)
    below = -np.expm1(family.log_reliability(0.0, location, parameters.sigma[:, None])).mean(axis=0).max()
    if below > 0.01:
        text = (
            f"The normal distribution gives up to {wording.percent(below)} of parts a life below zero, so its early "
            "reliability is too low. A Weibull or lognormal suits lives as scattered as these."
        )
        yield Note("negative_lives", "warning", text)
