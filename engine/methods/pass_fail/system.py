"""A system's three states, and what improving each unit would gain."""

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.errors import InputError, suggestion
from engine.methods.pass_fail.analysis import Analysis, Chances
from engine.methods.pass_fail.blocks import Block
from engine.methods.pass_fail.tables.results import STATES


def check_units(system: Block, names: list[str]) -> None:
    """Every unit in the diagram must have trials or known states."""
    known = set(names)
    if unknown := [(unit, place) for unit, place in system.places() if unit not in known]:
        raise InputError(
            *(
                f'The system names "{unit}" in {place}, but no table has that unit. {suggestion(unit, names)}'
                for unit, place in unknown[:20]
            ),
            total=len(unknown),
        )


def combined(system: Block, names: list[str], units: Chances) -> Chances:
    """Series takes the worst state and parallel the best, so each boundary between states is a two-state system."""

    def down(chances: Floats) -> Floats:
        return system.down(dict(zip(names, chances, strict=True)).__getitem__)

    failed = down(units.failed)
    stopped, unsafe = (
        failed if np.array_equal(chances, units.failed) else down(chances)
        for chances in (1 - units.reliability, units.unsafe)
    )
    return Chances(1 - stopped, unsafe, failed)


def gains(system: Block, analysis: Analysis) -> pd.DataFrame:
    """The `gains` result table: by how much the system would be safer if one unit were always safe."""
    units, place = list(system.units), {name: index for index, name in enumerate(analysis.names)}
    case = {name: index for index, name in enumerate(units)}

    def gain(chances: Floats) -> Floats:
        """One case per unit, and a last in which none is improved."""
        down = system.down(lambda name: chances[place[name], 0] * (np.arange(len(units) + 1) != case[name]))
        return np.maximum(down[-1] - down[:-1], 0)

    best = analysis.best
    table = pd.DataFrame({"component": units, "safe_gain": gain(best.unsafe), "failed_drop": gain(best.failed)})
    table = table.assign(**dict(zip(STATES, best.states[:, [place[name] for name in units], 0], strict=True)))
    return table.sort_values(["safe_gain", "failed_drop"], ascending=False, kind="stable", ignore_index=True)
