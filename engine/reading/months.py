"""The names of the months, in the languages that Babel knows and plants export in."""

from collections import defaultdict
from functools import cache

from engine.core.data.units import words_of

_USUAL_NAMES = (
    "jan january januar janner",
    "feb february februar",
    "mar march mrz marz maerz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
USUAL_MONTHS = {name: index + 1 for index, names in enumerate(_USUAL_NAMES) for name in names.split()}
"""English and German."""
_LANGUAGES = ("fr", "es", "pt", "it", "nl", "sv", "da", "nb", "fi", "pl", "cs", "hu", "ro", "tr", "ru", "el", "id")


@cache
def other_months() -> dict[str, int]:
    """Whole names, their usual short forms and their first three letters. A word for two months names neither."""
    from babel.dates import get_month_names

    named, cut = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for language in _LANGUAGES:
        for names in (
            get_month_names("wide", "format", language),
            get_month_names("wide", "stand-alone", language),
            get_month_names("abbreviated", "format", language),
        ):
            for month, name in names.items():
                named[word := words_of(name)[-1]].add(month)
                cut[word[:3]].add(month)
    return {word: min(months) for word, months in (cut | named).items() if len(months) == 1}
