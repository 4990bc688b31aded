"""From a fitted life model to each asset's curves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Floats, Ints, Texts, distinct_rows
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.fleet import NO_FLEET, Fleet, fleet_of
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study import Plan
from engine.core.tables import Dataset, Table
from engine.methods.life.families import FAMILIES, Family
from engine.methods.life.parameters import Parameters
from engine.methods.life.settings import LifeSettings
from engine.methods.life.stresses import Conditions, Design, Factor, build_design, read_stress

DRAWS = 500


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


def representative(parameters: Parameters, family: Family, design: Design) -> Parameters:
    """Fewer draws, spread evenly over the range of B10 so that thinning hardly moves a due date."""
    if len(parameters) <= DRAWS:
        return parameters
    b10 = parameters.location(design.use_terms)[:, 0] + parameters.sigma * family.standard.quantile(0.1)
    # Within each band of B10, the draws go in order of sigma, so that its range is covered evenly too.
    band = np.argsort(np.argsort(b10)) * 25 // len(parameters)
    order = np.lexsort((parameters.sigma, band))
    return parameters.take(order[((np.arange(DRAWS) + 0.5) * len(parameters) / DRAWS).astype(int)])


def forecast(fit: Fit, data: Dataset, settings: LifeSettings, plan: Plan) -> Forecast:
    """The fleet is the `assets` table, or else the parts still running in the records."""
    family, lives = FAMILIES[settings.distribution], data.tables.get("lives")
    design, _ = build_design(settings, lives)
    parameters = representative(Parameters.of(fit, family), family, design)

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
    known = list(fit.trace["posterior"]["group"].to_numpy()) if parameters.group_effects.size else []
    names, group = np.unique(labels.astype(str) if known else np.zeros(len(fleet)), return_inverse=True)
    terms = design.matrix(conditions, len(fleet))
    first, which = distinct_rows(group, terms)
    location = parameters.location(terms[first])
    if known:
        location = location + _group_effects(parameters, known, list(names))[:, group[first]]
        notes += _on_groups(labels, known, len(parameters) > 1)

    at_use = parameters.location(design.use_terms)
    _refuse_no_life(family, np.hstack([at_use, location]), ["the usual conditions", *fleet.names[first]])
    notes += _on_extrapolation(design, conditions, fleet, lives)
    notes += _on_model(family, parameters, np.hstack([at_use, location]))
    return Forecast(
        fleet=fleet,
        draws=len(parameters),
        current=LifeCurves(family, location, parameters.sigma, which, fleet.age),
        replacement=LifeCurves(family, location, parameters.sigma, which, np.zeros(len(fleet))),
        typical=LifeCurves(family, at_use, parameters.sigma, np.zeros(1, dtype=int), np.zeros(1)),
        ages=bool(family.wears_out(np.median(parameters.sigma))),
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
    effects = parameters.group_sd[:, None] * rng.standard_normal((len(parameters), len(wanted))) * (len(parameters) > 1)
    for index, name in enumerate(wanted):
        if name in known:
            effects[:, index] = parameters.group_effects[:, known.index(name)]
    return effects


def _on_groups(labels: Texts, known: list[str], drawn: bool) -> Iterator[Note]:
    if strangers := int((~np.isin(labels.astype(str), known)).sum()):
        treated = "a new group, with the doubt that brings" if drawn else "an average group"
        text = f"The records hold no group for {wording.count(strangers, 'asset')}, so the plan assumes {treated}."
        yield Note("new_group", "info", text)


def _refuse_no_life(family: Family, location: Floats, names: list[str]) -> None:
    if not family.in_logs and (spent := np.flatnonzero(np.median(location, axis=0) <= 0)).size:
        raise InputError(
            f"The normal model gives a mean life of zero or less for {wording.listing(names[i] for i in spent)}: "
            "the stress is beyond its range. Check the values, or choose the Weibull or lognormal distribution."
        )


def _on_extrapolation(design: Design, conditions: Conditions, fleet: Fleet, lives: Table | None) -> Iterator[Note]:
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
    if lives and not design.factors:
        ends = lives.floats("end")
        oldest = np.where(np.isfinite(ends), ends, lives.floats("start")).max()
        if older := int((fleet.age > oldest).sum()):
            text = (
                f"No part in the records ran past {wording.number(oldest)} {lives.unit}. For the "
                f"{wording.count(older, 'asset')} older than that, the risk rests on the distribution's form alone."
            )
            yield Note("extrapolation", "warning", text)


def _on_model(family: Family, parameters: Parameters, location: Floats) -> Iterator[Note]:
    chance = float(family.wears_out(parameters.sigma).mean())
    if 0.5 <= chance < 0.95:
        text = (
            f"It is only {wording.percent(chance)} certain that these parts wear out. If they do not, replacing them "
            "early gains nothing."
        )
        yield Note("wear_out_unsure", "warning", text)
    below = -np.expm1(family.log_reliability(0.0, location, parameters.sigma[:, None])).mean(axis=0).max()
    if below > 0.01:
        text = (
            f"The normal distribution gives up to {wording.percent(below)} of parts a life below zero, so its early "
            "reliability is too low. A Weibull or lognormal suits lives as scattered as these."
        )
        yield Note("negative_lives", "warning", text)
