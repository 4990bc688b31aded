"""Finds the things that a text names: runs of nouns, each with its head and its qualifiers."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.records.text.clauses import Clause
from engine.records.text.lexicon import NOUNS, PARTS, VERBS, Term

HOSTS = frozenset({"assembly", "structure"})
LINKS = frozenset({"preposition", "purpose"})

_NAMING = NOUNS | {"unknown"}
_INSIDE_NAME = frozenset({"position", "number", "number sign", "code", "initials", "aside", "limit"})
_DESCRIBING = frozenset({"remark", "symptom", "aside", "service", "other", "inspect"})
_QUALIFYING = PARTS | {"fluid", "function", "kind"}
_BUILDINGS = frozenset({"house", "room", "station", "building", "hall", "area", "bay"})
_END = Term("", "pause")


@dataclass(slots=True)
class Mention:
    """A run of nouns in a clause, from `start` up to `end`. `linked` if it tells where an earlier part is."""

    head: Term
    qualifiers: list[Term]
    clause: int
    start: int
    end: int
    linked: bool = False

    @property
    def whole(self) -> bool:
        """Whether it is a machine, a place, a system or a fluid, which has no life of its own."""
        return self.head.role in ("fluid", "place", "function", "group")


def mentions_in(clauses: Sequence[Clause]) -> list[Mention]:
    """Every thing that the clauses name, in order."""
    return [mention for number, clause in enumerate(clauses) for mention in _mentions(clause, number)]


def _mentions(clause: Clause, number: int) -> list[Mention]:
    mentions: list[Mention] = []
    run: list[Term] = []
    start = end = 0
    linked = after_part = listed = False
    for at, term in enumerate([*clause, _END]):
        role = term.role
        naming = role in _NAMING
        if run and (_starts_host(run[-1], clause, at, end) if naming else role not in _INSIDE_NAME):
            if term.name == "leak" and len(run) > 1 and run[-1].role == "fluid" and run[-2].role in PARTS:
                run.pop()  # In "gearbox oil leak", the gearbox is at fault.
            if mention := _mention(run, number, start, end):
                mention.linked = linked or (after_part and not listed and mention.head.role in HOSTS)
                if mentions and _shares_head(mentions[-1], mention, clause):
                    mentions.pop()
                    mention.linked = any(earlier.head.role in PARTS for earlier in mentions)
                if not _is_mere_place(mention, clause):
                    mentions.append(mention)
                after_part = after_part or mention.head.role in PARTS
            run, linked, listed = [], naming and after_part, False
        if naming:
            start, end = start if run else at, at + 1
            run.append(term)
        elif role in LINKS:
            linked = after_part
        elif role == "conjunction":
            listed = True
        elif role in VERBS:
            linked = after_part = False
    return mentions


def _starts_host(last: Term, clause: Clause, at: int, end: int) -> bool:
    """Whether a noun begins the name of what the last one sits on, as in "bearing motor" and "turbo LH engine"."""
    role = clause[at].role
    after_position = at > end and clause[at - 1].role == "position"
    if last.role == "piece":
        return role in HOSTS or role in ("function", "place") or (after_position and role != "piece")
    if last.role in ("part", "assembly") and (role == "structure" or (role == "assembly" and after_position)):
        return at + 1 == len(clause) or clause[at + 1].role not in _NAMING
    return False


def _shares_head(first: Mention, second: Mention, clause: Clause) -> bool:
    """True of "boom and stick hoses", "stick to bucket pin" and "replace engine shutdown timer".

    In each, the first noun only says where the part is.
    """
    if first.head.role not in HOSTS:
        return False
    gap = clause[first.end : second.start]
    if 0 < len(gap) <= 2 and all(term.role in _DESCRIBING for term in gap):
        return second.head.role in ("piece", "part") and any(term.role in VERBS for term in clause[: first.start])
    joined = len(gap) == 1 and gap[0].name in ("and", "to")
    hosted = any(term.role in HOSTS for term in second.qualifiers)
    return joined and hosted and second.head.role in ("piece", "fluid")


def _is_mere_place(mention: Mention, clause: Clause) -> bool:
    """True of "at plant 2" and "to store"."""
    return mention.head.role == "place" and mention.start > 0 and clause[mention.start - 1].role in LINKS


def _mention(run: list[Term], clause: int, start: int, end: int) -> Mention | None:
    at = len(run) - 1
    while at >= 0 and not _is_head(run, at):
        at -= 1
    if at < 0:
        return None
    qualifiers = [term for term in run[:at] if term.role in _QUALIFYING and term.name != run[at].name]
    if not qualifiers:
        qualifiers = [term for term in run[at + 1 :] if term.role == "function"]
    return Mention(run[at], qualifiers, clause, start, end)


def _is_head(run: list[Term], at: int) -> bool:
    """Whether a noun can be the thing named, given the nouns before it."""
    role = run[at].role
    if role in PARTS or role == "fluid":
        return True
    after_part = at > 0 and run[at - 1].role in PARTS
    if role == "unknown":
        return not any(term.role in ("piece", "part", "group") for term in run[:at])
    if role == "group":
        return not after_part or run[at - 1].name != "air conditioner"
    if role == "place":
        return not after_part or run[at].name in _BUILDINGS
    return role == "function" and not any(term.role in PARTS for term in run[:at])
