"""A block diagram: how the study file writes it, and the chance that it is down."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats

DEEPEST = 10
_FORMS = "{ series = [...] }, { parallel = [...] } or { k = 2, of = [...] }"


@dataclass(frozen=True)
class Block:
    """It is in a state or a better one when at least `need` of its members are."""

    need: int
    members: tuple["str | Block", ...]

    @property
    def units(self) -> Iterator[str]:
        """The block's units at any depth, from left to right."""
        for member in self.members:
            yield from member.units if isinstance(member, Block) else (member,)

    def places(self, path: tuple[int, ...] = ()) -> Iterator[tuple[str, str]]:
        """Each unit, with the name of the block that holds it."""
        yield from ((member, block_name(path)) for member in self.members if isinstance(member, str))
        for index, inner in enumerate(self.inner, 1):
            yield from inner.places((*path, index))

    @property
    def inner(self) -> list["Block"]:
        """The members that are blocks."""
        return [member for member in self.members if isinstance(member, Block)]

    def written(self) -> dict[str, Any]:
        """The block as the study file has it."""
        members = [member.written() if isinstance(member, Block) else member for member in self.members]
        if self.need == len(members):
            return {"series": members}
        return {"parallel": members} if self.need == 1 else {"k": self.need, "of": members}

    def down(self, chance: Callable[[str], Floats]) -> Floats:
        """The chance of being below a state, from that of each unit. The smallest chances keep their digits."""
        members = np.array(
            [member.down(chance) if isinstance(member, Block) else chance(member) for member in self.members]
        )
        if self.need == 1:
            return members.prod(axis=0)
        spare = len(members) - self.need
        exactly, down = np.zeros((spare + 1, *members.shape[1:])), np.zeros(members.shape[1:])
        exactly[0] = 1
        for member in members:
            down += exactly[-1] * member
            lost = exactly[:-1] * member
            exactly *= 1 - member
            exactly[1:] += lost
        return np.minimum(down, 1)


def tidy(name: str) -> str:
    """Names that look the same are the same, whatever spaces and accents they were typed with."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def block_name(path: tuple[int, ...]) -> str:
    """Blocks are numbered within the block that holds them."""
    return f"block {'.'.join(map(str, path))}" if path else "the outermost block"


def parse_system(written: Any) -> Block:
    """Raises `ValueError`, naming the block at fault."""
    system = _parse(written, ())
    seen: dict[str, str] = {}
    for unit, place in system.places():
        if unit in seen:
            where = f"twice in {place}" if seen[unit] == place else f"in {seen[unit]} and again in {place}"
            raise ValueError(
                f'"{unit}" is named {where}. One unit can stand in only one place: keep one, or give two separate '
                "units a name and a row each."
            )
        seen[unit] = place
    return system


def _parse(written: Any, path: tuple[int, ...]) -> Block:
    place = block_name(path)
    if len(path) >= DEEPEST:
        raise ValueError(f"{place} is nested {len(path) + 1} deep, and the most is {DEEPEST}. Merge some blocks.")
    if not isinstance(written, dict) or set(written) not in ({"series"}, {"parallel"}, {"k", "of"}):
        raise ValueError(f"{place} is not understood. Write it as {_FORMS}.")
    listed = next(written[key] for key in ("series", "parallel", "of") if key in written)
    if not isinstance(listed, list | tuple) or not listed:
        raise ValueError(f"{place} has no list of members. Give it at least one unit, or remove it.")
    members: list[str | Block] = []
    for member in listed:
        if isinstance(member, str | int):
            members.append(tidy(str(member)))
        else:
            members.append(_parse(member, (*path, 1 + sum(isinstance(member, Block) for member in members))))
    need = written.get("k", len(members) if "series" in written else 1)
    if type(need) is not int or not 1 <= need <= len(members):
        raise ValueError(
            f"{place} needs {need} of its {len(members)} members to work. Give a whole number from 1 to {len(members)}."
        )
    return Block(need, tuple(members))
