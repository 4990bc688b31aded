"""The counts per test item, and the prior that the settings put on each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.data.tables import Dataset
from engine.core.errors import InputError, suggestion
from engine.methods.pass_fail import priors
from engine.methods.pass_fail.joint import joint_prior
from engine.methods.pass_fail.posterior import Posterior
from engine.methods.pass_fail.settings import LEVELS, PassFailSettings
from engine.methods.pass_fail.tables import opinions
from engine.methods.pass_fail.tables.results import STATES
from engine.methods.pass_fail.tables.trials import UNNAMED

MOST_ITEMS = 10_000
SOURCES = ("history", "experts")
"""The priors that `all` uses together."""


@dataclass(frozen=True)
class Tallies:
    """A row per test item, with those of one component together."""

    component: Texts
    item: Texts
    field: Floats
    """A column per state."""
    past: Floats
    graded: Flags
    """Whether its component's trials were judged in three states."""

    @classmethod
    def of(cls, data: Dataset) -> Self:
        """With opinions alone, each component that they name has no trials yet."""
        if table := data.tables.get("trials"):
            rows = table.frame
        else:
            named = data.tables["experts"].texts("component") if "experts" in data.tables else ()
            names = [name for name in named if name] or [UNNAMED]
            rows = pd.DataFrame({"component": [] if "states" in data.tables else names}, dtype=object)
            rows = rows.assign(item="", past=False, graded=False, **dict.fromkeys(STATES, 0.0))
        order = pd.factorize(rows["component"])[0]
        rows = rows.assign(graded=rows["graded"].groupby(order).transform("any")).iloc[order.argsort(kind="stable")]
        codes = rows.groupby(["component", "item"], sort=False).ngroup().to_numpy()
        first = rows.iloc[np.unique(codes, return_index=True)[1]]
        if table and len(first) > MOST_ITEMS:
            raise InputError(
                f"{table.file} has {len(first):,} components and test items, and a study holds at most {MOST_ITEMS:,}. "
                "Check which column is the component, or split the file."
            )
        counts = np.zeros((2, len(first), len(STATES)))
        np.add.at(counts, (rows["past"].to_numpy(dtype=int), codes), rows[list(STATES)].to_numpy(dtype=float))
        component, item = (first[name].to_numpy(dtype=object) for name in ("component", "item"))
        return cls(component, item, counts[0], counts[1], first["graded"].to_numpy(dtype=bool))

    def __len__(self) -> int:
        return len(self.component)

    def __getitem__(self, rows: Ints | Flags) -> Self:
        return type(self)(self.component[rows], self.item[rows], self.field[rows], self.past[rows], self.graded[rows])

    @property
    def successes(self) -> Floats:
        """Each item's successes in the field. A potential failure still worked."""
        return self.field[:, :2].sum(axis=1)

    @property
    def failures(self) -> Floats:
        """Each item's failures in the field."""
        return self.field[:, 2]

    @property
    def trials(self) -> Floats:
        """Each item's trials in the field."""
        return self.field.sum(axis=1)

    @cached_property
    def owner(self) -> Ints:
        """Each item's component, counted from 0."""
        return pd.factorize(self.component)[0]

    @cached_property
    def starts(self) -> Ints:
        """Each component's first item."""
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    @property
    def names(self) -> Texts:
        """Each item as a sentence names it."""
        return np.where(self.item == "", self.component, self.component + " (" + self.item + ")")

    def in_series(self, per_item: Floats) -> Floats:
        """The product over each component's items."""
        return np.multiply.reduceat(per_item, self.starts)

    def regrouped(self, passes: tuple[int, ...], fails: tuple[int, ...]) -> Self:
        """With some states counted as successes, and others as failures."""
        into = np.zeros((len(STATES), len(STATES)))
        into[passes, 0] = into[fails, 2] = 1
        return replace(self, field=self.field @ into, past=self.past @ into)


def prior_name(data: Dataset, settings: PassFailSettings) -> str:
    """Left to itself, a study uses the strongest evidence that it holds."""
    if settings.prior not in ("auto", "all"):
        return settings.prior
    held = {
        "history": "trials" in data.tables and data.tables["trials"].frame["past"].any(),
        "floor": settings.floor,
        "experts": "experts" in data.tables,
        "delphi": "votes" in data.tables,
    }
    if settings.prior == "all" and held["history"] and held["experts"]:
        return "all"
    return next((name for name, is_held in held.items() if is_held), "unknown")


def ballot(data: Dataset, settings: PassFailSettings) -> opinions.Ballot:
    """The Delphi panel's result."""
    if "votes" not in data.tables:
        raise InputError("The panel's choice needs its votes. Add them on the data page, or choose another prior.")
    return opinions.count_votes(data.tables["votes"], settings.consensus, settings.trust_floor)


def level_of(data: Dataset, settings: PassFailSettings) -> str:
    """The prior's name, with the panel's choice filled in."""
    name = prior_name(data, settings)
    return ballot(data, settings).level if name == "delphi" else name


def expert_floors(tallies: Tallies, data: Dataset, settings: PassFailSettings) -> Floats:
    """Per item, the two ends of the experts' floor; NaN where none spoke of it."""
    if (experts := data.tables.get("experts")) is None:
        raise InputError("This prior needs the experts' ranges. Add them on the data page, or choose another prior.")
    return opinions.floors(experts, tallies.component, settings.expert_group, settings.expert_floor == "midpoint")


def check_names(tallies: Tallies, data: Dataset) -> None:
    """An opinion must be on a component that has trials, and a unit has either trials or known states."""
    known = pd.Index(tallies.component)
    if experts := data.tables.get("experts"):
        about = experts.texts("component")
        experts.refuse(
            (
                (about != "") & ~pd.Index(about).isin(known),
                "component",
                lambda row: f'"{about[row]}" has no row in the trials. {suggestion(about[row], known.unique())}',
            )
        )
    if states := data.tables.get("states"):
        names = states.texts("component")
        states.refuse(
            (
                pd.Index(names).isin(known),
                "component",
                lambda row: f'"{names[row]}" also has trials. Keep its trials or its known states, not both.',
            )
        )


def posterior_of(tallies: Tallies, data: Dataset, settings: PassFailSettings) -> Posterior:
    """Each item's posterior under the prior that the settings name."""
    name, successes, failures = level_of(data, settings), tallies.successes, tallies.failures
    if name in LEVELS:
        prior = priors.level_prior(name, successes, failures)
    elif name == "history":
        prior = priors.history_prior(tallies.past[:, :2].sum(axis=1), tallies.past[:, 2], settings.inheritance)
    elif name == "all":
        history, experts = (posterior_of(tallies, data, settings.changed(prior=one, inheritance=1)) for one in SOURCES)
        prior = joint_prior(history.prior, experts.prior, settings.inheritance)
    elif name == "two_level":
        prior = priors.two_level_prior(settings.ceiling, len(tallies))
    elif name == "experts":
        prior = priors.floor_prior(*np.nan_to_num(expert_floors(tallies, data, settings)).T)
    elif settings.floor:
        prior = priors.floor_prior(np.full(len(tallies), settings.floor[0]), np.full(len(tallies), settings.floor[-1]))
    else:
        raise InputError("This prior needs the least that the reliability can be. Give it (in a study file: `floor`).")
    return Posterior(prior, successes, failures)
