"""Which of a machine's like parts each renewal was of."""

import zlib
from dataclasses import dataclass

import pandas as pd

from engine.records.orders.effects import RENEWS

_MOSTLY_NAMED, _MOST_IN_OTHER_WORDS = 0.5, 0.3
_MOST_NUMBERED = 12
_DIRECTIONS = {"left": "across", "right": "across", "front": "along", "rear": "along", "upper": "up", "lower": "up"}
_RARE_SHARE = 0.15
"""Beside the commonest position. One that is named less often is taken as a slip, or as another part's position."""


@dataclass(frozen=True)
class Positions:
    """The positions of one part on a machine."""

    names: tuple[str, ...] = ()
    """Empty where a machine has one such part, or its several cannot be told apart."""
    guessed: int = 0
    """How many renewals named none of them."""
    mixed_up: bool = False
    """Whether machines have several, and too few orders say which."""


def place_name(machine: str, position: str) -> str:
    """What the plan calls one position on a machine."""
    return f"{machine} {position}".strip()


def with_places(orders: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Positions]]:
    """Adds `place`: the machine, with the position where the part has several."""
    renewals, positions = orders[orders["effect"].isin(RENEWS)], {}
    place = orders["asset"].copy()
    placed = []
    for part, own in renewals.groupby("part"):
        positions[str(part)] = found = _positions(own["position"])
        if found.names:
            rows = zip(own["asset"], own["position"], own["time"], strict=True)
            names = [place_name(asset, _one_of(found.names, asset, said, time)) for asset, said, time in rows]
            placed.append(pd.Series(names, index=own.index))
    if placed:
        place.update(pd.concat(placed))
    return orders.assign(place=place), positions


def _positions(said: pd.Series) -> Positions:
    counts = said[said != ""].value_counts()
    common = counts[counts >= _RARE_SHARE * counts.max()]
    # "Left" beside "left lower" is one position told in two ways, and the commoner way stands.
    names: list[str] = []
    for name in common.index:
        names += [] if any(_overlap(name, other) for other in names) else [name]
    if len(names) < 2:
        return Positions(mixed_up=len(common) > 1 and bool(common.iloc[1] > 1))
    named = int(sum(len(_fitting(tuple(names), position)) == 1 for position in said))
    in_other_words = counts.drop(names).sum() > _MOST_IN_OTHER_WORDS * counts.sum()
    unlike = len(set(filter(None, map(_directions, names)))) > 1
    if named < _MOSTLY_NAMED * len(said) or in_other_words or unlike:
        return Positions(mixed_up=bool(counts.iloc[1] > 1 or len(counts) > 2))
    if all(name.isdecimal() for name in names) and (last := max(map(int, names))) <= _MOST_NUMBERED:
        return Positions(
            tuple(str(number) for number in range(min(1, *map(int, names)), last + 1)), _unplaced(said, last)
        )
    return Positions(tuple(sorted(names)), len(said) - named)


def _unplaced(said: pd.Series, last: int) -> int:
    return sum(not any(word.isdecimal() and int(word) <= last for word in each.split()) for each in said)


def _directions(position: str) -> frozenset[str]:
    """In which directions a position tells parts apart. "Upper" and "right" cannot be two of one machine's."""
    return frozenset("number" if word.isdecimal() else _DIRECTIONS.get(word, "") for word in position.split()) - {""}


def _overlap(first: str, second: str) -> bool:
    """Whether one position is the other with more said of it."""
    fewer, more = sorted((set(first.split()), set(second.split())), key=len)
    return bool(fewer) and fewer <= more


def _fitting(names: tuple[str, ...], said: str) -> list[str]:
    """The positions that an order may mean: "left" fits "left front", and "left front" fits "left"."""
    if said in names:
        return [said]
    return [name for name in names if _overlap(name, said)] or [*names]


def _one_of(names: tuple[str, ...], asset: str, said: str, time: pd.Timestamp) -> str:
    """By lot where the order does not say, and the same lot in every export.

    Taking the oldest would be right more often, but would make random failures look like wear.
    """
    fitting = _fitting(names, said)
    return fitting[zlib.crc32(f"{asset} {time}".encode()) // 7 % len(fitting)]
