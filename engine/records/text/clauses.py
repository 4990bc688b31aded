"""Splits terms into clauses, and settles the words whose role depends on their neighbours."""

from collections.abc import Sequence

from engine.records.text.lexicon import FAULTS, NOUNS, PARTS, VERBS, Term

type Clause = list[Term]

REACH_OF_NO = 4
_NEGATIONS = frozenset({"no", "not"})
_OBJECT_STARTS = NOUNS | {
    "position",
    "unknown",
    "article",
    "number",
    "new",
    "number sign",
    "planned",
    "aside",
    "filler",
}
_BEFORE_COMMAND = frozenset({"filler", "code", "number", "initials", "remark", "planned", "aside"})
_PASSED_BY_NO = {"filler", "aside", "article", "fluid", "kind", "function", "preposition", "remark", "unknown"}
_ALARMS = frozenset({"alarm", "warning"})
_INSTRUMENTS = _ALARMS | {"light", "lamp", "switch", "sensor", "gauge", "indicator", "relay", "probe", "timer"}
_LIMITS = frozenset({"low", "high", "overtemp", "overload", "overspeed", "overheat", "shutdown"})
_CONDITIONS = frozenset({"wear", "vibration", "contamination", "restriction"})
_FORESTALLING = frozenset({"before", "prevent", "avoid"})
_WATCHED = _ALARMS | _LIMITS | _CONDITIONS | _FORESTALLING | {"on"}
_DENIABLE = FAULTS | {"replace", "repair", "inspect", "fit", "need"}
_GONE_OFF = Term("", "symptom", guessed=True)
_OCCASIONS = frozenset({"on", "at", "in", "during", "for"})
_UNSETTLED = _NEGATIONS | {"purpose"}


def clauses_of(terms: Sequence[Term]) -> list[Clause]:
    """The clauses between punctuation marks. A denied fault gets the role `sound`, and a lack the role `symptom`."""
    clauses: list[Clause] = [[]]
    unsettled = False
    for term in terms:
        if term.role != "pause":
            clauses[-1].append(term)
            unsettled = unsettled or term.role in _UNSETTLED or bool(term.command) or term.name in _WATCHED
        elif clauses[-1]:
            clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    if not unsettled:
        return clauses
    clauses = [_with_sought_faults(_with_negations(_with_conditions(clause))) for clause in clauses]
    clauses = [_with_commands(clause, after) for clause, after in zip(clauses, [*clauses[1:], []], strict=True)]
    has_work = any(term.role in VERBS for clause in clauses for term in clause)
    clauses = [_with_occasions(clause) for clause in clauses] if has_work else clauses
    return [_with_alarms(_with_limit_names(clause), has_work) for clause in clauses]


def _with_occasions(clause: Clause) -> Clause:
    """Work "on shutdown" or "before failure" tells of no fault. "Pump shutdown" does."""
    for at, term in enumerate(clause):
        if term.role not in FAULTS:
            continue
        before = [each for each in clause[:at] if each.role not in ("filler", "article", "place")][-1:]
        if before and before[0].name in _FORESTALLING:
            clause[at] = Term(term.name, "remark")
        elif term.name == "shutdown" and all(each.name in _OCCASIONS or each.role == "planned" for each in before):
            clause[at] = Term(term.name, "planned")
    return clause


def _with_conditions(clause: Clause) -> Clause:
    """Wear is a fault in "liner wear", but not in "wear liner" or "wear inspection"."""
    for at, term in enumerate(clause):
        if term.name in _CONDITIONS and term.role == "kind":
            following = clause[at + 1].role if at + 1 < len(clause) else ""
            if following not in NOUNS | {"unknown", "inspect"}:
                clause[at] = Term(term.name, "fault", term.guessed)
    return clause


def _with_negations(clause: Clause) -> Clause:
    """Tells "no leak" from "no power" and "no 2", and "not leaking" from "not working" and "not replaced"."""
    settled = list(clause)
    for at, term in enumerate(clause):
        if term.role not in _NEGATIONS:
            continue
        rest = clause[at + 1 :]
        if term.name == "no" and (not rest or rest[0].role in ("number", "code")):
            settled[at] = Term("number", "number sign")
            continue
        reach = next((n for n, later in enumerate(rest[:REACH_OF_NO]) if later.role not in _PASSED_BY_NO), None)
        denied = "" if reach is None else rest[reach].role
        if reach is not None and denied in _DENIABLE and (denied != "symptom" or term.role == "no"):
            settled[at] = Term(term.name, "sound" if denied in FAULTS else "remark")
            _deny(settled, at + 1 + reach)
            continue
        settled[at] = Term(term.name, "symptom")
        if rest and (rest[0].role == "unknown" or (term.role == "not" and rest[0].role in NOUNS | VERBS | {"sound"})):
            settled[at + 1] = Term(rest[0].name, "remark")
    return settled


def _deny(clause: Clause, start: int) -> None:
    """Makes mere remarks of the term at `start` and of the faults listed with it: "no cracks or leaks"."""
    for at in range(start, len(clause)):
        role = clause[at].role
        if at == start or role in FAULTS or role == "need":
            clause[at] = Term(clause[at].name, "remark")
        elif role not in ("conjunction", "fluid"):
            return


def _with_sought_faults(clause: Clause) -> Clause:
    """In "check for leaks", the leak is looked for and not reported."""
    inspecting = False
    for at, term in enumerate(clause):
        inspecting = inspecting or term.role == "inspect"
        if inspecting and term.role == "purpose":
            sought = next((n for n in range(at + 1, len(clause)) if clause[n].role not in _PASSED_BY_NO), None)
            if sought is not None and clause[sought].role in FAULTS:
                _deny(clause, sought)
    return clause


def _with_commands(clause: Clause, following: Clause) -> Clause:
    """Reads "grease bearings" and "check valve" as orders, but not "grease hose burst" or "check valve failed"."""
    for at, term in enumerate(clause):
        if not term.command:
            continue
        before = [earlier.role for earlier in clause[:at] if earlier.role not in _BEFORE_COMMAND]
        after = [later.role for later in clause[at + 1 :]]
        has_object = len(term.command) > 1 or (bool(after) and after[0] in _OBJECT_STARTS)
        if before and not after and term.role == "fluid":
            is_command = before[-1] in PARTS and (VERBS | FAULTS).isdisjoint(before) and not following
        elif before:
            is_command = has_object and len(before) > 1 and before[-1] == "conjunction" and before[-2] in VERBS
        elif term.name == "weld" and after[:1] == ["fault"]:
            is_command = len(after) > 1 and after[1] in NOUNS | {"position"}
        elif after[:1] == ["conjunction"]:
            is_command = len(after) > 1 and after[1] in VERBS
        elif after[:1] in (["article"], ["position"]) and len(term.command) == 1:
            is_command = True
        else:
            told = after + ([later.role for later in following] if _is_only_predicate(following) else [])
            is_command = has_object and VERBS.isdisjoint(told) and FAULTS.isdisjoint(told)
        if is_command:
            return [*clause[:at], *term.command, *clause[at + 1 :]]
    return clause


def _is_only_predicate(clause: Clause) -> bool:
    return not any(term.role in NOUNS for term in clause)


def _with_limit_names(clause: Clause) -> Clause:
    """In "low level switch", nothing is low: the word is part of the instrument's name."""
    for at, term in enumerate(clause):
        if term.name in _LIMITS:
            named = next((later for later in clause[at + 1 :] if later.role not in ("kind", "fluid")), None)
            if named and named.name in _INSTRUMENTS:
                clause[at] = Term(term.name, "limit")
    return clause


def _with_alarms(clause: Clause, has_work: bool) -> Clause:
    """An alarm that nobody works on has gone off. After a part, as in "pump alarm", it is no part itself."""
    if len(clause) > 1 and clause[-1].name == "on" and clause[-2].name.rpartition(" ")[2] in ("light", "lamp"):
        return [*clause, _GONE_OFF]
    for at, term in enumerate(clause):
        if term.name in _ALARMS and not has_work:
            ends_name = at + 1 == len(clause) or clause[at + 1].role not in PARTS
            if ends_name and at and clause[at - 1].role in PARTS:
                return [*clause[:at], Term(term.name, "symptom"), *clause[at + 1 :]]
            if ends_name or clause[-1].name == "on":
                return [*clause, _GONE_OFF]
    return clause
