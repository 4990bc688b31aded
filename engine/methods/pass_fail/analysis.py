"""From test items to units: reliability, the three states, and the item to track."""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.methods.pass_fail.evidence import Tallies, check_names, level_of, posterior_of
from engine.methods.pass_fail.joint import joint_history_weight
from engine.methods.pass_fail.posterior import Posterior, clopper_pearson
from engine.methods.pass_fail.priors import history_weight
from engine.methods.pass_fail.settings import LEVELS, PassFailSettings
from engine.methods.pass_fail.tables.results import STATES

DRAWS = 2000
EVIDENCE = ("trials", "experts", "votes", "states")


@dataclass(frozen=True)
class Chances:
    """A row per unit, and a column per draw or case."""

    reliability: Floats
    """Of meeting a demand with no item failed."""
    unsafe: Floats
    """Of being in potential failure or failed."""
    failed: Floats

    @property
    def states(self) -> Floats:
        """Safe, potential failure and failed, along a new first axis."""
        return np.array([1 - self.unsafe, np.maximum(self.unsafe - self.failed, 0), self.failed])


@dataclass(frozen=True)
class Analysis:
    """The evidence under one prior. Units with trials come first, then those whose states are known."""

    data: Dataset
    settings: PassFailSettings

    @cached_property
    def tallies(self) -> Tallies:
        """The counts of each item's trials and history."""
        tallies = Tallies.of(self.data)
        check_names(tallies, self.data)
        return tallies

    @cached_property
    def prior(self) -> str:
        """The name of the prior in use."""
        return level_of(self.data, self.settings)

    @cached_property
    def posterior(self) -> Posterior:
        """The posterior of each item's reliability."""
        return posterior_of(self.tallies, self.data, self.settings)

    @cached_property
    def limits(self) -> Floats:
        """Each item's lower limit."""
        return self.posterior.quantile(1 - self.settings.confidence)

    @cached_property
    def _known(self) -> pd.DataFrame:
        table = self.data.tables.get("states")
        return table.frame if table else pd.DataFrame(columns=["component", *STATES])

    @cached_property
    def names(self) -> list[str]:
        """The names of the units."""
        return [*self.tallies.component[self.tallies.starts], *self._known["component"]]

    def _between_states(self, passes: tuple[int, ...], fails: tuple[int, ...]) -> Posterior:
        """For the items judged in three states. A prior about reliability says nothing of other states."""
        prior = "history" if self.uses_history else self.prior if self.prior in LEVELS else "unknown"
        graded = self.tallies[self.tallies.graded].regrouped(passes, fails)
        return posterior_of(graded, self.data, self.settings.changed(prior=prior))

    @cached_property
    def _against_the_rest(self) -> list[Posterior]:
        return [self._between_states((state,), tuple({0, 1, 2} - {state})) for state in range(len(STATES))]

    @cached_property
    def _safe_if_working(self) -> Posterior:
        return self._between_states((0,), (1,))

    @cached_property
    def _safe_limits(self) -> Floats:
        limits, graded = self.limits.copy(), self.tallies.graded
        limits[graded] = np.minimum(limits[graded], self._against_the_rest[0].quantile(1 - self.settings.confidence))
        return limits

    @cached_property
    def tracked(self) -> Ints:
        """Per component, the item whose absence would raise its lower limit most (Huang et al. 2023, eq. 18, 19)."""
        return np.lexsort((self._safe_limits, self.tallies.owner))[self.tallies.starts]

    def _chances(self, works: Floats, safe: Floats) -> Chances:
        """The units' chances from their items'. A tracked item's failure is a potential one (Huang et al., eq. 20).

        That is not so for a unit's only item, or where potential failures were counted as such.
        """
        tallies, rest = self.tallies, works.copy()
        several = np.diff(tallies.starts, append=len(tallies)) > 1
        rest[self.tracked[several & ~tallies.graded[tallies.starts]]] = 1
        potential, failed = (self._known[[state]].to_numpy(dtype=float) for state in STATES[1:])
        pairs = (
            (tallies.in_series(works), 1 - failed),
            (1 - tallies.in_series(safe), potential + failed),
            (1 - tallies.in_series(rest), failed),
        )
        return Chances(*(np.vstack([tried, np.repeat(known, works.shape[1], axis=1)]) for tried, known in pairs))

    def _from_shares(self, works: Floats, safe_if_working: Floats) -> Chances:
        safe = works.copy()
        safe[self.tallies.graded] *= safe_if_working
        return self._chances(works, safe)

    @cached_property
    def best(self) -> Chances:
        """Each unit's chances at the posterior means."""
        return self._from_shares(self.posterior.mean[:, None], self._safe_if_working.mean[:, None])

    @cached_property
    def on_limits(self) -> Chances:
        """Each unit's chances with every item at its lower limit, as in Huang et al. (2023)."""
        return self._chances(self.limits[:, None], self._safe_limits[:, None])

    def draws(self, seed: int) -> Chances:
        """Posterior draws of each unit's chances; a single one where nothing is estimated."""
        if not len(self.tallies):
            return self.best
        rng = np.random.default_rng(seed)
        return self._from_shares(self.posterior.draws(DRAWS, rng), self._safe_if_working.draws(DRAWS, rng))

    @property
    def uses_history(self) -> bool:
        """Whether the prior rests on the history, alone or with the experts."""
        return self.prior in ("history", "all")

    def under(self, prior: str) -> Posterior:
        """Each item's posterior under another prior."""
        return posterior_of(self.tallies, self.data, self.settings.changed(prior=prior))

    @property
    def _history_weight(self) -> Floats | float:
        if self.prior == "all":
            return joint_history_weight(self.posterior, self.under("experts"), self.settings.inheritance)
        counts = self.tallies.successes, self.tallies.failures
        return history_weight(self.posterior.prior, *counts) if self.uses_history else np.nan

    @cached_property
    def sources(self) -> pd.DataFrame:
        """The `sources` result table: each component's lower limit as the history and the experts are added."""
        tallies, share = self.tallies, 1 - self.settings.confidence
        priors = {"trials_alone": "unknown", "with_history": "history", "with_experts": "experts", "with_both": "all"}
        limits = {name: tallies.in_series(self.under(prior).quantile(share)) for name, prior in priors.items()}
        return pd.DataFrame({"component": tallies.component[tallies.starts], **limits})

    @cached_property
    def items(self) -> pd.DataFrame:
        """The `items` result table."""
        tallies, past = self.tallies, self.tallies.past.sum(axis=1)
        counts = tallies.successes, tallies.failures
        weight = self._history_weight
        return pd.DataFrame(
            {"component": tallies.component, "item": tallies.item, "estimate": self.posterior.mean}
            | {"lower_limit": self.limits, "history_weight": np.where(past > 0, weight, np.nan)}
            | {"classical_limit": clopper_pearson(*counts, self.settings.confidence)}
            | {"trials": tallies.trials.astype(int), "successes": tallies.successes.astype(int)}
        )

    @cached_property
    def components(self) -> pd.DataFrame:
        """The `components` result table. Counts and the history's weight are those of the tracked item."""
        tracked = self.items.iloc[self.tracked].reset_index(drop=True).reindex(range(len(self.names)))
        table = pd.DataFrame({"component": self.names, "estimate": self.best.reliability[:, 0]})
        return table.assign(
            lower_limit=self.on_limits.reliability[:, 0],
            history_weight=tracked["history_weight"],
            trials=tracked["trials"],
            successes=tracked["successes"],
            item_to_track=tracked["item"].fillna(""),
            **dict(zip(STATES, self.on_limits.states[:, :, 0], strict=True)),
        )

    @cached_property
    def state_limits(self) -> pd.DataFrame:
        """The `state_limits` result table: each state against the rest (Huang et al. 2023, eq. 12 to 17)."""
        graded, frames = self.tallies[self.tallies.graded], []
        for state, posterior in zip(STATES, self._against_the_rest, strict=True):
            counts, confidence = (posterior.successes, posterior.failures), self.settings.confidence
            weight = history_weight(posterior.prior, *counts) if self.uses_history else np.nan
            columns = {"component": graded.component, "item": graded.item, "state": state, "estimate": posterior.mean}
            columns["lower_limit"], columns["upper_limit"] = map(posterior.quantile, (1 - confidence, confidence))
            frames.append(pd.DataFrame(columns | {"history_weight": np.where(graded.past.any(axis=1), weight, np.nan)}))
        return pd.concat(frames).sort_index(kind="stable", ignore_index=True)


def _analysis_key(data: Dataset, settings: PassFailSettings) -> str:
    evidence = data.only(*EVIDENCE)
    origins = [(table.file, table.lines.tobytes()) for table in evidence.tables.values()]
    return repr((evidence.fingerprint, origins, settings))


@cached(LRUCache(8), key=_analysis_key, lock=Lock())
def analyse(data: Dataset, settings: PassFailSettings) -> Analysis:
    """A study's evidence under its prior. The last few are kept, so that a page can be drawn again at no cost."""
    return Analysis(data.only(*EVIDENCE), settings)
