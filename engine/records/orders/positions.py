"""Which of a machine's like parts each renewal was of."""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from engine.records.orders.effects import RENEWS
from engine.records.text.positions import AND, BOTH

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


def placed_renewals(orders: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Positions]]:
    """A row for each part put in, with its order's `row` and its `place`: the machine, and the position if any.

    An order for several positions renews each, at a share of its cost. Its fault is that of one of them.
    """
    renewals, positions = orders[orders["effect"].isin(RENEWS)].reset_index(names="row"), {}
    places = [[asset] for asset in renewals["asset"]]
    assets, said, times = (renewals[name].tolist() for name in ("asset", "position", "time"))
    for part, rows in renewals.groupby("part").indices.items():
        singly = [each for row in rows if said[row] != BOTH for each in said[row].split(AND)]
        positions[str(part)] = found = _positions(singly)
        for row in rows if found.names else ():
            meant = _meant(found.names, assets[row], said[row], times[row])
            places[row] = [place_name(assets[row], name) for name in meant]
    shared = renewals["cost"] / [len(each) for each in places]
    renewals = renewals.assign(place=pd.Series(places, dtype=object), cost=shared).explode("place", ignore_index=True)
    renewals.loc[renewals.duplicated("row"), "effect"] = "removal"
    return renewals.astype({"place": "str"}), positions


def _positions(said: Sequence[str]) -> Positions:
    counts = Counter(filter(None, said))
    ranked = counts.most_common()
    common = [name for name, count in ranked if count >= _RARE_SHARE * ranked[0][1]]
    # "Left" beside "left lower" is one position told in two ways, and the commoner way stands.
    names: list[str] = []
    for name in common:
        names += [] if any(_overlap(name, other) for other in names) else [name]
    if len(names) < 2:
        return Positions(mixed_up=len(common) > 1 and ranked[1][1] > 1)
    named = sum(count for position, count in ranked if len(_fitting(tuple(names), position)) == 1)
    in_other_words = sum(count for name, count in ranked if name not in names) > _MOST_IN_OTHER_WORDS * counts.total()
    unlike = len(set(filter(None, map(_directions, names)))) > 1
    if named < _MOSTLY_NAMED * len(said) or in_other_words or unlike:
        return Positions(mixed_up=ranked[1][1] > 1 or len(ranked) > 2)
    if all(name.isdecimal() for name in names) and (last := max(map(int, names))) <= _MOST_NUMBERED:
        return Positions(
            tuple(str(number) for number in range(min(1, *map(int, names)), last + 1)), _unplaced(said, last)
        )
    return Positions(tuple(sorted(names)), len(said) - named)


def _unplaced(said: Sequence[str], last: int) -> int:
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


def _meant(names: tuple[str, ...], asset: str, said: str, time: pd.Timestamp) -> list[str]:
    """The positions that an order renewed. The first is drawn by lot."""
    each = names if said == BOTH and len(names) == 2 else said.split(AND)
    meant = tuple(dict.fromkeys(_one_of(names, asset, one, time) for one in each))
    return list(dict.fromkeys([_one_of(meant, asset, "", time), *meant]))


def _one_of(names: tuple[str, ...], asset: str, said: str, time: pd.Timestamp) -> str:
    """By lot where the order does not say, and the same lot in every export.

    Taking the oldest would be right more often, but would make random failures look like wear.
    """
    fitting = _fitting(names, said)
    return fitting[zlib.crc32(f"{asset} {time}".encode()) // 7 % len(fitting)]
