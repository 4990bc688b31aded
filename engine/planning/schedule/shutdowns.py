"""Jobs on assets that can be worked on only at a shutdown."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import dates
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.policy import job_day
from engine.planning.policy.renewal import IN_SERVICE
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.schedule.scope import choose_scope

CAPS = ("jobs", "hours", "money")
_NUISANCE = 1e-5
"""Under a threshold, what a job counts for beside a failure while overdue: enough to avoid needless ones."""
_MOST_ARCS, _DAYS_PER_FAILURE, _DAYS_UNDER_WAY = 30_000_000, 30, 7


def needs(timing: Timing) -> Floats:
    """Per kind of cap and asset, what one job uses. NaN where that is not known."""
    fleet = timing.forecast.fleet
    costs = timing.job_costs(np.arange(len(fleet)), np.zeros(len(fleet), dtype=bool))
    return np.array([np.ones(len(fleet)), fleet.setting("job_hours", timing.plan), costs])


def used_up(timings: Iterable[Timing], plan: Plan) -> Floats:
    """Per kind of cap and shutdown, what the jobs that are marked as done have used of it."""
    today = sum((np.nan_to_num(_done(timing)).sum(axis=1) for timing in timings), np.zeros(len(CAPS)))
    return np.outer(today, _days(plan) == 0)


def _done(timing: Timing) -> Floats:
    """Per kind of cap, what each of today's replacements that needed a shutdown has used."""
    fleet, done = timing.forecast.fleet, timing.done_today[timing.needs_shutdown[timing.done_today]]
    hours, money = (fleet.setting(key, timing.plan)[done] for key in ("job_hours", "planned_cost"))
    return np.array([np.ones(len(done)), hours, money])


def _days(plan: Plan) -> Floats:
    return np.array([plan.day_of(shutdown.date) for shutdown in plan.open_shutdowns], dtype=float)


def caps_of(plan: Plan) -> Floats:
    """The caps, per kind of cap and shutdown; infinite where there is none."""
    caps = [[getattr(shutdown, kind) for shutdown in plan.open_shutdowns] for kind in CAPS]
    return np.nan_to_num(np.array(caps, dtype=float), nan=np.inf, posinf=np.inf)


@dataclass(frozen=True)
class Bids:
    """What the assets of one fleet stand to lose by each way through the shutdowns. See `choose_scope`."""

    assets: Ints
    names: Texts
    cost: Floats
    forced: Flags
    use: Floats
    worth: float
    """What one unit of `cost` is in money; NaN if that is not known."""

    def settled(self, kept: Jobs, stopped: Ints, plan: Plan) -> "Bids":
        """With the jobs in `kept` taken as forced, and no other for the assets in `stopped`."""
        days, forced = _days(plan)[: self.forced.shape[1]], self.forced.copy()
        for asset, day in zip(kept.asset, kept.day, strict=True):
            forced[np.ix_(self.assets == asset, days == day)] = True
        closed = np.pad(np.isin(self.assets, stopped)[:, None] & ~forced, ((0, 0), (1, 1)))
        return replace(self, forced=forced, cost=np.where(closed[:, None, :], np.inf, self.cost))


def bids_of(timing: Timing, slot_costs: Callable[[Ints, Floats], tuple[Floats, float]]) -> Bids | None:
    """None where no asset waits for a shutdown, or none comes."""
    fleet, plan, days = timing.forecast.fleet, timing.plan, _days(timing.plan)
    if not len(assets := _waiting(timing)) or not len(days):
        return None
    forced = np.array([[day in timing.forced.get(asset, ()) for day in days] for asset in assets.tolist()], dtype=bool)
    if len(assets) * (len(days) + 2) ** 2 > _MOST_ARCS:
        raise InputError(f"{len(days)} shutdowns are too many for {len(assets):,} assets. Shorten the horizon.")
    use, caps = needs(timing)[:, assets], caps_of(plan)
    wanted = np.isfinite(timing.policy.first[assets]) | np.isfinite(timing.policy.interval[assets])
    for kind, key, label in ((1, "job_hours", "crew hours of a job"), (2, "planned_cost", "cost of a planned job")):
        if np.isfinite(caps[kind]).any() and np.isnan(use[kind, wanted | forced.any(axis=1)]).any():
            raise InputError(
                f"A shutdown's cap needs the {label}, for every asset. Give it (in a study file: `{key}`)."
            )
    cost, worth = slot_costs(assets, days)
    for place, asset in enumerate(assets.tolist()):
        if timing.barred or not wanted[place]:
            closed = [(asset, day) in timing.barred or not wanted[place] for day in days] & ~forced[place]
            cost[place, :, 1:-1][:, closed] = np.inf
    return Bids(assets, fleet.names[assets], cost, forced, np.nan_to_num(use), worth)


def _waiting(timing: Timing) -> Ints:
    return np.flatnonzero(timing.needs_shutdown & ~timing.left_alone & ~np.isnan(timing.forecast.fleet.usage_per_day))


def award(bids: Mapping[str, Bids], plan: Plan, done: Floats) -> tuple[dict[str, Jobs], tuple[Note, ...]]:
    """Fill what is left of each shutdown, after `done` (see `used_up`), with the jobs that do most good.

    A fleet that leaves service early knows only the first shutdowns.
    """
    if not (fleets := list(bids.values())):
        return {}, ()
    days, caps, sizes = _days(plan), caps_of(plan), [len(fleet.assets) for fleet in fleets]
    known = [fleet.worth for fleet in fleets if np.isfinite(fleet.worth) and fleet.worth != 1]
    cost, forced = np.full((sum(sizes), len(days) + 2, len(days) + 2), np.inf), np.zeros((sum(sizes), len(days)), bool)
    for fleet, rows in zip(fleets, np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1]), strict=True):
        nodes = np.r_[: fleet.forced.shape[1] + 1, len(days) + 1]
        cost[np.ix_(rows, nodes, nodes)] = fleet.cost * np.nan_to_num(fleet.worth, nan=np.median(known or [1.0]))
        forced[rows, : fleet.forced.shape[1]] = fleet.forced
    use, names = np.hstack([fleet.use for fleet in fleets]), np.concatenate([fleet.names for fleet in fleets])
    chosen, wished, proven = choose_scope(cost, forced, use, np.maximum(caps - done, use @ forced))
    picks = (np.nonzero(picked) for picked in np.split(chosen, np.cumsum(sizes)[:-1]))
    jobs = [Jobs(fleet.assets[row], days[shutdown]) for fleet, (row, shutdown) in zip(fleets, picks, strict=True)]
    return dict(zip(bids, jobs, strict=True)), tuple(_notes(plan, names, use, done, forced, chosen, wished, proven))


def under_way(timing: Timing) -> Iterator[Note]:
    """A shutdown has one date, so the jobs of its earlier days cannot be told from other work."""
    plan, places = timing.plan, timing.forecast.fleet.places
    if not np.isfinite(caps_of(plan)[:, _days(plan) == 0]).any():
        return
    stopped = {shutdown.date for shutdown in plan.shutdowns}
    done = [
        event.asset
        for event in timing.events
        if event.what == "replaced" and -_DAYS_UNDER_WAY <= plan.day_of(event.date) < 0 and event.date not in stopped
    ]
    if names := sorted({name for name in done if name in places and timing.needs_shutdown[places[name]]}):
        text = (
            f"The work on {wording.listing(names)} is marked as done in the week before the shutdown on "
            f"{wording.day(plan.today)}, and does not count against its caps. If it was part of it, lower them."
        )
        yield Note("cap_uncounted", "warning", text)


def no_shutdown(timing: Timing) -> tuple[Note, ...]:
    """The warning for a fleet whose assets wait for a shutdown when none comes."""
    text = "No shutdown falls within the horizon, so assets that need one get no planned jobs."
    return (Note("no_shutdown", "warning", text),) if len(_waiting(timing)) else ()


def plan_shutdowns(bids: Bids | None, timing: Timing) -> Jobs:
    """The jobs at shutdowns of a fleet that has them to itself."""
    if bids is None:
        return replace(Jobs.of([]), notes=no_shutdown(timing))
    awarded, notes = award({"": bids}, timing.plan, used_up([timing], timing.plan))
    return replace(awarded[""], notes=notes)


@dataclass(frozen=True)
class Arcs:
    """Each asset's stretches from one node (today, a shutdown or the end) to another, as arrays that broadcast."""

    asset: Ints
    fitted: Floats
    end: Floats
    is_job: Flags
    waiting: Floats
    """The failures of a part with no life left. The renewal equation has it replaced at once, but in fact it waits."""

    @classmethod
    def of(cls, cache: ForecastCache, assets: Ints, days: Floats, last_day: int) -> "Arcs":
        """For shutdowns on `days`."""
        asset, end, fitted = assets[:, None, None], np.r_[0, days, last_day], np.r_[IN_SERVICE, days, last_day][:, None]
        waiting = cache.spent[asset] * (fitted == IN_SERVICE) * end / _DAYS_PER_FAILURE
        return cls(asset, fitted, end, np.r_[False, np.ones(len(days), dtype=bool), False], waiting)


def failures_while_overdue(cache: ForecastCache, timing: Timing, assets: Ints, days: Floats) -> tuple[Floats, float]:
    """Per asset and arc, weighted by their cost; and the mean cost of a failure, or NaN."""
    last_day = timing.plan.reach_days
    arcs, renewals = Arcs.of(cache, assets, days, last_day), cache.renewals(last_day)
    asset, fitted, end, since = arcs.asset, arcs.fitted, arcs.end, np.maximum(arcs.fitted, 0.0)
    due = np.where(fitted == IN_SERVICE, timing.first_due[asset], job_day(since, timing.life_allowed(asset, since)))
    overdue = renewals.failures(asset, fitted, end) - renewals.failures(asset, fitted, np.minimum(due, end))
    failure = cache.forecast.fleet.setting("failure_cost", timing.plan)
    mean = float(failure.mean()) if (failure > 0).all() else np.nan
    weight = 1.0 if np.isnan(mean) else failure[asset] / mean
    return weight * (overdue + arcs.waiting) + _NUISANCE * arcs.is_job * (2 - end / last_day), mean


def _notes(
    plan: Plan, names: Texts, use: Floats, done: Floats, forced: Flags, chosen: Flags, wished: Flags, proven: bool
) -> Iterator[Note]:
    amounts = (
        partial(wording.count, one="job"),
        partial(wording.count, one="crew hour"),
        partial(wording.money, currency=plan.currency),
    )
    caps = caps_of(plan)
    for index, shutdown in enumerate(plan.open_shutdowns):
        when = f"The shutdown on {wording.day(shutdown.date)}"
        for kind, unit in enumerate(amounts):
            cap, needed = caps[kind, index], use[kind] @ forced[:, index]
            limit = f"its cap of {wording.exact(cap)}" if np.isfinite(cap) else ""
            if used := done[kind, index]:
                cap, limit = max(cap - used, 0), f"{limit}, of which the work already done has used {unit(used)}"
            if needed > cap + 1e-9:
                text = (
                    f"{when} cannot keep to {limit}: the forced jobs alone need {unit(needed)}. "
                    "Undo one, or raise the cap."
                )
                yield Note("cap_exceeded", "warning", text)
            elif (wished[:, index] & ~chosen[:, index]).any() and (asked := use[kind] @ wished[:, index]) > cap + 1e-9:
                lost = names[wished[:, index] & ~chosen[:, index]]
                text = (
                    f"{when} would need {unit(asked)} to do all that the rule asks, over {limit}. "
                    f"Left out of it: {wording.listing(lost)}."
                )
                yield Note("cap_reached", "warning", text)
                break
    if plan.day_of(max(each.date for each in plan.shutdowns)) < plan.horizon_days:
        text = (
            "No shutdown is given past the horizon, so parts left in place are assumed to be replaceable when it "
            "ends. If they are not, add the next shutdown, however far off."
        )
        yield Note("last_shutdown", "info", text)
    if not proven:
        text = (
            "The search for the best scope was stopped after 20 seconds. The scope keeps to the caps, but may not "
            "be the best."
        )
        yield Note("scope_not_proven", "info", text)


def shutdowns_table(timing: Timing, jobs: Jobs) -> pd.DataFrame:
    """A row per shutdown of the horizon: what it holds, with the jobs already done in it, beside its caps."""
    plan, counted = timing.plan, timing.needs_shutdown[jobs.asset]
    days, caps, done = _days(plan), caps_of(plan), _done(timing).sum(axis=1)
    use = np.vstack([needs(timing)[:2, jobs.asset], timing.job_costs(jobs.asset, jobs.is_first)])
    columns = {}
    for kind, name in enumerate(CAPS):
        columns[name] = np.array([use[kind, counted & (jobs.day == day)].sum() for day in days])
        columns[name][days == 0] += done[kind]
        columns[f"{name}_cap"] = np.where(np.isfinite(caps[kind]), caps[kind], np.nan)
    return pd.DataFrame({"date": dates(plan, days), **columns})
