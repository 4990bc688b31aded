"""Units of age, and the words that name them."""

import re
import unicodedata

PER_DAY = {"seconds": 86400, "minutes": 1440, "hours": 24, "days": 1, "weeks": 1 / 7, "months": 12 / 365.25}
PER_DAY["years"] = 1 / 365.25

_WORDS = {
    "seconds": "second seconds sec secs sekunden",
    "minutes": "minute minutes mins minuten",
    "hours": "h hr hrs hour hours std stunden betriebsstunden laufstunden heures horas",
    "days": "d day days tage jours dias",
    "weeks": "week weeks wochen",
    "months": "month months monate",
    "years": "yr yrs year years jahre",
    "cycles": "cycle cycles zyklen",
    "km": "km kilometres kilometers kilometer",
    "miles": "mile miles mileage",
    "revolutions": "revolutions revs umdrehungen",
    "starts": "starts",
    "demands": "demands",
}
UNITS = tuple(_WORDS)
UNKNOWN_UNIT = "units of age"
"""A new study's unit until a heading or the user names one."""
_BETWEEN_JOINED_WORDS, _WORD = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])"), re.compile(r"[^\W_]+")
_UNIT_OF = {word: unit for unit, words in _WORDS.items() for word in words.split()}


def words_of(text: str) -> list[str]:
    """The words of a heading or a label, without case, accents or punctuation."""
    bare = _BETWEEN_JOINED_WORDS.sub(" ", text)
    if not bare.isascii():
        bare = "".join(c for c in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(c))
    return _WORD.findall(bare.casefold())


def unit_named(text: str) -> str | None:
    """The one unit of age that a heading mentions. A rate, such as m3/h or hours per day, names none."""
    words = words_of(text)
    if {"per", "pro"} & set(words) or re.search(r"\w/\w", text):
        return None
    units = {_UNIT_OF[word] for word in words if word in _UNIT_OF}
    return units.pop() if len(units) == 1 else None


def around_the_clock(unit: str) -> float | None:
    """How much age passes in a day of unbroken running. None unless the unit is plain time."""
    words = [word for word in words_of(unit) if word not in {"running", "operating", "calendar"}]
    return PER_DAY.get(_UNIT_OF.get(words[0], "")) if len(words) == 1 else None
