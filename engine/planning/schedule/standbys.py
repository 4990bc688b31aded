"""Duty units and their standbys, which must not be out on the same day, whichever parts are worked on."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from engine.core.arrays import Flags, Ints, Texts
from engine.core.errors import InputError, suggestion
from engine.core.fleet import Fleet


@dataclass(frozen=True)
class Teams:
    """For each asset of one fleet: its unit, and the team of duty units and standbys that the unit belongs to."""

    unit: Ints
    team: Ints
    has_partner: Flags
    taken: dict[tuple[int, int], int]
    """By team and day, the unit that is out. All of a plant's fleets share it, and fill it as their jobs are placed."""
    error: InputError | None = None
    """Set where a standby names a duty unit that is not in service."""

    def is_free(self, asset: int, day: int) -> bool:
        """Whether no partner is out that day."""
        return self.taken.get((self.team[asset], day), self.unit[asset]) == self.unit[asset]

    def take(self, asset: int, day: int) -> None:
        """Have an asset out on a day."""
        self.taken[self.team[asset], day] = self.unit[asset]


def teams_of(fleets: Mapping[str, tuple[Fleet, Texts]]) -> dict[str, Teams]:
    """From each part's fleet and its machines. A unit is a machine, unless its own assets back each other up."""
    machine_of = {
        name: machine
        for fleet, machines in fleets.values()
        for name, machine in zip(fleet.names, machines, strict=True)
    }
    machine_of = {machine: machine for machine in machine_of.values()} | machine_of
    links, errors = [], {}
    for part, (fleet, _) in fleets.items():
        for standby, duty in _pairs(fleet, machine_of):
            if duty in machine_of:
                links.append((standby, duty))
            else:
                remedy = suggestion(duty, list(machine_of)[:2000])
                errors[part] = InputError(f'The standby "{standby}" names "{duty}", which is not in service. {remedy}')
    within = {machine_of[standby] for standby, duty in links if machine_of[standby] == machine_of[duty]}
    numbers: dict[str, int] = {}
    unit_of = {
        name: numbers.setdefault(name if machine in within else machine, len(numbers))
        for name, machine in machine_of.items()
    }
    team, taken = np.arange(len(numbers)), dict[tuple[int, int], int]()
    if links:
        rows, columns = np.array([[unit_of[name] for name in link] for link in links]).T
        graph = scipy.sparse.coo_array((np.ones(len(links)), (rows, columns)), shape=(len(numbers), len(numbers)))
        team = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    units = {part: np.array([unit_of[name] for name in fleet.names], dtype=int) for part, (fleet, _) in fleets.items()}
    sizes = np.bincount(team)
    return {
        part: Teams(unit, team[unit], sizes[team[unit]] > 1, taken, errors.get(part)) for part, unit in units.items()
    }


def _pairs(fleet: Fleet, known: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for standby, duties in zip(fleet.names, fleet.own.get("standby_for", ()), strict=False):
        if duties:
            yield from ((standby, duty) for duty in ([duties] if duties in known else re.split(r"\s*[;,]\s*", duties)))
