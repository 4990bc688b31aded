"""What kind of work a text tells of, and whether anything was wrong."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.records.text.lexicon import FAULTS, PARTS, VERBS, WORK, Term

DOUBT_IF_IMPLIED = 0.75
DOUBT_IF_CONFLICTING = 0.6
DOUBT_IF_NOTHING_SAID = 0.6


class Work(NamedTuple):
    """The kind of work, the role of the word that told it, whether there was a fault, and how sure both are."""

    kind: str
    told_by: str
    fault: bool
    sure: float


def work_of(terms: Sequence[Term]) -> Work:
    """Of several kinds of work, the first in `WORK` counts. A text that opens with paperwork is only paperwork."""
    roles = {term.role for term in terms}
    reported = not FAULTS.isdisjoint(roles)
    fault = reported or "need" in roles
    kind, told_by, sure = _kind(terms, roles, fault)
    if fault and "sound" in roles and kind in ("inspect", "none"):
        sure *= DOUBT_IF_CONFLICTING
    elif fault and not reported:
        sure *= DOUBT_IF_IMPLIED
    if "hedge" in roles:
        sure *= DOUBT_IF_CONFLICTING
    return Work(kind, told_by, fault, sure)


def _kind(terms: Sequence[Term], roles: set[str], fault: bool) -> tuple[str, str, float]:
    if "paperwork" in roles and _is_only_paperwork(terms):
        return "other", "paperwork", 1.0
    if "replace" in roles:
        if PARTS.isdisjoint(roles) and "unknown" not in roles and _names_only_a_leak(terms):
            return "repair", "replace", DOUBT_IF_IMPLIED
        return "replace", "replace", DOUBT_IF_IMPLIED if "repair" in roles else 1.0
    if "fit" in roles and "new" in roles:
        return "replace", "fit", 0.9
    if "fit" in roles and any(term.name in ("missing", "lost", "worn", "unserviceable", "failed") for term in terms):
        return "replace", "fit", DOUBT_IF_IMPLIED
    for kind in WORK:
        if kind in roles:
            return kind, kind, 1.0
    if "fit" in roles:
        return "other", "fit", DOUBT_IF_CONFLICTING
    if "new" in roles and not _is_fault_of_new_part(terms):
        return "replace", "new", DOUBT_IF_CONFLICTING
    if "sound" in roles and not fault:
        return "none", "", 0.9
    return "none", "", 0.9 if fault else DOUBT_IF_NOTHING_SAID


def _names_only_a_leak(terms: Sequence[Term]) -> bool:
    """True of "replace oil leak", but not of "replace leaking GSU" or "GSU leaking, replaced"."""
    roles = [term.role for term in terms]
    has_shorthand = any(role == "initials" and after not in ("number", "code") for role, after in pairwise(roles))
    return not has_shorthand and any(term.name == "leak" for term in terms)


def _is_only_paperwork(terms: Sequence[Term]) -> bool:
    """True of "order replacement seal" and "quote to repair pump", but not of "supply and fit seal"."""
    verbs = [at for at, term in enumerate(terms) if term.role in VERBS]
    if terms[verbs[0]].role != "paperwork":
        return False
    return len(verbs) == 1 or not any(term.role in ("conjunction", "pause") for term in terms[verbs[0] : verbs[1]])


def _is_fault_of_new_part(terms: Sequence[Term]) -> bool:
    """True of "new seal leaking", but not of "seal leaking, new seal"."""
    roles = [term.role for term in terms]
    return not FAULTS.isdisjoint(roles[roles.index("new") :])
