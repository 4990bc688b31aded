"""What the records cannot support."""

from collections.abc import Iterator

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.inference.association import on_unused_conditions
from engine.methods.three_state.covariates import Covariates
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND
from engine.methods.three_state.tables.inspections import states, totals

_FEW, _RARE, _FAR = 10, 3, 8
AFTER_SELECTION = (
    "The conditions were picked using these same records, so their effects tend to be overstated and every range is "
    "too narrow."
)


def on_states(table: Table, settings: ThreeStateSettings) -> Iterator[Note]:
    """Too few units in some state to learn a stay from, and a scale that seems to run backwards."""
    sound, degraded, failed = totals(table)
    held = "scale_2" in settings.parameters
    source = "the expert's view" if settings.priors.degraded else "the prior"
    source = "very little" if settings.estimator == "mle" else source
    advice = "" if settings.priors.degraded else " Add an expert's view of that stay if you can."
    if not degraded + failed:
        text = "Every part was sound. The records show only that life is not short; the dates rest on the prior."
        yield Note("no_failures", "warning", text)
    elif not failed:
        text = (
            "No part was found failed, so the records show only that the degraded stay is not short. Every failure "
            f"date rests on {'the values that you fixed.' if held else source + '.' + advice}"
        )
        yield Note("no_failures", "warning", text)
    elif failed < _FEW and not held:
        text = (
            f"Only {wording.count(failed, 'part')} {'was' if failed == 1 else 'were'} found failed, which says little "
            f"about how long a degraded part lasts. The failure dates lean on {source}.{advice}"
        )
        yield Note("few_failures", "warning", text)
    if (degraded + failed and not sound) or (failed and not degraded):
        missing = "degraded" if sound else "sound"
        text = f"No part was found {missing}, so the records show only that this stay is short. Check the grades."
        yield Note("state_unseen", "warning", text)
    if len(np.unique(table.floats("time"))) == 1 and not {"shape_1", "shape_2"} <= set(settings.parameters):
        text = "Every part was inspected at one age, so how the risk changes with age comes from the prior alone."
        yield Note("prior_dominates", "warning", text)
    if _correlation(table.floats("time"), states(table), table) * np.sqrt(sound + degraded + failed) < -2:
        text = (
            "Older parts have better grades than younger ones. Check on the data page that the scale is not the "
            "wrong way round."
        )
        yield Note("grades_reversed", "warning", text)


def on_ages(table: Table) -> Iterator[Note]:
    """One mistyped age can decide the shapes."""
    ages = table.floats("time")
    if len(ages) > _FEW and (far := ages > _FAR * np.quantile(ages, 0.9, method="lower")).any():
        text = (
            f"{table.file}: the age on line {wording.listing(map(str, table.lines[far]))} is over {_FAR} times that of "
            "nine parts in ten, and sways the whole fit. Check it, and its unit."
        )
        yield Note("outlying_age", "warning", text)


def on_spare_columns(table: Table, settings: ThreeStateSettings) -> Iterator[Note]:
    """Columns that go with a part's grade for its age, where no condition is in use or was searched for."""
    if settings.covariates or settings.screened or "count" in table.frame or not np.ptp(table.floats("time")):
        return
    ages, state = table.frame["time"].rank().to_numpy(), states(table)
    worse = state - np.polyval(np.polyfit(ages, state, 1), ages)
    if np.ptp(state):
        yield from on_unused_conditions(table, np.arange(len(table)), worse, ())


def _correlation(first: Floats, second: Ints, table: Table) -> float:
    if not np.ptp(first) or not np.ptp(second):
        return 0.0
    spread = np.cov(first, second, aweights=table.floats("count", 1), ddof=0)
    return float(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1]))


def separating(records: Fitted, among: Flags) -> list[str]:
    """The terms that split the states with no overlap, so that the records set no upper limit on their effect."""
    assert records.looks
    covariates, state, separating_terms = records.covariates, states(records.looks), []
    matrix = covariates.matrix[records.looks.frame["place"].to_numpy()]
    if len(set(state)) < 2:
        return []
    for term in np.flatnonzero(among):
        for values in (matrix[:, term], -matrix[:, term]):
            highest = [values[state <= code].max(initial=-np.inf) for code in (SOUND, DEGRADED)]
            lowest = [values[state >= code].min(initial=np.inf) for code in (DEGRADED, FAILED)]
            in_order = highest[0] < lowest[0] and highest[1] < lowest[1]
            if in_order or highest[1] <= lowest[0]:
                separating_terms.append(covariates.design.names[term])
    return list(dict.fromkeys(separating_terms))


def on_levels(covariates: Covariates) -> Iterator[Note]:
    """A value of a category that hardly any part has is often a slip of the pen."""
    categories = {factor.name for factor in covariates.design.factors if factor.law == "category"}
    terms = zip(covariates.design.names, covariates.owners, covariates.counts @ covariates.matrix, strict=True)
    if rare := [name for name, owner, units in terms if owner in categories and units < _RARE]:
        text = f"Under {_RARE} parts have {wording.listing(rare)}, too few to show an effect. Check the spelling."
        yield Note("rare_category", "warning", text)


def on_separation(names: list[str]) -> Iterator[Note]:
    """A warning on terms that separate the grades, for a Bayesian fit, which the prior keeps finite."""
    if names:
        text = (
            f"{wording.quoted(names)} separates the grades perfectly, so the records set no limit on its effect: the "
            "size shown comes from the prior. Check that it is a cause of wear, and not a result of it."
        )
        yield Note("separation", "warning", text)
