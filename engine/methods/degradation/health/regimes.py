"""Operating regimes, such as loads or speeds, between which a log switches: found from the signals, and taken out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Table
from engine.core.data.units import words_of
from engine.methods.degradation.tables.runs import Run
from engine.methods.degradation.tables.signals import signal_names, values_of

_MOST_REGIMES, _LEAST_SHARE, _FEWEST_SWITCHES = 12, 0.02, 5
_GAP, _STRAYS = 0.05, 0.002
"""A gap is this share of a column's range, with no more than that share of its readings inside."""
_ONE_WAY, _APART, _JUMP, _OFTEN = 0.9, 4.0, 6.0, 0.01
"""The middle two are in standard deviations of the noise."""


@dataclass(frozen=True)
class Regimes:
    """Arrays have a row per regime, the commonest first, and a column per name."""

    names: tuple[str, ...]
    """The model's signals, and then the table's other columns of numbers, which may tell the regime too."""
    centres: Floats
    scatter: Floats
    """The covariance of the readings about their regime's centre, wear included."""
    shifts: Floats
    """From the commonest regime. NaN where a signal stands still, as at a standstill, and so tells nothing of wear."""

    @classmethod
    def found(cls, table: Table, signals: Sequence[str], runs: Sequence[Run]) -> Self | None:
        """None unless parts go back and forth between clearly separate levels of two or more columns."""
        taken = list(map(words_of, signals))
        names = (*signals, *(name for name in signal_names(table) if words_of(name) not in taken))
        values, pairs = _columns(table, names), _neighbours(runs)
        labels = _merged(values, pairs, _split(values, pairs))
        if labels.max() < 1:
            return None
        frame, read = pd.DataFrame(values[labels >= 0]), labels[labels >= 0]
        centres, ranges = frame.groupby(read).mean(), frame.groupby(read).max() - frame.groupby(read).min()
        rest = (frame - centres.to_numpy()[read]).fillna(0).to_numpy()
        floor = np.maximum(1e-4 * frame.var().fillna(0), 1e-30) + 0.01 * rest.var(axis=0)
        stands_still = (ranges == 0) & (ranges > 0).any()
        shifts = np.where(stands_still, np.nan, _shifts(values, pairs, labels))
        return cls(names, centres.fillna(frame.mean()).fillna(0).to_numpy(), np.cov(rest.T) + np.diag(floor), shifts)

    def shifts_in(self, table: Table, signals: int) -> Floats:
        """Per row of a table and each of the first few names, the shift of the regime that the row is nearest to."""
        values, nearest = _columns(table, self.names), np.zeros(len(table), dtype=int)
        patterns, which = np.unique(np.isfinite(values), axis=0, return_inverse=True)
        for place, present in enumerate(patterns):
            rows, centres = which.ravel() == place, self.centres[:, present] - self.centres[0, present]
            weights = np.linalg.solve(self.scatter[np.ix_(present, present)], centres.T)
            scores = (values[rows][:, present] - self.centres[0, present]) @ weights - np.diag(centres @ weights) / 2
            nearest[rows] = scores.argmax(axis=1)
        return self.shifts[nearest, :signals]


def in_one_regime(values: Floats, parts: Ints) -> Floats:
    """Rows of signals in order of age, shifted to the commonest regime if there are several. `parts` is per row."""
    order = np.argsort(parts, kind="stable")
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(parts[order]) == 0]
    labels = _merged(values, pairs, _split(values, pairs))
    if labels.max() < 1:
        return values
    return np.where(labels[:, None] >= 0, values - _shifts(values, pairs, labels)[labels], np.nan)


def jump_together(runs: Sequence[Run]) -> bool:
    """Whether two or more signals often leap at once from one reading to the next, far beyond their noise."""
    steps = pd.DataFrame(np.abs(np.concatenate([np.diff(run.values, axis=0) for run in runs])))
    noise = steps.median() / 0.6745
    together = (steps > _JUMP * noise.where(noise > 0)).sum(axis=1) >= 2
    # Wear that races at the end leaps too, but only in a part's last readings.
    is_early = np.concatenate([run.age[1:] < 0.7 * run.end for run in runs])
    return bool(together[is_early].sum() >= max(_FEWEST_SWITCHES, _OFTEN * is_early.sum()))


def _columns(table: Table, names: Sequence[str]) -> Floats:
    """With gaps for a column whose notation is in doubt."""
    return np.hstack(
        [
            np.full((len(table), 1), np.nan)
            if (own := table.find(name)) and own.unsettled
            else values_of(table, [name])
            for name in names
        ]
    )


def _neighbours(runs: Sequence[Run]) -> Ints:
    """The rows of each two successive readings of a part. Wear hardly differs between them."""
    return np.concatenate([np.column_stack([run.rows[:-1], run.rows[1:]]) for run in runs])


def _cuts(values: Floats, fewest: int) -> Iterator[tuple[int, float]]:
    """Each column that has a gap, and the middle of its widest, the widest first."""
    gaps = []
    for column, cells in enumerate(values.T):
        ordered, strays = np.sort(cells[np.isfinite(cells)]), int(_STRAYS * len(cells)) + 1
        inner = ordered[fewest - 1 : len(ordered) - fewest + 1]
        if len(inner) > strays and inner[-1] > inner[0]:
            at = int((inner[strays:] - inner[:-strays]).argmax())
            low, high = inner[at], inner[at + strays]
            gaps.append(((high - low) / (inner[-1] - inner[0]), column, (low + high) / 2))
    return ((column, cut) for width, column, cut in sorted(gaps, reverse=True) if width > _GAP)


def _is_a_switch(values: Floats, pairs: Ints, column: int, cut: float) -> bool:
    """Whether parts cross a gap both ways, and another column then nearly always moves along."""
    sides = np.sign(values[pairs, column] - cut)
    crossing = sides[:, 0] * sides[:, 1] < 0
    way, (before, after) = sides[crossing, 1], pairs[crossing].T
    if min((way > 0).sum(), (way < 0).sum()) < _FEWEST_SWITCHES:
        return False
    moves = np.delete(values[after] - values[before], column, axis=1) * way[:, None]
    along = np.maximum((moves > 0).sum(axis=0), (moves < 0).sum(axis=0))
    return bool((along >= np.maximum(_ONE_WAY * np.isfinite(moves).sum(axis=0), 2 * _FEWEST_SWITCHES)).any())


def _split(values: Floats, pairs: Ints) -> Ints:
    """A label per row, by cutting at gaps for as long as any is a switch; -1 where the column cut is empty."""
    labels, waiting = np.zeros(len(values), dtype=int), [0]
    fewest = max(int(_LEAST_SHARE * len(values)), _FEWEST_SWITCHES)
    while waiting and labels.max() + 1 < _MOST_REGIMES:
        inside: Flags = labels == (label := waiting.pop(0))
        within = pairs[inside[pairs].all(axis=1)]
        for column, cut in _cuts(values[inside], fewest):
            if _is_a_switch(values, within, column, cut):
                waiting += [label, labels.max() + 1]
                labels[inside & (values[:, column] > cut)] = labels.max() + 1
                labels[inside & np.isnan(values[:, column])] = -1
                break
    return labels


def _shifts(values: Floats, pairs: Ints, labels: Ints) -> Floats:
    """Per regime and column, by least squares on the steps at switches, so that wear does not pass for a regime."""
    pairs = pairs[(labels[pairs] >= 0).all(axis=1) & (labels[pairs[:, 0]] != labels[pairs[:, 1]])]
    regimes = np.eye(labels.max() + 1)[:, 1:]
    switches, steps = regimes[labels[pairs[:, 1]]] - regimes[labels[pairs[:, 0]]], np.diff(values[pairs], axis=1)[:, 0]
    solved = [np.linalg.lstsq(switches[np.isfinite(step)], step[np.isfinite(step)])[0] for step in steps.T]
    return regimes @ np.transpose(solved)


def _merged(values: Floats, pairs: Ints, labels: Ints) -> Ints:
    """Regimes are one unless two or more columns tell them clearly apart. The commonest gets the label 0."""
    if labels.max() < 1:
        return labels
    alike = pairs[(labels[pairs[:, 0]] == labels[pairs[:, 1]]) & (labels[pairs[:, 0]] >= 0)]
    noise = pd.DataFrame(np.diff(values[alike], axis=1)[:, 0]).std().fillna(0).to_numpy() / np.sqrt(2)
    shifts, rounding = _shifts(values, pairs, labels), 1e-9 * np.nan_to_num(np.abs(values)).max(axis=0)
    is_same = (np.abs(shifts[:, None] - shifts) > _APART * noise + rounding).sum(axis=2) < 2
    groups = scipy.sparse.csgraph.connected_components(is_same)[1]
    rank = np.argsort(np.argsort(-np.bincount(groups[labels[labels >= 0]], minlength=groups.max() + 1), kind="stable"))
    return np.where(labels >= 0, rank[groups[labels]], -1)
