"""From the jobs that the rules ask for to those that are done: the budget, the slots that it frees, and set-ups."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats
from engine.core.progress import checkpoint
from engine.core.study.plan import Plan
from engine.planning.part_plan import PartPlan
from engine.planning.plant import budget
from engine.planning.plant.crew import Crew
from engine.planning.plant.grouping import Grouped
from engine.planning.schedule import shutdowns
from engine.planning.schedule.jobs import Jobs

_ROUNDS_OF_SAVING, _ROUNDS_OF_SLOTS = 3, 6

type Group = Callable[[Mapping[str, Jobs]], dict[str, Grouped]]


@dataclass(frozen=True)
class Funded:
    """By part: the jobs asked for, and those that are done. `funding` is None where there is no budget."""

    asked: Mapping[str, Jobs]
    grouped: Mapping[str, Grouped]
    funding: budget.Funding | None = None
    unfunded: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The assets whose later jobs were cut."""


def afforded(
    parts: Mapping[str, PartPlan],
    asked: Mapping[str, Jobs],
    bids: Mapping[str, shutdowns.Bids],
    plan: Plan,
    group: Group,
    crew: Crew,
) -> Funded:
    """A shutdown's slot whose job the budget cuts is offered to the next job, which a cheaper one may still fill."""
    if plan.budget is None and not crew.allowed:
        return Funded(asked, group(asked))
    funded = _with_savings(parts, asked, budget.offers_of(parts, asked), plan, group, crew)
    done = shutdowns.used_up((part.timing for part in parts.values()), plan)
    for rounds in range(_ROUNDS_OF_SLOTS):
        checkpoint(rounds / _ROUNDS_OF_SLOTS, "Sharing out the budget")
        assert funded.funding
        paid = funded.funding.funded
        offered = _offered_again(funded.asked, paid, bids, plan, done)
        if not any(map(len, offered.values())):
            break
        more = {name: Jobs.of([jobs, offered.get(name, Jobs.of([]))]) for name, jobs in funded.asked.items()}
        offers = budget.offers_of(parts, more).assign(
            cut=np.concatenate([_among(more[name], funded.asked[name].only(~paid[name])) for name in parts]),
            stands_in=np.concatenate([~_among(more[name], asked[name]) for name in parts]),
        )
        funded = _with_savings(parts, more, offers, plan, group, crew)
    return funded


def _among(jobs: Jobs, others: Jobs) -> Flags:
    known = set(zip(others.asset, others.day, strict=True))
    return np.array([job in known for job in zip(jobs.asset, jobs.day, strict=True)], dtype=bool)


def _offered_again(
    asked: Mapping[str, Jobs], paid: Mapping[str, Flags], bids: Mapping[str, shutdowns.Bids], plan: Plan, done: Floats
) -> dict[str, Jobs]:
    """The further jobs that fit at the shutdowns, once the paid ones stay and the assets with a cut one get no more."""
    kept = {name: asked[name].only(paid[name]) for name in bids}
    stopped = {name: asked[name].asset[~paid[name]] for name in bids}
    if not any(np.isin(stopped[name], claims.assets).any() for name, claims in bids.items()):
        return {}
    awarded, _ = shutdowns.award(
        {name: bids[name].settled(kept[name], stopped[name], plan) for name in bids}, plan, done
    )
    return {name: jobs.only(~_among(jobs, kept[name])) for name, jobs in awarded.items()}


def _with_savings(
    parts: Mapping[str, PartPlan],
    asked: Mapping[str, Jobs],
    offers: pd.DataFrame,
    plan: Plan,
    group: Group,
    crew: Crew,
) -> Funded:
    """What shared set-ups save pays for more jobs, which may save more again. Offers that were cut stay so."""
    saved, best = 0.0, None
    for _ in range(_ROUNDS_OF_SAVING):
        funding = budget.fund(parts, offers, plan, saved)
        paid = {name: jobs.only(funding.funded[name]) for name, jobs in asked.items()}
        is_whole = all(kept.all() for kept in funding.funded.values())
        grouped = group(paid if is_whole else crew.closed_up(paid))
        saves = sum(float(given.saved.sum()) for given in grouped.values())
        if best is None or saves >= saved:
            unfunded = {name: tuple(np.unique(jobs.asset[~funding.funded[name]])) for name, jobs in asked.items()}
            best = Funded(asked, grouped, funding, unfunded)
        if saves <= saved or is_whole:
            break
        saved = saves
    assert best
    return best
