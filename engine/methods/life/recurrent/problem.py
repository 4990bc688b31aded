"""Gaps and settings put together as a density, and the way back from its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.inference.density import NUMPY, Block
from engine.inference.optimum import find_peak
from engine.methods.life.parameters import Parameters
from engine.methods.life.problem import Problem, pose
from engine.methods.life.recurrent.changing import BINS, Changing, follows_log
from engine.methods.life.recurrent.density import GapDensity, GapModel
from engine.methods.life.recurrent.extras import EXTRAS, held_values, names_of, without_extras
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.recurrent.hazards import month_shares
from engine.methods.life.recurrent.requirements import check_records
from engine.methods.life.settings import LifeSettings

_EARLY_STARTS = (-1.0, -2.7, -4.5)
"""A mixture can have several peaks, so the search starts from each of these logs of the early scale's share."""
_REBINNINGS = 2
_BOUNDS = {
    ("restoration", 0.0): "The best fit has each repair leave the asset as old as it was, so the restoration is 0.",
    ("restoration", 1.0): "The best fit has each repair leave the asset as good as new, so the restoration is 1.",
    ("asset_spread", 1e-4): "The assets' rates differ no more than chance, so all have the fleet's.",
}


@dataclass(frozen=True)
class GapProblem(Problem):
    """A model beyond one renewal process, on one table. Its `lives` are at their virtual ages."""

    model: GapModel
    density: GapDensity
    held: Mapping[str, float]
    aged: Table
    """The table of those lives."""

    def parameters(self, theta: Floats) -> Parameters:
        shared = self.model.shared
        extras = {name: np.full(len(theta), float(value)) for name, value in self.held.items()}
        extras |= {name: EXTRAS[name].natural(theta[:, shared + at]) for at, name in enumerate(self.model.learnt)}
        return replace(super().parameters(theta[:, :shared]), extras=extras)

    def prior(self, rng: np.random.Generator) -> Floats:
        shared = super().prior(rng)
        further = [rng.normal(EXTRAS[name].mean, EXTRAS[name].sd, len(shared)) for name in self.model.learnt]
        return np.column_stack([shared, *further])

    def probability_ranges(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        lows, highs = [], []
        for piece in self.density.pieces(len(theta)):
            with np.errstate(all="ignore"):
                lasted, failed = self.model.chances(NUMPY, theta, self.density.constants, piece.kind, piece.rows)
                low = np.nan_to_num(-np.expm1(lasted), nan=1.0)
                is_ranged = piece.kind.startswith("ranged")
                highs.append(low + np.exp(lasted + failed) if is_ranged else np.where(piece.rows["failed"], low, 1.0))
            lows.append(low)
        places = self.place_of_row[np.cumsum(self.lives.telling)[rows] - 1]
        return np.hstack(lows)[:, places], np.hstack(highs)[:, places]


def pose_gaps(table: Table, settings: LifeSettings, bounds: Mapping[str, float] | None = None) -> GapProblem:
    """The problem, with its search starting at the posterior's peak. `bounds` are further parameters to hold."""
    gaps, held = Gaps.of(table), held_values(settings) | dict(bounds or {})
    check_records(table, gaps, settings, held)
    restoration = held.get("restoration", 0.5 if settings.is_patched else 1.0)
    lives = gaps.aged(restoration)
    aged = replace(table, frame=table.frame.assign(start=lives.start, end=lives.end, entry=lives.entry))
    plain = pose(aged, without_extras(settings))
    learnt = tuple(name for name in names_of(settings) if name not in held)
    # A held restoration is in the rows' ages.
    constants = {name: EXTRAS[name].unconstrained(value) for name, value in held.items() if name != "restoration"}
    changing = Changing.of(table, settings, plain.design, plain.conditions) if follows_log(table, settings) else None
    model = GapModel(**vars(plain.model), learnt=learnt, held=tuple(constants), bins=BINS if changing else 0)
    columns = _columns(plain, gaps, settings, "restoration" in learnt)
    lags = {"lags": np.arange(1.0, gaps.earlier.shape[1] + 1)} if "restoration" in learnt else {}

    def posed(start: Floats) -> GapProblem:
        blocks, places = _blocks(columns, plain, gaps if settings.asset_effects else None)
        density = GapDensity(model, {**plain.density.constants, **constants, **lags}, blocks, start)
        changes: dict[str, Any] = {"model": model, "density": density, "place_of_row": places}
        return GapProblem(**vars(plain) | changes, held=held, aged=aged)

    near = find_peak(plain.density.log_posterior, plain.density.start, single=True).point
    starts = [
        np.r_[near, [offset if name == "early_ratio" else EXTRAS[name].mean for name in learnt]]
        for offset in (_EARLY_STARTS if "early_ratio" in learnt else (0.0,))
    ]
    if changing:
        columns |= _under_readings(plain, changing, plain.parameters(near[None]).coefficients[0])
    problem = posed(starts[0])
    peaks = [find_peak(problem.density.log_posterior, start, single=True) for start in starts]
    best = max(peaks, key=lambda peak: peak.value).point
    terms = plain.terms
    if changing:
        for _ in range(_REBINNINGS):
            coefficients = problem.parameters(best[None]).coefficients[0]
            columns |= _under_readings(plain, changing, coefficients)
            best = find_peak(posed(best).density.log_posterior, best, single=True).point
        terms = changing.steady_terms(coefficients)
    if settings.seasonal:
        columns["month_shares"] = month_shares(gaps, plain.family, problem.parameters(best[None]), terms)
    return posed(best)


def at_a_bound(problem: GapProblem, table: Table, settings: LifeSettings) -> tuple[GapProblem, list[Note]]:
    """The problem with a parameter held at the end of its range wherever the likelihood is highest there."""

    def height(posed: GapProblem) -> float:
        return find_peak(posed.density.log_likelihood, posed.density.start, single=True).value

    notes = []
    for (name, value), text in _BOUNDS.items():
        if name in problem.model.learnt and problem.lives.failures:
            bounded = pose_gaps(table, settings, {**problem.held, name: value})
            if height(bounded) > height(problem) - 1e-3:
                problem = bounded
                notes.append(Note("at_a_bound", "info", text))
    return problem, notes


def _columns(plain: Problem, gaps: Gaps, settings: LifeSettings, learns_restoration: bool) -> dict[str, Floats | Ints]:
    """What the density reads of each row of the table. An age of zero stands in as another, and is masked."""
    lives, scaling = plain.lives, plain.scaling
    start = np.where(lives.start > 0, lives.start, np.where(lives.failed, lives.end, 1.0))
    columns: dict[str, Floats | Ints] = {
        "count": lives.count,
        "failed": lives.failed.astype(float),
        "late": (lives.entry > 0).astype(float),
        "started": (lives.start > 0).astype(float),
        "terms": scaling.standard_terms(plain.terms),
        "offset": scaling.y_centre + scaling.offset(plain.terms),
        "log_start": np.log(start),
        "log_entry": np.log(np.where(lives.entry > 0, lives.entry, start)),
        "log_end": np.log(np.where(lives.failed, lives.end, start)),
    }
    if learns_restoration:
        entry = np.where(lives.entry > 0, gaps.lives.entry, start)
        columns |= {"earlier": gaps.earlier, "start": gaps.lives.start, "entry": entry}
    if settings.changed_on:
        columns["old"] = gaps.began_before(settings.changed_on).astype(float)
    if settings.seasonal:
        columns |= {"month": gaps.last_month, "month_shares": gaps.month_shares(lambda use: use)}
    return columns


def _under_readings(plain: Problem, changing: Changing, coefficients: Floats) -> dict[str, Floats]:
    """Each row's terms as it ended, and those of its stretches less them."""
    scaling, last = plain.scaling, changing.last
    columns = {
        "terms": scaling.standard_terms(last),
        "offset": scaling.y_centre + scaling.offset(last),
        "unwatched_share": changing.unwatched_share,
    }
    for part, stretches in (("unwatched", changing.unwatched), ("watched", changing.watched)):
        weights, terms = stretches.binned(coefficients)
        columns[f"{part}_weights"] = weights
        columns[f"{part}_terms"] = (terms - last[:, None]) @ scaling.basis
        columns[f"{part}_offset"] = (terms - last[:, None]) @ scaling.held
    return columns


def _blocks(columns: Mapping[str, Floats | Ints], plain: Problem, gaps: Gaps | None) -> tuple[tuple[Block, ...], Ints]:
    """The telling rows by kind, and each one's place among them. With `gaps`, an asset's rows stay together."""
    lives, telling = plain.lives, plain.lives.telling
    asset = gaps.asset if gaps else np.arange(len(telling))

    def of_asset(values: Floats) -> Floats:
        return np.bincount(asset, values * telling)[asset]

    is_alone = ~lives.failed & (of_asset(np.ones(len(asset))) == 1)
    seen = np.select([is_alone, lives.failed & (lives.start < lives.end)], ["lasted", "ranged"], "exact")
    kinds = np.char.add(seen, np.where(of_asset((lives.entry > 0).astype(float)) > 0, "+late", ""))
    blocks: list[Block] = []
    place = np.zeros(len(asset), dtype=int)
    for kind in np.unique(kinds[telling]):
        members = np.flatnonzero((kinds == kind) & telling)
        members = members[np.argsort(asset[members], kind="stable")]
        rows = {name: values[members] for name, values in columns.items()}
        rows["first"] = np.searchsorted(asset[members], asset[members])
        so_far = pd.Series(rows["failed"]).groupby(rows["first"]).cumsum().to_numpy()
        place[members] = sum(map(len, blocks)) + np.arange(len(members))
        blocks.append(Block(str(kind), rows | {"failures_before": so_far - rows["failed"]}))
    return tuple(blocks), place[telling]
