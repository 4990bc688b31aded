"""The figures that several strategies put at the top of a page."""

import numpy as np

from engine.core import wording
from engine.core.display.headlines import range_of
from engine.core.display.report import Headline
from engine.core.fit import named
from engine.planning.part_plan import PartPlan

NO_STOCK = Headline("Spares for failures", "Unknown", "Needs the use per day")


def span(part: PartPlan) -> str:
    """The horizon in words."""
    return wording.span(part.plan.horizon_days)


def expected(label: str, part: PartPlan, name: str, help: str = "") -> Headline:
    """A simulated count from the summary, with its range."""
    if np.isnan((row := named(part.spares.totals, name)).estimate):
        return Headline(label, "Unknown", "Needs the use per day")
    value = f"{row.estimate:,.0f}" if row.estimate >= 10 else wording.number(row.estimate, 2)
    why = f"{help} The count falls in its 90% range nine times in ten.".strip()
    return Headline(label, value, range_of(row.low, row.high, "{:,.0f}".format), why)


def planned_jobs(part: PartPlan) -> Headline:
    """The jobs that have a date."""
    jobs = int((~np.isnan(part.jobs.day)).sum())
    return Headline("Planned jobs", f"{jobs:,}", f"In {span(part)}", "An asset that falls due twice counts twice.")


def cost(part: PartPlan) -> tuple[Headline, ...]:
    """The cost of the horizon, or nothing where the costs are not given."""
    if not np.isfinite((row := named(part.spares.totals, "expected_cost")).estimate):
        return ()
    within = f"{wording.number(row.low)} to {wording.number(row.high)}" if row.low < row.high else ""
    why = f"Of jobs and failures in {span(part)}, with its 90% range."
    return (Headline("Cost", wording.money(row.estimate, part.plan.currency), within, why),)


def needs_usage(part: PartPlan) -> str:
    """Why there is no stock yet."""
    return f"Demand has no dates until the use per day is known. Give the {part.unit} per day below."
