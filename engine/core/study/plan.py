"""The `[plan]` section: how the fleet is to be maintained and stocked. Nothing here changes a fit."""

import datetime as dt
import itertools
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from engine.core.study.section import Amount, Chance, Day, Moment, Positive, Section, Word, moment

Count = Annotated[int, Field(ge=0, le=10**9)]
Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
MONDAY_TO_FRIDAY = WEEKDAYS[:5]
"""The working days with which a study starts on the page."""


class Shutdown(Section):
    """A day on which jobs can be done, with any caps on them."""

    date: Day
    jobs: Annotated[int, Field(ge=0)] | None = None
    hours: Amount | None = None
    money: Amount | None = None


class Forced(Section):
    """A job that the user insists on."""

    asset: Word
    date: Day


class Barred(Section):
    """A job that the user rules out: on one day, or with no date, ever."""

    asset: Word
    date: Day | None = None


class Load(Section):
    """Other conditions from some day on: for one asset, or with none named, for all."""

    asset: Word | None = None
    start: Day | None = None
    values: Annotated[dict[str, float | str], Field(min_length=1)]


class OpenOrder(Section):
    """Parts already ordered, and the day on which they are due."""

    date: Day
    quantity: Count


class Receipt(Section):
    """Parts that have arrived."""

    date: Day
    quantity: Count
    in_count: bool = False
    """Whether a count made on the same day already holds them."""


class StockCount(Section):
    """When `on_hand` was counted. From then on, the shelf follows from receipts and jobs."""

    date: Day
    after: tuple[Word, ...] = ()
    """The assets whose jobs, marked on that same day, were done before the count."""


class Plan(Section):
    """The rule, the costs, and what limits the work."""

    as_of: Moment | None = None
    horizon_days: Annotated[int, Field(ge=1, le=18_300)] = 365
    usage_per_day: Positive | None = None
    rule: str = "reliability"
    """One of those that the planning strategies offer."""
    threshold: Chance = 0.9
    threshold_on: Literal["mean", "lower"] = "mean"
    unseen_risk: Chance = 0.05
    planned_cost: Amount | None = None
    failure_cost: Amount | None = None
    currency: Annotated[str, Field(max_length=8)] = ""
    current_interval: Positive | None = None
    discount_rate: Annotated[float, Field(ge=0, le=1)] | None = None
    """A year: money a year off is worth 1 / (1 + rate)."""
    yearly_budget: Amount | None = None
    inspection_cost: Amount | None = None
    max_unavailable: Chance | None = None
    job_hours: Amount | None = None
    work_days: tuple[Weekday, ...] = WEEKDAYS
    days_off: Annotated[tuple[Day, ...], Field(max_length=5_000)] = ()
    jobs_per_day: Annotated[Count, Field(ge=1)] | None = None
    lead_time_days: Annotated[int, Field(ge=0, le=3_660)] = 30
    service_level: Chance = 0.95
    period: Literal["week", "month", "quarter"] = "month"
    budget_period: Literal["month", "year"] = "month"
    shutdowns: Annotated[tuple[Shutdown, ...], Field(max_length=110)] = ()
    budget: Amount | None = None
    setup_cost: Amount | None = None
    forced: tuple[Forced, ...] = ()
    barred: tuple[Barred, ...] = ()
    loads: Annotated[tuple[Load, ...], Field(max_length=200)] = ()
    overhauls: Annotated[tuple[Positive, ...], Field(max_length=200)] = ()
    overhaul_interval: Positive | None = None
    set_cost: Amount | None = None
    set_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    stock_number: Word = ""
    on_hand: Count = 0
    counted: StockCount | None = None
    open_orders: tuple[OpenOrder, ...] = ()
    receipts: tuple[Receipt, ...] = ()
    pack_size: Annotated[Count, Field(ge=1)] = 1
    parts_per_job: Annotated[int, Field(ge=1, le=10_000)] = 1
    part_cost: Amount | None = None
    holding_cost: Amount | None = None
    shortage_cost: Amount | None = None
    downtime_cost: Amount | None = None
    """Per asset and day. With it, a failed asset that finds no spare waits for one."""
    stock_level: Count | None = None
    stock_budget: Amount | None = None
    repair_days: Annotated[int, Field(ge=1, le=3_660)] | None = None
    repair_yield: Annotated[float, Field(ge=0, le=1)] = 1.0
    end_of_service: Day | None = None

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if not self.work_days:
            raise ValueError('With no working day, no job can be done. Give work_days one at least, such as "Mon".')
        dates = [shutdown.date for shutdown in self.shutdowns]
        if twice := [date for date in dates if dates.count(date) > 1]:
            raise ValueError(f"There are two shutdowns on {twice[0]}. Keep one, with their caps added up.")
        if any(later <= earlier for earlier, later in itertools.pairwise(self.overhauls)):
            raise ValueError("The ages of a new assembly's overhauls must rise. Give its total age at each, in order.")
        for job in self.forced:
            if any(bar.asset == job.asset and bar.date in (None, job.date) for bar in self.barred):
                raise ValueError(f'The job on "{job.asset}" on {job.date} is both forced and barred. Remove one.')
        return self

    @property
    def now(self) -> dt.datetime:
        """The moment at which the plan starts."""
        return moment(self.as_of or dt.date.today())

    @property
    def today(self) -> dt.date:
        """The first day of the plan."""
        return self.now.date()

    @property
    def days_simulated(self) -> int:
        """The horizon, and at least one lead time or repair."""
        return max(self.horizon_days, self.lead_time_days, self.repair_days or 0)

    def day_of(self, date: dt.date) -> int:
        """How many days into the plan a date is."""
        return (date - self.today).days

    @property
    def open_shutdowns(self) -> list[Shutdown]:
        """The shutdowns within the horizon, in order."""
        within = (shutdown for shutdown in self.shutdowns if 0 <= self.day_of(shutdown.date) < self.horizon_days)
        return sorted(within, key=lambda shutdown: shutdown.date)

    @property
    def reach_days(self) -> int:
        """How long a part that gets no slot must last: to the first shutdown past the horizon, if one is known."""
        later = [day for stop in self.shutdowns if (day := self.day_of(stop.date)) >= self.horizon_days]
        return min(*later, 18_300) if later else self.horizon_days

    def until_end_of_service(self) -> Self:
        """A copy that looks no further than the assets stay in service."""
        if self.end_of_service is None or (days := self.day_of(self.end_of_service)) <= 0:
            return self
        shutdowns = [stop for stop in self.shutdowns if stop.date <= self.end_of_service]
        # Work still needs a shutdown, and a part left in place need last only to the end.
        if len(shutdowns) < len(self.shutdowns) and all(stop.date != self.end_of_service for stop in shutdowns):
            shutdowns.append(Shutdown(date=self.end_of_service))
        return self.changed(horizon_days=min(self.horizon_days, days), shutdowns=shutdowns)

    def forcing(self, asset: str, date: dt.date) -> Self:
        """A copy in which this job is done, whatever was said of it before."""
        barred = [bar for bar in self.barred if bar.asset != asset or bar.date not in (None, date)]
        return self.changed(barred=barred, forced=list(dict.fromkeys([*self.forced, Forced(asset=asset, date=date)])))

    def barring(self, asset: str, date: dt.date | None) -> Self:
        """A copy in which this job, or with no date every job on the asset, is not done."""
        forced = [job for job in self.forced if job.asset != asset or date not in (None, job.date)]
        return self.changed(forced=forced, barred=list(dict.fromkeys([*self.barred, Barred(asset=asset, date=date)])))
