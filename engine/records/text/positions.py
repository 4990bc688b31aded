"""Which one of several like parts a text means: left, drive end, number 2."""

from collections.abc import Sequence
from itertools import product

from engine.records.text.clauses import Clause
from engine.records.text.lexicon import NOUNS, PARTS, PREDICATES, VERBS
from engine.records.text.mentions import HOSTS, Mention

AND, BOTH = " and ", "both"
AXES = (
    ("left", "right"),
    ("front", "middle", "rear"),
    ("upper", "lower"),
    ("inner", "outer"),
    ("drive end", "non-drive end"),
    ("north", "south", "east", "west"),
)
# Alone before an order, as in "RF - check lights", these initials are a site's own prefix.
_ALSO_PREFIXES = ("right front", "right rear", "left front", "left rear")


def position_of(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> tuple[str, bool]:
    """The position in the order of `AXES` with its number last, and whether the text gives several ("LH & RH").

    Several on one axis are listed, as in "left front and right front". Several on two axes leave both out.
    """
    named = _named(chosen, mentions, clauses)
    if not named:
        return BOTH if any(term.name == BOTH for term in clauses[chosen.clause][: chosen.start]) else "", False
    numbers = sorted((name for name in named if name.isdigit()), key=int)
    given = [names for names in (*([name for name in axis if name in named] for axis in AXES), numbers) if names]
    several = sum(len(names) > 1 for names in given)
    kept = [names for names in given if len(names) == 1 or several == 1]
    return AND.join(map(" ".join, product(*kept))), several > 0


def _named(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> set[str]:
    """The positions beside the chosen part, or else those in clauses that tell of no other part."""
    clause = clauses[chosen.clause]
    start, end = 0, len(clause)
    elsewhere = {chosen.clause}
    for other in mentions:
        if other.head.role in PARTS and other.head.name != chosen.head.name and not other.linked:
            if other.head.role not in HOSTS or any(term.role in PREDICATES for term in clauses[other.clause]):
                elsewhere.add(other.clause)
            if other.clause == chosen.clause and other.start > chosen.start:
                end = min(end, chosen.end)
            elif other.clause == chosen.clause:
                start = other.end
    if named := _between(clause, start, end, chosen.end):
        return named
    for number, clause in enumerate(clauses):
        if number not in elsewhere:
            named |= _between(clause, 0, len(clause), -1)
    return named


def _between(clause: Clause, start: int, end: int, after_part: int) -> set[str]:
    named: set[str] = set()
    for at in range(start, end):
        term = clause[at]
        if term.role not in ("position", "number"):
            continue
        following = clause[at + 1] if at + 1 < len(clause) else None
        if term.role == "number":
            if _is_position_number(clause, at, after_part, bool(named)) and not (
                following and following.role == "unit"
            ):
                named.add(term.name)
        elif at == 0 and term.name in _ALSO_PREFIXES and (following is None or following.role in VERBS):
            continue
        elif term.name in ("left", "right") or not (following and following.name == "of"):
            named |= {term.name} if term.name.endswith(" end") else set(term.name.split())
    return named


def _is_position_number(clause: Clause, at: int, after_part: int, in_list: bool) -> bool:
    """True of "no 2 pump" and "bearing 2", but not of "2 bearings", "plant no 2" or "order no 12"."""
    before = [term.role for term in clause[max(at - 2, 0) : at]]
    after = clause[at + 1].role if at + 1 < len(clause) else ""
    if before[-1:] == ["number sign"]:
        return after != "place" and before[0] not in ("place", "paperwork")
    if before == ["number", "conjunction"]:
        return in_list
    return at == after_part and before[-1] in PARTS and after not in NOUNS
