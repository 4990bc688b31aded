"""The method's own result tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.display.report import Columns, Report, ResultTable
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.predictive import Predictive
from engine.core.study.plan import Plan
from engine.methods.degradation import paper
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.state import WearState

_LAST_DAY = 60_000
UNIT_COLUMNS: Columns = {
    "unit": ("Test unit", "text"),
    **{name: (name, "number") for name in paper.NAMES},
    "alpha_factor": ("Factor for alpha", "number"),
    "beta_factor": ("Factor for beta", "number"),
    "alpha_at_use": ("alpha in use", "number"),
    "beta_at_use": ("beta in use", "number"),
}
PRIOR_COLUMNS: Columns = {
    "parameter": ("Parameter", "text"),
    "family": ("Family", "text"),
    "anderson_darling": ("Anderson-Darling", "thousandths"),
    "mean": ("Mean", "number"),
    "sd": ("Standard deviation", "number"),
    "used": ("Used", "text"),
}


def averaged(curves: WearCurves) -> Predictive:
    """The curves averaged over every draw."""
    return Predictive(curves, np.arange(len(curves.c))[:, None])


def wear_columns(unit: str) -> Columns:
    """The headings and formats of the `wear` result table."""
    return {
        "asset": ("Asset", "text"),
        "next_reading_date": ("Read again by", "date"),
        "next_reading_age": (f"Or by age ({unit})", "age"),
        "unseen_risk": ("Past the limit today", "percent"),
        "reading": ("Last reading", "number"),
        "read_at": (f"At age ({unit})", "age"),
        "limit": ("Limit", "number"),
        "used": ("Allowance used", "percent"),
    }


def wear_table(state: WearState, plan: Plan) -> pd.DataFrame:
    """The `wear` table of a process."""
    limit = state.limits[0]
    read_at, reading = (
        np.array([(life.age[-1], life.value[-1]) if life else (np.nan, np.nan) for life in state.service.present])
        .reshape(-1, 2)
        .T
    )
    used = (reading - state.starts) / (limit - state.starts)
    return next_readings(state.service.fleet, averaged(state.current), read_at, reading, limit, used, plan)


def on_parts(names: Texts, past: Flags, unseen_risk: Floats, is_read: Flags) -> Iterator[Note]:
    """The notes on parts that are past their limit, that may be, and that have no reading."""
    if past.any():
        text = f"The last reading of {wording.listing(names[past])} is at or past the limit, so the work is due now."
        yield Note("past_limit", "warning", text)
    if len(unseen := names[~past & (unseen_risk > 0.5)]):
        text = f"{wording.listing(unseen)} may well have passed the limit unseen. Take a reading before you decide."
        yield Note("reading_overdue", "warning", text)
    if len(unread := names[~is_read]):
        text = f"The part in {wording.listing(unread)} has no reading, so it gets the forecast of parts in general."
        yield Note("no_readings", "info", text)


def next_readings(
    fleet: Fleet, curves: Predictive, read_at: Floats, reading: Floats, limit: Floats, used: Floats, plan: Plan
) -> pd.DataFrame:
    """Each part's last reading, and how long the next can wait before the chance of an unseen crossing is too high."""
    use = curves.use_until(1 - plan.unseen_risk)
    with np.errstate(divide="ignore", invalid="ignore"):
        days = np.floor(np.where(use > 0, use / fleet.usage_per_day, 0))
    table = pd.DataFrame(
        {
            "asset": fleet.names,
            "read_at": read_at,
            "reading": reading,
            "limit": limit,
            "used": used,
            "unseen_risk": 1 - curves.reliability(0.0),
            "next_reading_age": np.where(np.isfinite(use), fleet.age + use, np.nan),
            "next_reading_date": pd.Timestamp(plan.today)
            + pd.to_timedelta(np.where(days < _LAST_DAY, days, np.nan), "D"),
        }
    )
    return table.iloc[np.lexsort((-table["unseen_risk"], use, np.nan_to_num(days, nan=np.inf)))].reset_index(drop=True)


def wear_report(table: pd.DataFrame, plan: Plan) -> Report:
    """Which readings cannot wait."""
    days = (table["next_reading_date"] - pd.Timestamp(plan.today)).dt.days
    aim = f"To keep the chance of passing the limit unseen under {wording.percent(plan.unseen_risk)}"
    waiting = table[~(table["used"] >= 1)]
    now, soon = waiting["asset"][days == 0], waiting[(days[waiting.index] > 0)]
    clauses = [f"read {wording.listing(now)} now"] if len(now) else []
    if len(soon):
        clauses.append(f"read {soon['asset'].iloc[0]} by {wording.day(soon['next_reading_date'].iloc[0])}")
    past = table["asset"][table["used"] >= 1]
    first = f"Already past the limit: {wording.listing(past)}. " if len(past) else ""
    return Report(f"{first}{aim}, {', then '.join(clauses) or 'read each part by the age below'}.")


def priors_table(state: WearState) -> pd.DataFrame:
    """The four candidates for each parameter on the paper's route, the best first."""
    units, used = paper.units_of(state.fit), {(prior.parameter, prior.family) for prior in state.priors}
    rows = [
        (
            name,
            p.family,
            p.anderson_darling,
            p.distribution.mean(),
            p.distribution.std(),
            ("yes" if (name, p.family) in used else ""),
        )
        for name in paper.NAMES
        for p in paper.candidates(name, units[f"{name}_at_use"].to_numpy())
    ]
    return pd.DataFrame(rows, columns=list(PRIOR_COLUMNS))


def own_tables(state: WearState, plan: Plan) -> tuple[ResultTable, ...]:
    """`wear`, and on the paper's route `test_units` and `priors`."""
    tables = [
        ResultTable(
            "wear",
            "Next readings",
            "panel",
            wear_columns(state.data.unit),
            partial(wear_table, state, plan),
            partial(wear_report, plan=plan),
        )
    ]
    if state.settings.by_paper:
        tables += [
            ResultTable(
                "test_units",
                "Test units",
                "panel",
                UNIT_COLUMNS,
                partial(paper.units_of, state.fit),
                lambda _: Report(""),
            ),
            ResultTable(
                "priors", "Candidate priors", "panel", PRIOR_COLUMNS, partial(priors_table, state), lambda _: Report("")
            ),
        ]
    return tuple(tables)
