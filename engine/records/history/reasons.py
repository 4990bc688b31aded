"""What the reasons and statuses of work orders mean: as the study says, or as their words suggest."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Ints
from engine.core.data.columns import Words
from engine.core.data.tables import Table
from engine.core.data.units import words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.core.study.source import TableSource

ACTIONS = {"failure": "This failure", "removal": "Another removal", "ignored": "Not a renewal", "repair": "A repair"}
_PLAIN_FAILURE = re.compile(r"f|fail(ed|ure)?|breakdown|ausfall|defekt|fall[ao]|averia|panne|defaillance|falha|guasto")
_CANCELLED = (
    r"dlfl|dlt|loe?vm|lokz|ncmp|naus|can|cancell?ed|deleted|storniert|geloscht|rejected|void|annulee?|cancelad[oa]"
)
_NOT_BEGUN = r"crtd|erof|w?appr|wsch|wmatl|wpcond"
"""SAP's statuses for an order that is not released, and Maximo's for one that is not started."""
_MOST_STATUSES = 60
_TEXTS_KEPT = 2**16
"""Reasons may be free text, and the data page goes through all of them at each click."""
_PLANNED = (
    r"prevent|vorbeug|pravent|\bplan|\bgeplant|\bschedul|overhaul|revision|turnus|upgrade|umbau|\bpm\b"
    r"|(?<!corrective )(?<!breakdown )(?<!emergency )(?<!unplanned )(?<!unscheduled )maintenance|wartung"
)
_NO_CAUSE = r"(re(plac|new|mov|tir)|install|depos|rimoss|erneuer|ersetz|(ein|aus)(ge)?bau)\w*|\w*(tausch|wechsel)t?"
_SIGNS = (
    ("ignored", r"cancel|storn|duplicate|no fault|kein fehler|\bnff\b", "no work seems to have been done"),
    ("removal", _PLANNED, "it sounds planned, but did a new part go in?"),
    (
        "ignored",
        r"inspe[ck]|\binsp\b|check|pruf|kontroll|lubric|greas|schmier|oil change|olwechsel|adjust|justier|align|calib"
        r"|kalib|paint",
        "the part seems to have stayed in",
    ),
    ("repair", r"clean|reinig|repair|repar|tighten|nachzieh", "the part seems to have stayed in"),
    (
        "failure",
        r"^f$|fail|break|broke|bruch|ausf[ae]|ausgef|defe[ck]t|leak|leck|undicht|worn|wear|verschleiss|crack|riss|burst"
        r"|seiz|fault|damage|schaden|stor|corros|korros|noise|vibrat|trip|unplanned|ungeplant|unscheduled|corrective"
        r"|emergency|\b[ce]m\b|correcti[vf]|corrett|\bcasse|rotura|\brot[oa]\b|rottura|ruptur|fuite|\bfuga|usure"
        r"|desgast|averia|\bpanne|\bfall[ao]\b|defaill|guasto|falha",
        "it sounds like a failure",
    ),
    ("removal", r"replac|renew|remov|install|tausch|wechsel|erneuer|ersetz|einbau|ausbau", "a new part went in"),
)
_PARTS = (
    r"seal|dicht|glrd|leak|leck|gland|packing",
    r"bearing|lager",
    r"motor|winding|wicklung",
    r"impeller|laufrad",
    r"coupling|kupplung",
    r"shaft|welle",
    r"gear|getriebe",
    r"belt|riemen",
)


@dataclass(frozen=True)
class Meaning:
    """One of `ACTIONS`, and for a repair, how much of the damage it removes."""

    action: str
    share: float = 1.0
    why: str = ""
    """Why this meaning is suggested; empty where the study states it."""


@lru_cache(_TEXTS_KEPT)
def _key(reason: str) -> str:
    """A key that all the ways of typing one reason share."""
    return " ".join(words_of(reason)) or reason


def stated(source: TableSource) -> dict[str, Meaning]:
    """What the study says, by reason as the study spells it."""
    listed = dict.fromkeys((*source.removed, *source.unavoidable), Meaning("removal"))
    listed |= dict.fromkeys(source.failed or (), Meaning("failure"))
    listed |= {reason: Meaning("repair", share) for reason, share in source.repairs.items()}
    return listed | dict.fromkeys(() if isinstance(source.ignore, dict) else source.ignore, Meaning("ignored"))


def meanings(table: Table, only: Iterable[str] | None = None) -> dict[str, Meaning]:
    """What each reason means. One that the study does not list is a removal, unless it plainly says failed."""
    known = {_key(reason): meaning for reason, meaning in stated(table.source).items()}
    failure, removal = Meaning("failure"), Meaning("removal")

    def otherwise(key: str) -> Meaning:
        return failure if table.source.failed is None and _PLAIN_FAILURE.fullmatch(key) else removal

    reasons = set(table.texts("reason")) if only is None else only
    return {reason: known.get(key := _key(reason)) or otherwise(key) for reason in reasons}


def unavoidable(table: Table) -> tuple[Flags, list[str]]:
    """The orders whose removal goes on under any plan; and the reasons listed as such that are no removal's.

    A part of a plant may rightly have none, so a reason is looked for in the whole file, which its categories hold.
    """
    reason = table.frame["reason"].astype("category") if "reason" in table.frame else None
    keys = [] if reason is None else [_key(str(word)) for word in reason.cat.categories]
    removals = {_key(word): meaning.action == "removal" for word, meaning in stated(table.source).items()}
    found = {key for key in map(_key, table.source.unavoidable) if key in keys and removals[key]}
    flags = np.array([*(key in found for key in keys), False])
    absent = [word for word in table.source.unavoidable if _key(word) not in found]
    return flags[np.full(len(table), -1) if reason is None else reason.cat.codes.to_numpy()], absent


def names_another_cause(reason: str) -> bool:
    """Whether a removal's reason says more than that it was planned, or that the part was changed."""
    key = _key(reason)
    return bool(key) and not re.search(rf"{_PLANNED}|\bpm\d", key) and not re.fullmatch(_NO_CAUSE, key)


def unavoidable_orders(orders: Table, rows: Ints) -> tuple[Flags, list[str]]:
    """Which of some raw orders hold an unavoidable phrase, in their text or as their type; and the phrases in none."""
    flags, absent = np.zeros(len(rows), dtype=bool), list[str]()
    if orders.source.unavoidable:
        cells = zip(orders.texts("text")[rows], orders.texts("type")[rows], strict=True)
        texts = [f" {_key(text)}  {_key(kind)} " for text, kind in cells]
        for phrase in orders.source.unavoidable:
            wanted = f" {_key(phrase)} "
            holding = np.array([bool(wanted.strip()) and wanted in text for text in texts], dtype=bool)
            flags |= holding
            absent += [] if holding.any() else [phrase]
    return flags, absent


def unavoidable_notes(file: str, absent: list[str]) -> Iterator[Note]:
    """A warning of the words that are listed as unavoidable, and mark no removal."""
    if absent:
        text = (
            f"{file}: {wording.quoted(absent)} is said to go on under any plan, but marks no removal, so no spares "
            "are held for it. Check the spelling, and that such an order counts as a new part with no failure."
        )
        yield Note("unavoidable_removals", "warning", text)


def counts(table: Table, among: Flags | bool = True) -> dict[str, int]:
    """How many orders give each reason, the commonest first. Spellings of one reason are counted together."""
    done = ~np.isin(table.texts("action"), ("running", "cancelled", "undated", "updated"))
    return dict(_counted(tuple(table.texts("reason")[done & among])))


@lru_cache(4)
def _counted(reasons: tuple[str, ...]) -> dict[str, int]:
    spelling: dict[str, str] = {}
    orders: Counter[str] = Counter()
    for reason, rows in Counter(reasons).most_common():
        orders[spelling.setdefault(_key(reason), reason)] += rows
    return dict(orders.most_common())


def undecided(table: Table) -> list[str]:
    """The reasons that the study does not list, the commonest first."""
    known = set(map(_key, stated(table.source)))
    return [reason for reason in counts(table) if _key(reason) not in known]


@lru_cache(_TEXTS_KEPT)
def _sounds_like(reason: str) -> tuple[Meaning, str] | None:
    """What a reason's words suggest, and which of `_PARTS` they name, if any."""
    key = _key(reason)
    if (sign := next((sign for sign in _SIGNS if re.search(sign[1], key)), None)) is None:
        return None
    part = next((part for part in _PARTS if re.search(part, key)), "")
    return Meaning(sign[0], 0.5 if sign[0] == "repair" else 1.0, sign[2]), part


def suggestions(table: Table) -> dict[str, Meaning]:
    """What each reason's words suggest. Where several parts are named, the study is taken to be of the commonest."""
    rows, suggested, parts = counts(table), {}, {}
    for reason in rows:
        if sound := _sounds_like(reason):
            suggested[reason], parts[reason] = sound
    known, meant = set(rows) - set(undecided(table)), meanings(table)
    failures: Counter[str] = Counter()
    for reason, part in parts.items():
        if part and (meant[reason] if reason in known else suggested[reason]).action == "failure":
            failures[part] += rows[reason]
    commonest = max(failures, key=failures.__getitem__, default="")
    of_another = Meaning("removal", why="it sounds like the failure of another part")
    for reason, part in parts.items():
        if suggested[reason].action == "failure" and commonest and part not in ("", commonest):
            suggested[reason] = of_another
    return suggested


def _cells(table: Table, heading: str) -> Words:
    roles = {name: role for role, name in table.headings.items() if role in table.frame}
    return Words.of(table.texts(roles[heading]).astype(str)) if heading in roles else table.column(heading).words


def _holding(cells: Words, words: tuple[str, ...]) -> Flags:
    wanted = [f" {_key(word)} " for word in words]
    return cells.spread([any(word in f" {_key(cell)} " for word in wanted) for cell in cells.distinct]).astype(bool)


def cancelled(table: Table) -> Flags:
    """The rows that the study says were never carried out."""
    source, is_cancelled = table.source, np.zeros(len(table), dtype=bool)
    for heading, text in source.ignore.items() if isinstance(source.ignore, dict) else ():
        cells = _cells(table, heading)
        is_cancelled |= cells.spread(cells.distinct.str.contains(text, case=False, regex=False))
    for heading, words in source.cancelled.items():
        is_cancelled |= _holding(_cells(table, heading), words)
    return is_cancelled


def statuses(table: Table) -> dict[str, dict[str, int]]:
    """For each column that could be an order's status: its words, and how many rows hold each."""
    by_heading = {}
    for heading, column in table.others.items():
        says_so = re.search(r"stat|zustand|cancel|delet|losch|storn", _key(heading))
        if (says_so and not re.search(r"(date|datum|time|zeit)$", _key(heading))) or heading in table.source.cancelled:
            rows = Counter(word for cell in column.words.text for word in set(cell.split()))
            by_heading[heading] = dict(rows.most_common(_MOST_STATUSES))
    return by_heading


def signs_of_cancelling(table: Table) -> dict[str, tuple[str, ...]]:
    """By heading, the words that look like those of an order cancelled or not begun, on rows that still count."""
    action = table.texts("action")
    signs = {_CANCELLED: action != "cancelled", _NOT_BEGUN: np.isin(action, ("failure", "removal", "repair", "done"))}
    suspect = {
        heading: tuple(
            word
            for word in words
            for sign, counted in signs.items()
            if re.fullmatch(sign, _key(word)) and (_holding(_cells(table, heading), (word,)) & counted).any()
        )
        for heading, words in statuses(table).items()
    }
    return {heading: words for heading, words in suspect.items() if words}


def cancelling_notes(table: Table) -> Iterator[Note]:
    """A warning where orders that look cancelled or open still count."""
    if signs := signs_of_cancelling(table):
        heading, words = next(iter(signs.items()))
        text = (
            f'{table.file}: orders with {wording.quoted(words)} in the column "{heading}" count as done, though they '
            "look cancelled or open. If so, mark them (in a study file: `cancelled = "
            f'{{ "{heading}" = ["{words[0]}"] }}`).'
        )
        yield Note("cancelled_orders", "warning", text)


def unsettled(table: Table) -> InputError | None:
    """The question to ask of a table whose study wants every reason decided."""
    if not table.source.new_reasons or not (new := undecided(table)):
        return None
    rows = counts(table)
    return InputError(
        f"{table.file}: nothing says what the reason {wording.quoted(new)} means. List each with the table's key "
        "`failed`, `removed` or `ignore`.",
        question=Question("new_reasons", "What does each reason mean?", {reason: str(rows[reason]) for reason in new}),
    )


def cancelling_words(table: Table) -> dict[str, tuple[str, ...]]:
    """What marks a cancelled order, whichever key the study says it with."""
    marks, ignore = dict(table.source.cancelled), table.source.ignore
    for heading, text in ignore.items() if isinstance(ignore, dict) else ():
        cells = _cells(table, heading)
        contain = cells.distinct.str.contains(text, case=False, regex=False)
        is_word = (_holding(cells, (text,)) == cells.spread(contain)).all()
        marks[heading] = (*marks.get(heading, ()), *([text] if is_word else cells.distinct[contain]))
    return marks


def as_keys(table: Table, chosen: Mapping[str, Meaning], cancelling: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    """The table's keys with these choices made. Choices for reasons that this export lacks are kept."""
    anew, meant = set(map(_key, chosen)), meanings(table)
    plain = {reason: meant[reason] for reason in undecided(table) if meant[reason].action == "failure"}
    kept = ({} if table.source.new_reasons else plain) | stated(table.source)
    every = {reason: meaning for reason, meaning in kept.items() if _key(reason) not in anew} | dict(chosen)
    lists = {action: [reason for reason, meaning in every.items() if meaning.action == action] for action in ACTIONS}
    removals = set(map(_key, lists["removal"]))
    return {
        "failed": lists["failure"],
        "removed": lists["removal"],
        "unavoidable": [reason for reason in table.source.unavoidable if _key(reason) in removals],
        "ignore": lists["ignored"],
        "repairs": {reason: every[reason].share for reason in lists["repair"]},
        "cancelled": {heading: words for heading, words in cancelling.items() if words},
    }
