"""From any grading scale to the three states."""

import re
from typing import Any

import numpy as np

from engine.core import wording
from engine.core.arrays import Ints
from engine.core.data.columns import Words
from engine.core.data.stresses import level_key
from engine.core.data.tables import Table
from engine.core.display.form import Form
from engine.core.errors import InputError, Question
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND, STATES

UNKNOWN, BLANK = -1, -2
_PLAIN_WORDS = {
    **dict.fromkeys(("sound", "good", "ok", "new", "as new", "healthy", "intact"), SOUND),
    **dict.fromkeys(("degraded", "worn", "deteriorated"), DEGRADED),
    **dict.fromkeys(("failed", "failure", "broken"), FAILED),
}
_PLAIN_NUMBERS = {"1": SOUND, "2": DEGRADED, "3": FAILED}
_NO_GRADE = ("", "-", "--", "–", "?", "na", "n/a", "#n/a", "nan", "null")
_NOT_GRADED = re.compile(
    r"(?:not|un|nicht) ?-?(?:yet )?(?:inspected|assessed|graded|rated|surveyed|checked|known|accessible|available"
    r"|gepr\w+|bewertet|untersucht)|no (?:access|data|grade|inspection)|inaccessible|pending|tbd|unbekannt"
)
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_MOST_NUMBERS_ASKED, _MOST_WORDS_ASKED = 12, 60
_LABELS = {"": "Choose a state"} | {state: state.capitalize() for state in STATES}


def _key(grade: str) -> str:
    """The same for the ways in which one grade gets typed."""
    key = level_key(grade)
    return f"{float(key.replace(',', '.')):.15g}" if _NUMBER.fullmatch(key) else key


def states_of(table: Table) -> Ints:
    """Each row's state, or `UNKNOWN` or `BLANK`. Numbers are read unasked only if none is other than 1, 2 and 3."""
    cells = Words.of(table.texts("state"))
    keys = [_key(grade) for grade in cells.distinct]
    stated: dict[str, int] = {}
    for name, grades in table.source.states.items():
        for grade in grades:
            if stated.setdefault(_key(grade), STATES.index(name)) != STATES.index(name):
                raise InputError(
                    f'{table.file}: the grade "{grade}" is listed as both {STATES[stated[_key(grade)]]} and {name}. '
                    "Keep it in one state."
                )
    plain = not stated and all(key in _PLAIN_NUMBERS for key in keys if _NUMBER.fullmatch(key))
    blank = (*_NO_GRADE, *filter(_NOT_GRADED.fullmatch, keys))
    meanings = dict.fromkeys(blank, BLANK) | _PLAIN_WORDS | (_PLAIN_NUMBERS if plain else stated)
    return cells.spread(np.array([meanings.get(key, UNKNOWN) for key in keys], dtype=int))


def is_numbered_by_default(table: Table) -> bool:
    """Whether 1, 2 and 3 were taken for the three states with nobody having said so."""
    return not table.source.states and any(_key(grade) in _PLAIN_NUMBERS for grade in set(table.texts("state")))


def _scale(table: Table) -> dict[str, int]:
    """Each grade once and in order, with its state."""
    seen = table.frame.drop_duplicates("state")
    once = {_key(grade): (grade, int(code)) for grade, code in zip(seen["state"], seen["code"], strict=True)}
    order = sorted(once, key=lambda key: (float(key) if _NUMBER.fullmatch(key) else np.inf, key))
    return dict(once[key] for key in order)


def open_question(table: Table) -> InputError | None:
    """Nothing can be fitted or forecast until every grade has its state."""
    if not (unknown := [grade for grade, code in _scale(table).items() if code == UNKNOWN]):
        return None
    line = table.lines[table.frame["code"].to_numpy() == UNKNOWN][0]
    which = f"which state {wording.quoted(unknown)} {'stands' if len(unknown) == 1 else 'stand'} for"
    return InputError(
        f'{table.file}, line {line}, column "{table.headings["state"]}": it is not known {which}. Correct any that is '
        "mistyped, or say which grades mean sound, degraded and failed (in a study file: "
        "`states = { sound = [...], degraded = [...], failed = [...] }`).",
        question=Question("states", f"Say below {which}.", {}),
    )


def ask_states(form: Form, table: Table) -> dict[str, Any]:
    """The `states` key: a choice per grade, or for a score, where the states begin."""
    scale = _scale(table)
    scores = {grade: float(_key(grade)) for grade in scale if _NUMBER.fullmatch(_key(grade))}
    chosen = {grade: STATES[code] if code >= 0 else "" for grade, code in scale.items()}
    form.text("Sound needs no work. Degraded is visibly worn, but still does its job. Failed must be replaced.")
    if len(scores) > _MOST_NUMBERS_ASKED:
        chosen |= _ask_limits(form, scores, chosen)
    asked = [grade for grade in scale if grade not in scores or len(scores) <= _MOST_NUMBERS_ASKED]
    asked = asked[:_MOST_WORDS_ASKED]
    for start in range(0, len(asked), 6):
        for column, grade in zip(form.columns(6), asked[start : start + 6], strict=False):
            chosen[grade] = column.choice(
                f"grade:{grade}",
                f'Grade "{grade}" is',
                _LABELS,
                chosen[grade],
                "The state of a part that was given this grade.",
            )
    return {"states": {state: [grade for grade in chosen if chosen[grade] == state] for state in STATES}}


def _ask_limits(form: Form, scores: dict[str, float], now: dict[str, str]) -> dict[str, str]:
    ranks = [STATES.index(now[grade]) for grade in scores if now[grade]]
    left, *others = form.columns(3)
    ways = {"up": "A higher score is worse", "down": "A lower score is worse"}
    now_way, why = "down" if ranks and ranks[0] > ranks[-1] else "up", "Which end of your scale means a worn part."
    sign = 1 if left.choice("way", "Direction", ways, now_way, why) == "up" else -1
    limits = []
    for column, state in zip(others, STATES[1:], strict=True):
        first = min((sign * score for grade, score in scores.items() if now[grade] == state), default=None)
        label = f"{state.capitalize()} from a score of"
        limit = column.number(
            f"from:{state}",
            label,
            None if first is None else sign * first,
            f"The best score that counts as {state}.",
            "Never",
        )
        limits.append(np.inf if limit is None else sign * limit)
    if np.isinf(limits).all():
        return {}
    if limits[1] < limits[0]:
        form.text("Degraded must begin at a better score than failed does. Check the two, and the direction.")
        return {}
    return {grade: STATES[sum(sign * score >= limit for limit in limits)] for grade, score in scores.items()}
