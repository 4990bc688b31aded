"""Which names with one noun are one part: "seal", "mechanical seal" and "pump seal".

A new part seldom fails soon, whatever its order called it. Two different parts take no notice of each other.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from engine.core import special
from engine.core.progress import checkpoint

_IDLE_WORDS = frozenset({"mechanical", "pump", "shaft", "drive"})
"""Before a noun, these seldom tell one part from another."""
_DOMINANT, _OFTEN_BARE = 0.8, 0.1
_FEWEST_TO_TEST, _SHARE_OF_A_LIFE = 4, 0.4
_CHANCE, _MOST_OF_EXPECTED, _LEAST_OF_EXPECTED = 0.002, 0.6, 0.25


def noun_of(part: str) -> str:
    """The last word of a part's name, which says what kind of thing it is."""
    return part.rpartition(" ")[2]


def synonyms(orders: pd.DataFrame, renamed: Collection[str]) -> dict[str, str]:
    """Each name that gives way to another. `orders` have labels, an `asset` and a `day`.

    A name that the user has `renamed` stands for its group, so that the renaming holds in later exports.
    """
    counts, merged = orders["part"].value_counts(), dict[str, str]()
    renewals = orders[(orders["work"] == "replace") | ((orders["work"] == "none") & orders["fault"])]
    days = orders.groupby("asset")["day"]
    events = np.rec.fromarrays(
        [
            renewals.groupby(["asset", "position"]).ngroup(),
            renewals["day"],
            renewals["fault"],
            (days.max() - days.min() + 1).reindex(renewals["asset"]),
        ],
        names="place,day,failed,span",
    )
    rows = renewals.groupby("part").indices
    by_noun: dict[str, list[str]] = {}
    for name in sorted(counts.index, key=lambda name: (-len(rows.get(name, ())), name)):
        by_noun.setdefault(noun_of(name), []).append(name)
    for done, (noun, names) in enumerate(by_noun.items()):
        checkpoint(done / len(by_noun), "Finding the names that mean one part")
        if len(names) < 2:
            continue
        kinds = {name: int(counts[name]) for name in names if name != noun}
        usual = max(kinds, key=kinds.__getitem__)
        dominant = kinds[usual] >= _DOMINANT * sum(kinds.values()) and kinds[usual] > counts.get(noun, 0)
        own = {name: events[rows.get(name, [])] for name in names}
        for group in _groups(own, {noun, usual} if dominant else set()):
            is_plain = noun in group and counts[noun] >= _OFTEN_BARE * sum(counts[name] for name in group)
            stands = next((name for name in group if name in renamed), noun if is_plain else group[0])
            merged |= {name: stands for name in group if name != stands}
    return merged


def _groups(events: dict[str, np.ndarray], likely: set[str]) -> list[list[str]]:
    """Names join on the evidence of their dates. Those that are `likely` one, or idle, join unless it says no."""
    idle = {name for name in events if _IDLE_WORDS.issuperset(name.split()[:-1])}
    groups: list[list[str]] = []
    for name, own in events.items():
        for group in groups:
            presumed = {name, group[0]} <= likely or ({name, group[0]} <= idle and group is groups[0])
            if len(own) < _FEWEST_TO_TEST:
                joins = presumed
            else:
                joins = _are_one(np.concatenate([events[each] for each in group]), own, presumed)
            if joins:
                group.append(name)
                break
        else:
            groups.append([name])
    return groups


def _are_one(first: np.ndarray, second: np.ndarray, presumed: bool) -> bool:
    """Whether failures under each name are rare soon after a renewal under the other."""
    place, day = (np.r_[first[name], second[name]] for name in ("place", "day"))
    order = np.lexsort((day, place))
    gaps = np.diff(day[order])[np.diff(place[order]) == 0]
    if not gaps.any():
        return presumed
    soon = _SHARE_OF_A_LIFE * float(np.median(gaps[gaps > 0]))
    seen, expected = _soon_after(first, second, soon) + _soon_after(second, first, soon)
    if not presumed:
        return bool(seen < _MOST_OF_EXPECTED * expected and special.pdtr(seen, expected) < _CHANCE)
    # A part that fails at random does so soon after its own renewals too.
    own_seen, own_expected = _soon_after(first, first, soon) + _soon_after(second, second, soon)
    share = max((own_seen + 2) / (own_expected + 2), _LEAST_OF_EXPECTED)
    return bool(seen < _MOST_OF_EXPECTED * expected or not seen or special.pdtrc(seen - 1, share * expected) >= _CHANCE)


def _soon_after(renewals: np.ndarray, later: np.ndarray, soon: float) -> np.ndarray:
    """How many failures came within `soon` days of a renewal in their place, and how many chance would give.

    Planned jobs are not counted, since two parts on alternating schedules also keep clear of each other.
    """
    failures, itself = later[later["failed"]], int(renewals is later)
    stride = 1e7  # More days than any dates span, so that one sorted key holds both the place and the day.
    keys, starts = np.sort(renewals["place"] * stride + renewals["day"]), failures["place"] * stride
    seen = keys.searchsorted(starts + failures["day"], "right") - keys.searchsorted(starts + failures["day"] - soon)
    in_place = keys.searchsorted(starts + stride / 2) - keys.searchsorted(starts - stride / 2)
    reach = np.minimum(soon / failures["span"], 1)
    return np.array([(seen - itself).sum(), ((in_place - itself) * (reach - reach**2 / 2)).sum()])
