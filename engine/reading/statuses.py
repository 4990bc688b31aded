"""Status words: failed, running, removed while sound, or failed at an age not known exactly."""

import difflib
import re
from collections import Counter

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Texts
from engine.core.data.columns import Words
from engine.core.data.units import words_of
from engine.core.errors import InputError, Question
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.reading.dates import no_date
from engine.reading.layout import Cells
from engine.reading.numbers import parse

_WORDS = {
    "failed": "f, fail, failed, failure, fails, broken, breakdown, exact, ausfall, ausgefallen, defekt, "
    "falla, fallo, fallado, averia, averiado, panne, en panne, defaillance, defaillant, falha, falhou, guasto, defect, "
    "failures, fallada, averiada, defaillante, guasta, kaputt",
    "running": "s, c, r, rc, running, still running, suspended, suspension, censored, right, right censored, "
    "unfailed, not failed, survived, survivor, in service, operating, working, ok, in betrieb, intakt, lauft, "
    "in operation, still in service, no failure, en servicio, en operacion, operativo, funcionando, suspendido, "
    "censurado, en service, en marche, en fonctionnement, censure, suspendu, em servico, em operacao, suspenso, "
    "in servizio, in funzione, in bedrijf, suspensions, survivors, operativa, suspendida, censurada, "
    "en funcionamiento, censuree, suspendue, zensiert",
    "removed": "removed, retired, preventive, planned, planned removal, pm, ausgebaut, vorbeugend, retirado, "
    "preventivo, retire, depose, preventif, removido, preventiva, rimosso, preventief",
    "left": "l, lc, left, left censored",
    "interval": "i, ic, interval, interval censored",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split(", ")}
_YES, _NO = (
    {"1", "yes", "y", "true", "ja", "wahr", "si", "oui", "x"},
    {"0", "no", "n", "false", "nein", "falsch", "non"},
)
_YES_MEANS_FAILED = {"failed", "is failed", "has failed", "failure", "ausgefallen", "ausfall"}
_YES_MEANS_FAILED |= {"fallo", "falla", "fallado", "defaillant", "defaillance", "panne"}
_YES_MEANS_RUNNING = {"censored", "is censored", "suspended", "running", "still running", "survived", "in service"}
_YES_MEANS_RUNNING |= {"cnsr", "zensiert", "censurado", "en servicio", "en service"}
_SAYS_UNFAILED = (
    r"(?:.*\W)?(?:still (?:ok|good|fine|running|working|going|fitted|installed|operat\w+|in (?:service|use|place))"
    r"|(?:not|never) (?:yet )?failed|(?:did|has) not fail\w*|no failure|not yet)(?:\W.*)?"
)


def _key(cell: str) -> str:
    """A key that 1, 1.0 and 1,0 share, as does one word in any letter case."""
    for mark in ".,":
        if np.isfinite(value := parse(cell, mark)):
            return f"{value:g}"
    return " ".join(words_of(cell)) or cell


def looks_like_status(cells: Words) -> bool:
    """Whether a column holds nothing but plain status words, failures among them."""
    meanings = {_MEANING.get(_key(cell)) for cell in cells.distinct[:100] if cell}
    return None not in meanings and bool(meanings & {"failed", "interval"})


def tells_of_survivors(cells: Words) -> bool:
    """Whether any cell says in a whole word, or in a remark, that its part has not failed."""
    keys = map(_key, cells.distinct[:100])
    return any(len(key) > 5 and _MEANING.get(key) == "running" for key in keys) or bool(
        cells.matching(_SAYS_UNFAILED).any()
    )


def says_none(cells: Words) -> Flags:
    """In a column of the dates or causes of failures: the cells that tell of none. "Unknown" tells of one."""
    denies = cells.spread(cells.matching(rf"{_SAYS_UNFAILED}|no|nil|ok|censored|suspen(?:ded|sion)"))
    return denies | (no_date(cells) & ~cells.spread(cells.matching(r"unknown|unbekannt|\?+")))


def _plain_meanings(heading: str) -> dict[str, str]:
    title = " ".join(words_of(heading.split("(")[0]))
    plain = _MEANING
    if title in _YES_MEANS_FAILED | _YES_MEANS_RUNNING:
        yes, no = ("failed", "running") if title in _YES_MEANS_FAILED else ("running", "failed")
        plain = _MEANING | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    # A heading may explain its own codes, as "Censored (1 = failed)" does. If it says otherwise, the user is asked.
    legend = [(_key(a), _key(b)) for a, b in re.findall(r"(\w+) ?[=:] ?(\w+)", heading.partition("(")[2])]
    return plain if all(plain.get(a, plain.get(b)) == plain.get(b, plain.get(a)) for a, b in legend) else _MEANING


def _unavoidable(source: TableSource) -> set[str]:
    return set(map(_key, source.unavoidable)) - set(map(_key, source.failed or ()))


def unavoidable_column(cells: Cells, heading: str, source: TableSource) -> tuple[Flags, tuple[Note, ...]]:
    """The rows whose status is a removal that goes on under any plan."""
    text = cells.columns[heading]
    keys = [_key(cell) for cell in text.distinct]
    found, notes = _unavoidable(source) & set(keys), []
    if absent := [word for word in source.unavoidable if _key(word) not in found]:
        message = (
            f"{cells.file}: {wording.quoted(absent)} is said to go on under any plan, but is no removal in the column "
            f'"{heading}", so no spares are held for it. Check the spelling.'
        )
        notes.append(Note("unavoidable_removals", "warning", message))
    return text.spread(np.array([key in found for key in keys], dtype=bool)), tuple(notes)


def status_words(cells: Cells, heading: str, source: TableSource) -> dict[str, str | None]:
    """Each distinct filled cell and what it means; None where the user has to say."""
    plain, removed = _plain_meanings(heading), {_key(word) for word in source.removed} | _unavoidable(source)
    failed = None if source.failed is None else {_key(word) for word in source.failed}

    def meaning(key: str) -> str | None:
        if key in removed:
            return "removed"
        if failed is None or plain.get(key) in ("left", "interval"):
            return plain.get(key)
        if key in failed:
            return "failed"
        # A failure of a kind that the user left out ends the life without being this failure.
        return "removed" if _MEANING.get(key) in ("failed", "removed") else "running"

    return {cell: meaning(_key(cell)) for cell in cells.columns[heading].distinct if cell}


def status_column(cells: Cells, heading: str, source: TableSource) -> tuple[Texts, tuple[Note, ...]]:
    """A column's meanings, empty where the cell is."""
    text, words = cells.columns[heading], status_words(cells, heading, source)
    if None in words.values():
        raise _ask(cells, heading, words)
    notes = []
    assumed = [word for word, meaning in words.items() if meaning == "running" and _key(word) not in _MEANING]
    if source.failed is not None and assumed:
        message = f'{cells.file}: {wording.quoted(assumed)} in the column "{heading}" is taken to mean still running.'
        notes.append(Note("status_words", "info" if len(assumed) == 1 else "warning", message))
    if absent := [word for word in source.failed or () if _key(word) not in map(_key, words)]:
        message = (
            f'{cells.file}: {wording.quoted(absent)} is said to mean failed, but is not in the column "{heading}".'
        )
        _refuse_misspelt(message, absent, assumed, words)
        notes.append(Note("status_words", "warning", message))
    # Where only the rows that it is true of are marked, an empty cell says no.
    if len(words) == 1 and (mark := next(iter(words))).lower() in _YES and mark.lower() in _plain_meanings(heading):
        words[""] = "running" if words[mark] == "failed" else "failed"
        message = f'{cells.file}: an empty cell in the column "{heading}" is taken to mean {words[""]}.'
        notes += [] if text.filled.all() else [Note("status_words", "info", message)]
    return text.spread(np.array([words.get(cell, "") for cell in text.distinct], dtype=object)), tuple(notes)


def _refuse_misspelt(message: str, absent: list[str], assumed: list[str], words: dict[str, str | None]) -> None:
    """A word that nothing explains is likely the failure that the study names otherwise."""
    alike = [word for word in assumed if difflib.get_close_matches(_key(word), list(map(_key, absent)), cutoff=0.6)]
    stands_alone = "failed" not in words.values() and len(assumed) < list(words.values()).count("running")
    if (
        unexplained := assumed
        if stands_alone
        else [word for word in alike if word[0].isalpha() and _is_no_denial(word)]
    ):
        raise InputError(
            f"{message} It has {wording.quoted(unexplained)}, which would count as still running. In the table's key "
            "`failed`, list just the words that mean failed, as the file spells them.",
            question=Question("failed", "Which values mean that the part failed?", {w: w for w in words}, several=True),
        )


def _is_no_denial(word: str) -> bool:
    return words_of(word)[0] not in ("no", "not", "non", "kein", "nicht")


def _ask(cells: Cells, heading: str, words: dict[str, str | None]) -> InputError:
    text = cells.columns[heading].text
    rows, unclear = Counter(text), [word for word, meaning in words.items() if meaning is None]
    line = cells.lines[text == unclear[0]][0]
    example = next((word for word, meaning in words.items() if meaning == "failed"), "...")
    return InputError(
        f'{cells.file}, line {line}, column "{heading}": nothing says whether the status '
        f"{wording.quoted(unclear).replace(' and ', ' or ')} means failed or running. Correct it, or list every "
        f'status that means failed with the table\'s key `failed = ["{example}"]`.',
        question=Question(
            "failed",
            f'In the column "{heading}", which values mean that the part failed?',
            {word: f"{word} ({wording.count(rows[word], 'row')})" for word in words},
            several=True,
        ),
    )
