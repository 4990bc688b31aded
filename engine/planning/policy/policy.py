"""When each part is due, and what a job and a failure cost. A strategy makes these; scheduling reads them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import whole_days


@dataclass(frozen=True)
class Policy:
    """Due points in units of age. They are infinite where no job is ever planned."""

    first: Floats
    """Per asset: the further use after which the present part is due."""
    interval: Floats
    """Per place in the forecast's replacements: the age at which a later part is due."""
    typical_interval: float
    """The age at which a part at the usual conditions is due."""
    notes: tuple[Note, ...] = ()
    interval_after: Callable[[Ints, Floats], Floats] | None = None
    """Where the interval changes as an asset ages: from assets and the days of their jobs, the use until the next."""
    job_costs: Callable[[Ints, Flags], Floats] | None = None
    """Where a job does not cost `planned_cost`: from assets and whether it is their first job, what it costs."""

    @classmethod
    def never(cls, forecast: Forecast, *notes: Note) -> "Policy":
        """No job at all."""
        assets = len(forecast.fleet)
        return cls(np.full(assets, np.inf), np.full(assets * len(forecast.eras), np.inf), np.inf, notes)


@dataclass(frozen=True)
class Costs:
    """Per asset, the cost of a planned job and of a failure."""

    planned: Floats
    failure: Floats

    @classmethod
    def of(cls, fleet: Fleet, plan: Plan) -> "Costs | None":
        """None unless every asset has both."""
        planned, failure = fleet.setting("planned_cost", plan), fleet.setting("failure_cost", plan)
        stated = len(fleet) or None not in (plan.planned_cost, plan.failure_cost)
        return cls(planned, failure) if stated and not np.isnan(planned + failure).any() else None

    def typical(self, plan: Plan) -> tuple[Floats, Floats]:
        """The plan's own two costs, or where it has none, the middle of the assets'."""
        pairs = (plan.planned_cost, self.planned), (plan.failure_cost, self.failure)
        planned, failure = (np.array([np.median(costs) if stated is None else stated]) for stated, costs in pairs)
        return planned, failure


def job_day(renewed: Floats, days_to_due: Floats) -> Floats:
    """The day of the job on a part renewed at some time: its due day, rounded down unless that leaves it no life."""
    due = renewed + days_to_due
    return np.where(days_to_due >= 1, whole_days(due), due)
