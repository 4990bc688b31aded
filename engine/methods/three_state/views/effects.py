"""What each condition does to life, in words and as a picture."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.stresses import Factor
from engine.core.display.headlines import aside
from engine.core.display.report import Axis, Chart, Mark, Series
from engine.core.fit import Fit, named
from engine.methods.three_state.fitted import Fitted

_ALIKE = 0.7
"""Two terms this strongly correlated can stand in for each other."""


@dataclass(frozen=True)
class Effect:
    """One change of conditions, and the share of the median life that it leaves."""

    factor: str
    change: str
    ratio: float
    low: float
    high: float
    by_stay: tuple[float, ...] = ()
    """The share of each stay's median that it leaves, where the model tells the two apart."""

    @property
    def is_clear(self) -> bool:
        """Whether its range leaves out no effect at all."""
        return not self.low <= 1 <= self.high

    @property
    def sentence(self) -> str:
        """The size of the effect in words, or that the records do not show one."""
        if not self.by_stay:
            return self._on_life
        sound, degraded = (f"{_percent(ratio)} {'shorter' if ratio < 1 else 'longer'}" for ratio in self.by_stay)
        return f"{self._on_life} At the best estimate, the time sound is {sound}, and the time degraded {degraded}."

    @property
    def _on_life(self) -> str:
        if not self.is_clear:
            ends = f"{_percent(self.low)} shorter to {_percent(self.high)} longer"
            return f"{self.change} has no clear effect: life is anything from {ends}."
        near, far = sorted((self.low, self.high), reverse=self.ratio < 1)
        doubt = aside(near, far, _percent)
        return f"{self.change} {'shortens' if self.ratio < 1 else 'lengthens'} life by {_percent(self.ratio)}{doubt}."


def _percent(ratio: float) -> str:
    return f"{wording.number(100 * abs(ratio - 1), 2)}%"


def _changes(factor: Factor, values: Floats) -> Iterator[tuple[str, float | str, float | str, str]]:
    """Each term's name, the two values to compare, and the change in words. A number goes across its middle half."""
    if factor.law == "category":
        for level in factor.levels[1:]:
            yield f"{factor.name}[{level}]", factor.use, level, f"{factor.name} {level} in place of {factor.use}"
        return
    low, high = np.quantile(values, [0.25, 0.75], method="nearest") if len(values) else (factor.use, factor.use + 1)
    low, high = (low, high) if low < high else factor.tested or (low, high)
    yield factor.name, low, high, f"Raising {factor.name} from {factor.said(low)} to {factor.said(high)}"


def effects_of(fitted: Fitted, fit: Fit) -> list[Effect]:
    """Each condition's effect on life, with the others as usual; the largest first."""
    design, stays, effects = fitted.covariates.design, fitted.thinned(1000), []
    columns = dict(zip(design.names, fitted.covariates.matrix.T, strict=True))
    for factor in design.factors:
        for name, start, end, change in _changes(factor, columns.get(factor.name, np.empty(0))):
            rows = [named(fit.estimates, effect) for effect in fitted.settings.effect_names([name])]
            if all(np.isnan(row.estimate) for row in rows) or start == end:
                continue
            draws = stays
            if any(np.isfinite(row.low) for row in rows) and not fit.has_uncertainty:
                draws = stays.keeping(np.zeros(3, dtype=int))
                for values, row in ((draws.effects_1, rows[0]), (draws.effects_2, rows[-1])):
                    if np.isfinite(row.low):
                        values[:, design.names.index(name)] = row.low, row.estimate, row.high
            both = design.matrix(design.at_use(2) | {factor.name: np.array([start, end])}, 2)
            ratios = draws.life(0.5, both[1]) / draws.life(0.5, both[0])
            low, middle, high = map(float, np.quantile(ratios, [0.05, 0.5, 0.95], method="nearest"))
            by_stay = np.median(np.divide(draws.medians(both[1]), draws.medians(both[0])), axis=1)
            effects.append(Effect(factor.name, change, middle, low, high, tuple(by_stay) if len(rows) > 1 else ()))
    return sorted(effects, key=lambda effect: (not effect.is_clear, -abs(np.log(effect.ratio))))


def entangled(names: list[str], matrix: Floats, used: tuple[str, ...]) -> Iterator[str]:
    """Pairs of conditions that go together in the records, one of which is in the model. `names` has one per term."""
    varied = [term for term, values in enumerate(matrix.T) if len(values) and np.ptp(values) > 0]
    pairs = {
        (names[a], names[b]): True
        for a, b in itertools.combinations(varied, 2)
        if names[a] != names[b]
        and {names[a], names[b]} & set(used)
        and abs(np.asarray(np.corrcoef(matrix[:, [a, b]].T))[0, 1]) > _ALIKE
    }
    for first, second in pairs:
        yield f"{first} and {second} go together in these records, so their effects cannot be told well apart."


def effects_chart(effects: list[Effect]) -> Chart:
    """Each change against no change."""
    ratio, low, high = np.array([(effect.ratio, effect.low, effect.high) for effect in effects]).T
    names = np.array([effect.change.removeprefix("Raising ") for effect in effects], dtype=object)
    return Chart(
        "What changes life",
        "Below 100%, life is shorter. Whiskers are 90% ranges.",
        Axis("Median life after the change", "percent"),
        Axis("", "category"),
        (Series("points", "", ratio, names, 0, low, high),),
        (Mark("x", 1.0, "No change"),),
    )
