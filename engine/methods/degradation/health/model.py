"""What parts that were followed to their end teach: the index, the ways to fail, and the sudden failures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from engine.core import special, wording
from engine.core.arrays import Floats, Ints, evenly
from engine.core.errors import InputError
from engine.methods.degradation.health.index import Index, learn_index, screen
from engine.methods.degradation.health.paths import BENDS, Path, age_at, fit_path, log_clock
from engine.methods.degradation.health.population import LIFE, Mode
from engine.methods.degradation.health.ways import ways_to_fail
from engine.methods.degradation.settings import LEARN, share_of_start
from engine.methods.degradation.tables.runs import Run

FEWEST_PARTS, FEWEST_READINGS = 3, 5
_COARSE, _FINE, _SOONEST = 40, 160, 1e-3
_FAR_ENOUGH = 0.5


@dataclass(frozen=True)
class Outlook:
    """What one part's readings say of the age at which its path ends."""

    read: float
    """Its age at the last reading."""
    left: Floats
    """Further uses from then, evenly spaced in logs."""
    log_likelihood: Floats
    """Per mode and further use."""


@dataclass(frozen=True)
class HealthModel:
    """The fitted model, before the doubt about its parameters is drawn."""

    index: Index
    bend: float
    modes: tuple[Mode, ...]
    worn: tuple[Run, ...]
    """The parts that the modes were learned from, each with the age at which it wore out as its end."""
    sudden: tuple[Run, ...]
    """The parts that failed with their signals well short of the limit."""
    exposure: float
    """The use of all the parts on record."""
    unfinished: int
    """How many parts were removed or still run, and so tell only that they lasted."""

    @property
    def shares(self) -> Floats:
        """Of the parts that wear out, the share in each mode."""
        totals = np.array([mode.weights.sum() for mode in self.modes])
        return totals / totals.sum()

    @property
    def typical_life(self) -> float:
        """The geometric mean of the lives of the parts that wear out."""
        return float(np.exp(self.shares @ [mode.mean[LIFE] for mode in self.modes]))

    def further_uses(self, read: float, count: int = _FINE) -> Floats:
        """From next to nothing to beyond any likely life."""
        longest = max(np.exp(mode.mean[LIFE] + 4.5 * np.sqrt(mode.covariance[LIFE, LIFE])) for mode in self.modes)
        soonest = 0.02 if read == 0 else _SOONEST
        return np.geomspace(soonest * self.typical_life, max(longest - read, read, longest / 4), count)

    def outlook(self, age: Floats, values: Floats) -> Outlook:
        """From a part's projected readings, of which there may be none."""
        read = float(age[-1]) if len(age) else 0.0
        left = self.further_uses(read)
        if read == 0:
            return Outlook(read, left, np.zeros((len(self.modes), len(left))))
        coarse = self.further_uses(read, _COARSE)
        weights = [mode.given(age, values, read + coarse, self.bend).log_weight for mode in self.modes]
        logs = special.logsumexp(weights, axis=2)
        logs = np.maximum(logs - logs.max(), -1e6)
        between = scipy.interpolate.Akima1DInterpolator(np.log(coarse), logs, axis=1)
        return Outlook(read, left, between(np.clip(np.log(left), *np.log(coarse[[0, -1]]))))

    def log_chances(self, outlook: Outlook, trust: float, shifts: Floats | None = None) -> Floats:
        """Per draw, mode and further use, the log of the chance that the path ends there.

        `trust` is the power of the likelihood. `shifts` are draws of the error in the mean log life, in standard
        errors. Without them there is one draw, which has that error in its spread.
        """
        lives = outlook.read + outlook.left
        densities = np.stack([mode.log_life_density(lives, shifts) for mode in self.modes], axis=1)
        logs = np.log(self.shares)[:, None] + densities + np.log(outlook.left / lives) + trust * outlook.log_likelihood
        return logs - special.logsumexp(logs, axis=(1, 2), keepdims=True)


def learn(runs: Sequence[Run], signals: Sequence[str], limit: float | str, file: str) -> HealthModel:
    """With a learned limit, from the parts that failed. With a stated one, from the paths that are half way there."""
    is_learned = limit == LEARN
    followed = [run for run in runs if len(run.age) >= FEWEST_READINGS and (run.ending == "failed" or not is_learned)]
    _require(sum(run.ending == "failed" for run in followed), file, is_learned)
    standings = screen(followed)
    if "used" not in standings:
        raise InputError(
            f"{file}: none of {wording.quoted(signals)} drifts by more than its noise as the parts age, so they cannot "
            "tell when a part will fail. If the load varies, keep only the readings under one load. Else add other "
            "signals, or start a study of failure records from these lives."
        )
    index = learn_index(followed, standings)
    followed = [run for run in followed if len(index.project(run)[0]) >= FEWEST_READINGS]
    _require(len(followed), file, is_learned)
    index, paths = _fitted_paths(index, followed)
    if is_learned:
        ends, labels = np.array([run.end for run in followed]), _sorted_out(paths, followed)
    else:
        ends = _crossings(paths, index, limit)
        labels = np.where(np.isfinite(ends), 0, -1)
    is_worn = labels >= 0
    _require(int(is_worn.sum()), file, is_learned)
    worn = [replace(run, end=end) for run, end, kept in zip(followed, ends, is_worn, strict=True) if kept]
    used = {id(run) for run, kept in zip(followed, is_worn, strict=True) if kept}
    rest = [run for run in runs if id(run) not in used]
    traits = np.array([_traits(paths[at], ends[at]) for at in np.flatnonzero(is_worn)])
    weights = _for_the_unseen(ends[is_worn], np.array([run.end for run in rest])) if is_learned else np.ones(len(worn))
    labels = labels[is_worn]
    modes = tuple(Mode.of(traits[labels == label], weights[labels == label]) for label in range(labels.max() + 1))
    # A failure with too few readings to show its path is sudden only if it came before any part wore out.
    unworn, first = {id(run) for run in followed} - used, min(run.end for run in worn)
    sudden = tuple(
        run for run in rest if is_learned and run.ending == "failed" and (id(run) in unworn or run.end < first)
    )
    exposure = sum(run.end for run in (*worn, *rest))
    return HealthModel(index, paths[0].bend, modes, tuple(worn), sudden, exposure, len(rest) - len(sudden))


def _require(count: int, file: str, is_learned: bool) -> None:
    if count >= FEWEST_PARTS:
        return
    if is_learned:
        raise InputError(
            f"{file}: the limit is learned from at least {FEWEST_PARTS} parts that wore out, each with "
            f"{FEWEST_READINGS} readings or more, and there {'is' if count == 1 else 'are'} {count}. Add such parts' "
            'readings as wear tests, mark the failures in a column "status" or in the replacements, or give the limit.'
        )
    raise InputError(
        f"{file}: a path that speeds up is learned from at least {FEWEST_PARTS} parts that reached the limit, each "
        f"with {FEWEST_READINGS} readings or more. Choose another kind of wear."
    )


def _fitted_paths(index: Index, runs: Sequence[Run]) -> tuple[Index, list[Path]]:
    """Each part's path at the bend that fits best, and the index rescaled to the noise about those paths."""
    readings = [index.project(run) for run in runs]
    some = [readings[at] for at in evenly(len(readings), 40)]
    misfits = [[(fit_path(age, values, bend).residuals ** 2).sum() for age, values in some] for bend in BENDS]
    bend = BENDS[int(np.sum(misfits, axis=1).argmin())]
    paths = [fit_path(*part, bend) for part in readings]
    squares = sum((path.residuals**2).sum(axis=0) for path in paths)
    lagged = sum((path.residuals[1:] * path.residuals[:-1]).sum(axis=0) for path in paths)
    # Errors that follow each other say less: as much as independent ones with (1 + r) / (1 - r) times the variance.
    echo = np.clip(lagged / np.maximum(squares, 1e-300), 0, 0.9)
    sd = np.sqrt(squares / sum(len(path.residuals) - 3 for path in paths) * (1 + echo) / (1 - echo))
    sd = np.maximum(sd, 2e-3 * np.median([np.linalg.norm(path.rise) for path in paths]))
    scaled = [replace(path, start=path.start / sd, rise=path.rise / sd) for path in paths]
    return index.rescaled(sd), scaled


def _sorted_out(paths: Sequence[Path], runs: Sequence[Run]) -> Ints:
    """Each failed part's way to wear out; -1 where it failed with its signals well short of the others'."""
    rises = np.array([path.rise_at(min(run.end, 1.2 * path.last_age)) for path, run in zip(paths, runs, strict=True)])
    return ways_to_fail(rises)


def _crossings(paths: Sequence[Path], index: Index, limit: float | str) -> Floats:
    """The age at which each path of one signal reaches a stated limit; NaN where it has hardly begun."""
    centre, step, ends = index.centre[0], index.loadings[0, 0], []
    for path in paths:
        start = centre + step * path.start[0]
        level = (share_of_start(limit) or 0) * start if isinstance(limit, str) else limit
        done = step * path.rise[0] / (level - start) if level != start else np.nan
        clock = log_clock(path.last_age, path.log_rate, path.bend) - np.log(done if done >= _FAR_ENOUGH else 1)
        ends.append(age_at(clock, path.log_rate, path.bend) if done >= _FAR_ENOUGH else np.nan)
    return np.array(ends, dtype=float)


def _traits(path: Path, life: float) -> Floats:
    return np.r_[np.log(life), path.log_rate + np.log(life), path.start, path.start + path.rise_at(life)]


def _for_the_unseen(lives: Floats, others: Floats) -> Floats:
    """Long lives are the likelier to be cut short, so each counts for one over its chance of having been seen whole.

    That chance is the Kaplan-Meier curve of the ages at which the other parts left the record.
    """
    if not len(others):
        return np.ones(len(lives))
    seen = scipy.stats.ecdf(scipy.stats.CensoredData(uncensored=others, right=lives)).sf.evaluate(lives * (1 - 1e-9))
    weights = 1 / np.maximum(seen, 0.1)
    return weights / weights.mean()
