"""The label of one text, and how sure it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from engine.records.text.clauses import clauses_of
from engine.records.text.lexicon import Term
from engine.records.text.mentions import mentions_in
from engine.records.text.parts import choose, name_of
from engine.records.text.positions import position_of
from engine.records.text.work import work_of

SUREST = 0.98
DOUBT_IF_NO_PART = 0.7
DOUBT_IF_UNKNOWN_NOUN = 0.45
DOUBT_IF_SEVERAL = 0.6
DOUBT_IF_GUESSED = 0.75
DOUBT_IF_UNKNOWN_WORDS = 0.85

_PAUSE = Term("", "pause")
_NOT_IN_WORDING = frozenset(
    {"pause", "position", "number", "number sign", "code", "unit"}
    | {"filler", "aside", "article", "preposition", "purpose", "conjunction"}
)


@dataclass(frozen=True)
class TextLabel:
    """What one work-order text says.

    Attributes:
        part: In English, lower case and the singular, with its noun last. Empty if the text names none.
        position: Which one of several, such as "left front", "non-drive end", "2", "left and right" or "both".
            Empty if none is given.
        work: One of replace, repair, service, inspect, other and none.
        fault: Whether the text tells of something wrong.
        sure: From 0 to 1, for part, work and fault together. It ranks labels for review, and is no probability.
        wording: The text in plain words, less positions, numbers, codes and filler. Like orders share it.
        known: Whether the part's noun is in the vocabulary or the glossary, and not guessed from its place.
        whole: Whether the part is a machine, a place or a fluid, which has no life of its own to plan.
    """

    part: str
    position: str
    work: str
    fault: bool
    sure: float
    wording: str
    known: bool
    whole: bool


def _wording(terms: Sequence[Term]) -> str:
    """The names that matter. Initials before a number are a fleet code, as in "SHD 24"."""
    return " ".join(
        [
            term.name
            for term, following in pairwise(terms)
            if term.name and term.role not in _NOT_IN_WORDING
            if term.role != "initials" or following.role not in ("number", "code")
        ]
    )


def label_terms(terms: Sequence[Term]) -> TextLabel:
    """The label of a text, from its terms."""
    clauses = clauses_of(terms)
    settled = [term for clause in clauses for term in (*clause, _PAUSE)]
    work = work_of(settled)
    wording = _wording(settled)
    sure = SUREST * work.sure
    if any(term.guessed for term in settled):
        sure *= DOUBT_IF_GUESSED
    mentions = mentions_in(clauses)
    if not mentions:
        return TextLabel("", "", work.kind, work.fault, round(sure * DOUBT_IF_NO_PART, 2), wording, False, False)

    chosen, rivalled = choose(mentions, clauses, work.told_by)
    position, several = position_of(chosen, mentions, clauses)
    known = chosen.head.role != "unknown"
    if not known:
        sure *= DOUBT_IF_UNKNOWN_NOUN
    elif any(term.role == "unknown" for term in settled):
        sure *= DOUBT_IF_UNKNOWN_WORDS
    if rivalled or several:
        sure *= DOUBT_IF_SEVERAL
    part = name_of(chosen, mentions, clauses)
    return TextLabel(part, position, work.kind, work.fault, round(sure, 2), wording, known, chosen.whole)
