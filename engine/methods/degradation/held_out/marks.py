"""Where hidden parts are forecast from, and how those forecasts are marked against their lives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
import scipy

from engine.core import special, wording
from engine.core.arrays import Flags, Floats, Ints, evenly
from engine.core.fit import Estimate, Fit
from engine.core.forecast import Curves
from engine.core.notes import Note
from engine.core.predictive import Predictive
from engine.inference.posterior import build_trace
from engine.methods.degradation.hazards import HazardTable, unordered
from engine.methods.degradation.tables.runs import Run

_MOST_PARTS, _MOST_CUTS, _FIRST_CUT, _WINDOW = 120, 6, 0.15, 0.02
BETWEEN_CUTS = 0.3
"""As a share of the typical life, as are the first cut and the window within which a failure counts as forecast."""
_SURPRISE, _HOLDS_ENOUGH, _LEAST_SD = 0.002, 0.85, 0.03


def typical_life(runs: Sequence[Run]) -> float:
    """The median life of the parts that failed."""
    return float(np.median([run.end for run in runs if run.ending == "failed"]))


def in_batches(runs: Sequence[Run], count: int) -> Iterator[tuple[list[Run], list[Run]]]:
    """The known parts and the hidden ones, batch after batch. The failures are shared out evenly."""
    batch = np.argsort(np.argsort([run.ending != "failed" for run in runs], kind="stable")) % count
    for hidden in np.unique(batch):
        yield list(compress(runs, batch != hidden)), list(compress(runs, batch == hidden))


@dataclass(frozen=True)
class Cuts:
    """Hidden parts as they stood at some of their readings, with what became of them."""

    heads: tuple[Run, ...]
    part: Ints
    life: float

    @classmethod
    def of(cls, hidden: Sequence[Run], life: float, most: int = _MOST_PARTS) -> Self:
        """The ages are set beforehand, as a planner's are. Shares of each part's own life would give its end away."""
        heads, parts, chosen = [], [], evenly(len(hidden), most)
        for part, phase in zip(chosen, unordered(len(chosen)), strict=True):
            run, ages = hidden[part], life * (_FIRST_CUT + BETWEEN_CUTS * (np.arange(_MOST_CUTS) + phase))
            for last in np.unique(np.maximum(np.searchsorted(run.age, ages), 1)):
                if last < len(run.age) and run.age[last] < run.end:
                    heads.append(run.head(last + 1))
                    parts.append(part)
        return cls(tuple(heads), np.array(parts, dtype=int), life)

    @property
    def read(self) -> Floats:
        """The age at each cut."""
        return np.array([head.age[-1] for head in self.heads])

    @property
    def left(self) -> Floats:
        """The use from each cut until the part failed, or was last seen."""
        return np.array([head.end for head in self.heads]) - self.read

    @property
    def failed(self) -> Flags:
        """Whether that use ended in a failure."""
        return np.array([head.ending == "failed" for head in self.heads])


def by_age_alone(known: Sequence[Run], cuts: Cuts) -> HazardTable:
    """From a lognormal life fitted to the known parts, with the Student-t of a further one."""
    logs, failed = np.log([max(run.end, 1e-300) for run in known]), np.array([run.ending == "failed" for run in known])
    mean, sd, count = logs[failed].mean(), max(logs[failed].std(), _LEAST_SD), max(int(failed.sum()), 2)
    if not failed.all():
        mean, sd = scipy.stats.norm.fit(scipy.stats.CensoredData.right_censored(logs, ~failed), loc=mean, scale=sd)
    scale = max(sd, _LEAST_SD) * np.sqrt((count + 1) / (count - 1))
    left = np.tile(np.geomspace(1e-3, 20, 300) * cuts.life, (len(cuts.heads), 1))
    lives = cuts.read[:, None] + left
    chances = scipy.stats.t.logpdf(np.log(lives), count - 1, mean, scale) + np.log(left / lives)
    every = np.arange(len(left))
    return HazardTable.of_chances(every, left, special.log_softmax(chances, axis=1)[None], np.zeros(len(left)))


@dataclass(frozen=True)
class Marks:
    """How some forecasts of remaining life fared."""

    score: Floats
    """Per part, the sum over its forecasts of the log of the chance that each gave to what happened."""
    held: Floats
    """Per forecast, whether its 90% range held the life. For a part that did not fail, the chance that it would."""
    miss: Floats
    """Per forecast of a part that failed, the median less the true remaining life."""
    failures: int

    @classmethod
    def of(cls, cuts: Cuts, curves: Curves, draws: int = 1) -> Self:
        """`curves` has an asset for each cut."""
        forecast, left, failed = Predictive(curves, np.arange(draws)[:, None]), cuts.left, cuts.failed
        before, by, after = (forecast.risk(np.maximum(left + side * _WINDOW * cuts.life, 0)) for side in (-1, 0, 1))
        chance = np.where(failed, after - before, 1 - by)
        if_it_ran_on = np.clip(0.95 - np.maximum(by, 0.05), 0, 1) / np.maximum(1 - by, 1e-9)
        return cls(
            np.bincount(np.unique(cuts.part, return_inverse=True)[1], np.log(chance + _SURPRISE)),
            np.where(failed, np.abs(by - 0.5) <= 0.45, if_it_ran_on),
            (np.minimum(forecast.remaining(0.5), 10 * cuts.life) - left)[failed],
            len(set(cuts.part[failed])),
        )

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Those of several batches of parts."""
        score, held, miss = (
            np.concatenate([getattr(each, key) for each in batches]) for key in ("score", "held", "miss")
        )
        return cls(score, held, miss, sum(each.failures for each in batches))

    @property
    def error(self) -> float:
        """The root mean square miss."""
        return float(np.sqrt(np.mean(self.miss**2))) if len(self.miss) else np.nan

    @property
    def p_value(self) -> float:
        """The binomial chance that ranges good enough would hold so seldom, with each part counted once."""
        held = self.held.mean() * len(self.score)
        return float(min(special.betainc(max(len(self.score) - held, 1e-9), held + 1, 1 - _HOLDS_ENOUGH), 0.9))


@dataclass(frozen=True)
class HeldOut:
    """The marks of a model, and of age alone on the same forecasts."""

    model: Marks
    age_alone: Marks
    unit: str

    @property
    def beats_age(self) -> bool:
        """Whether its lead in the score is more than the standard error of that lead."""
        lead = self.model.score - self.age_alone.score
        return bool(lead.sum() > lead.std() * np.sqrt(len(lead)))

    def scoring(self, fit: Fit) -> Fit:
        """The fit with these marks as its score and p-value, in its summary, and in a warning if age does as well."""
        model, trace = self.model, fit.trace.copy()
        pointwise = {"loo": model.score, "count": np.ones(len(model.score))}
        trace["pointwise"] = build_trace({}, {}, pointwise=pointwise)["pointwise"].to_dataset()
        rows = (
            Estimate("held_out_error", "Miss in the remaining life of unseen parts", model.error),
            Estimate("age_alone_error", "Miss from age alone", self.age_alone.error),
            Estimate("held_out_inside", "Share of their lives inside the 90% range", float(model.held.mean())),
        )
        text = (
            "On parts that it had not seen, this model foretold failure no better than age alone: it missed by "
            f"{wording.number(model.error, 2)} {self.unit}, and age by {wording.number(self.age_alone.error, 2)}. "
            "If no other model does better, the readings add nothing: plan from the lives, as failure records."
        )
        notes = () if self.beats_age else (Note("no_better_than_age", "warning", text),)
        total = float(model.score.sum())
        scores = replace(fit.scores, p_value=model.p_value, loo=total, lpml=total)
        return replace(fit, trace=trace, estimates=(*fit.estimates, *rows), scores=scores, notes=(*fit.notes, *notes))


def in_words(fit: Fit, unit: str) -> list[str]:
    """How a fit forecast parts that it had not seen, if it was judged so."""
    rows = {row.name: row.estimate for row in fit.estimates}
    if "held_out_error" not in rows:
        return []
    error, by_age = (wording.number(rows[name], 2) for name in ("held_out_error", "age_alone_error"))
    return [
        f"On parts that it had not seen, young and old, it missed the remaining life by about {error} {unit}, against "
        f"{by_age} from age alone. Its 90% ranges held {wording.percent(rows['held_out_inside'])}."
    ]
