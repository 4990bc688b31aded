"""The likelihood and prior of each part's looks, written once for every estimator.

The parameters are each stay's log cumulative hazard at an age that the records see well, the log of its shape, and
the effects per standard deviation. These are far less correlated than scales and shapes are.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Flags, Floats, distinct_rows
from engine.core.data.tables import Table
from engine.inference.density import NUMPY, Arrays, Block, Density, Ops, Tensor
from engine.methods.three_state.covariates import Covariates
from engine.methods.three_state.histories import KINDS, Histories, log_chance
from engine.methods.three_state.priors import EFFECT_SD, stay_priors
from engine.methods.three_state.settings import STAY_PARAMETERS, ThreeStateSettings
from engine.methods.three_state.stays import FINE_NODES, SOUND, STATES, Quadrature, Stays, rule_of
from engine.methods.three_state.tables.inspections import states

_RULE_SIZES = (12, 16, 24, 32, 48, 64, FINE_NODES)
_RELATIVE_ERROR = 1e-4
_IN_CACHE = 10
"""Pieces this much smaller than usual stay in the processor's cache, which halves the time."""


@dataclass(frozen=True)
class GradesModel:
    """What is held fixed is in the constants, so one compiled model serves for every choice."""

    wears_out: bool

    def unpack(self, xp: Ops, theta: Tensor, c: Arrays) -> tuple[Tensor, Tensor, Tensor]:
        """Per draw: the two levels, the logs of the two shapes, and the effects."""
        raw, effects = theta @ c["to_shapes"], theta @ c["to_effects"] + c["held_effects"]
        log_shapes = (xp.softplus(raw) if self.wears_out else raw) * c["free_shape"] + c["held_log_shape"]
        from_scale = xp.exp(log_shapes) * c["held_log_age"] + effects @ c["origin"]
        return theta @ c["to_levels"] + (1 - c["free_level"]) * from_scale, log_shapes, effects

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        c = constants
        levels, log_shapes, effects = self.unpack(xp, theta, c)
        believed = levels + xp.exp(log_shapes) * c["prior_log_age"] + effects @ c["prior_terms"]
        squares = c["free_level"] * ((believed - c["prior_level"]) / c["prior_level_sd"]) ** 2
        squares = squares + c["free_shape"] * ((log_shapes - c["prior_log_shape"]) / c["prior_log_shape_sd"]) ** 2
        if self.wears_out:
            squares = squares + 2 * c["free_shape"] * xp.softplus(-(theta @ c["to_shapes"]))
        return -(squares.sum(axis=1) + (((theta @ c["to_effects"]) / EFFECT_SD) ** 2).sum(axis=1)) / 2

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        levels, log_shapes, effects = self.unpack(xp, theta, constants)
        shapes = xp.exp(log_shapes[:, 0]), xp.exp(log_shapes[:, 1])

        def log_hazard(stay: int) -> Tensor:
            shift = rows["terms"] @ (effects @ constants[f"of_stay_{stay + 1}"]).T
            return levels[:, stay] + shapes[stay] * rows["log_age"][:, stay][:, None] + shift

        if kind == "sound":
            return -xp.exp(log_hazard(0)).T
        rule = Quadrature(constants["nodes"], constants["weights"])
        return log_chance(xp, rule, kind, (log_hazard(0), log_hazard(1)), shapes, rows).T


@dataclass(frozen=True)
class Grades(Density):
    """A block per kind of history, and what it takes to turn the parameters back into scales and shapes."""

    model: GradesModel
    log_ages: Floats
    spread: Floats
    """Of each effect's term."""
    per_stay: bool

    def effort(self, kind: str) -> int:
        return _IN_CACHE * (1 if kind == "sound" else len(self.constants["nodes"]))

    def with_nodes(self, size: int) -> Self:
        """These grades with another quadrature rule for their integrals."""
        return replace(self, constants={**self.constants, **rule_of(size)._asdict()})

    def accurate_at(self, theta: Floats) -> Self:
        """With the smallest rule that gets every row right for the first draw, and for nine in ten of the rest."""

        def values(size: int) -> Floats:
            return np.hstack([log_likelihoods for _, log_likelihoods in self.with_nodes(size).pointwise(theta)])

        exact = values(2 * FINE_NODES)
        for size in _RULE_SIZES:
            errors = np.abs(values(size) - exact).max(axis=1)
            if max(10 * errors[0], np.quantile(errors, 0.9)) < _RELATIVE_ERROR:
                break
        return self.with_nodes(size)

    def stays(self, theta: Floats) -> Stays:
        """The stays that values of `theta` stand for, a row per draw."""
        levels, log_shapes, effects = self.model.unpack(NUMPY, theta, self.constants)
        shapes = np.exp(log_shapes)
        log_scales = self.log_ages - (levels - effects @ self.constants["origin"]) / shapes
        return Stays.of(log_scales, shapes, effects[:, :-1] / self.spread, self.per_stay)

    def prior_draws(self, rng: np.random.Generator, settings: ThreeStateSettings, count: int) -> Floats:
        """Values of `theta` from the prior."""
        c = self.constants
        theta = rng.normal(0, EFFECT_SD, (count, c["to_effects"].shape[1])) @ c["to_effects"].T
        shapes = np.column_stack(
            [
                belief.draws(self.model.wears_out, rng, count)[1]
                for belief in stay_priors(settings.priors, self.log_ages)
            ]
        )
        theta += np.log(np.maximum(shapes - self.model.wears_out, 1e-12)) @ c["to_shapes"].T
        _, log_shapes, effects = self.model.unpack(NUMPY, theta, c)
        believed = rng.normal(c["prior_level"], c["prior_level_sd"], (count, 2))
        levels = believed - np.exp(log_shapes) * c["prior_log_age"] - effects @ c["prior_terms"]
        return theta + levels @ c["to_levels"].T


def anchor_ages(table: Table) -> Floats:
    """In logs: the typical age of a part no longer sound, and the longest that such a part has likely been so."""
    counts, worn = table.floats("count", 1), states(table) > SOUND
    typical = np.average(np.log(table.floats("time")), weights=counts * (worn + 0.1))
    return typical + np.log([1.0, 0.7])


def free_effects(covariates: Covariates, settings: ThreeStateSettings) -> Flags:
    """Which effects are neither held fixed nor dropped, with a row per ending of their names."""
    names = covariates.design.names
    free = np.array([[name + end not in settings.parameters for name in names] for end in settings.endings], dtype=bool)
    for row in free:
        row[list(covariates.redundant(row))] = False
    return free


def pose(table: Table, covariates: Covariates, settings: ThreeStateSettings) -> Grades:
    """Equal rows are grouped. A last term of zeros keeps every array from being empty."""
    held, log_ages, spread = settings.parameters, anchor_ages(table), covariates.spread
    names, per_stay = covariates.design.names, settings.effects == "per_stay"
    spreads = np.tile(spread, len(settings.endings))
    of_stay = [
        np.eye(len(spreads) + 1, len(names) + 1, -start) * np.r_[np.ones(len(names)), 0]
        for start in (0, len(spreads) - len(names))
    ]
    scales, shapes = (np.array([held.get(name, np.nan) for name in STAY_PARAMETERS[i::2]]) for i in (0, 1))
    free = np.r_[np.isnan(scales), np.isnan(shapes), free_effects(covariates, settings).ravel(), False]
    place = np.eye(len(free))[free]
    prior = stay_priors(settings.priors, log_ages)
    usual = np.r_[(covariates.design.use_terms - covariates.centre) / spread, 0]
    constants = {
        "to_levels": place[:, :2],
        "to_shapes": place[:, 2:4],
        "to_effects": place[:, 4:],
        "free_level": free[:2].astype(float),
        "free_shape": free[2:4].astype(float),
        "held_log_age": np.nan_to_num(log_ages - np.log(scales)),
        "held_log_shape": np.nan_to_num(np.log(shapes)),
        "held_effects": np.r_[[held.get(name, 0.0) for name in settings.effect_names(names)] * spreads, 0],
        "of_stay_1": of_stay[0],
        "of_stay_2": of_stay[1],
        "origin": np.column_stack([pick @ np.r_[covariates.centre / spread, 0] for pick in of_stay]),
        "prior_log_age": np.array([belief.log_age for belief in prior]) - log_ages,
        "prior_terms": np.column_stack(
            [pick @ usual * belief.is_stated for pick, belief in zip(of_stay, prior, strict=True)]
        ),
        **{
            f"prior_{name}": np.array([getattr(belief, name) for belief in prior])
            for name in ("level", "level_sd", "log_shape", "log_shape_sd")
        },
    }
    terms = np.column_stack([covariates.standard, np.zeros(len(table))])
    start = np.r_[-1.0, -1.0, [-0.5 if settings.priors.wears_out else 0.2] * 2, np.zeros(len(free) - 4)][free]
    model, blocks = GradesModel(settings.priors.wears_out), _blocks(table, terms, log_ages)
    return Grades(model, constants, blocks, start, log_ages, spreads, per_stay).with_nodes(32)


def _blocks(table: Table, terms: Floats, log_ages: Floats) -> tuple[Block, ...]:
    """Every model of the same records gets the same rows, so that their scores can be compared row by row."""
    histories = Histories.of(table)
    kinds, log_age, spans = histories.kinds, histories.log_ages - log_ages, histories.spans
    spare = (column.words.codes for column in table.others.values())
    first, which = distinct_rows(kinds, log_age, *spare, *spans.values())
    counts, blocks = np.bincount(which, table.floats("count", 1)), []
    for code, kind in enumerate(KINDS):
        if (at := kinds[first] == code).any():
            columns = {"log_age": log_age, "terms": terms, **({} if kind in STATES else spans)}
            blocks.append(
                Block(kind, {name: values[first[at]] for name, values in columns.items()} | {"count": counts[at]})
            )
    return tuple(blocks)
