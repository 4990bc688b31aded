"""Reads work-order texts, in English or German, offline.

In go the texts and the site's glossary; out comes a `TextLabel` for each. A label depends on its own text and the
glossary alone. The steps are `tokens` (split), `spelling` (plain words), `terms` (the role of each word or phrase),
`clauses` (negations and commands), `mentions` (the things named), then `work`, `parts` and `positions`, which `label`
puts together. The words themselves are in `vocabulary/`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

from engine.records.text.label import TextLabel, label_terms
from engine.records.text.terms import TermReader

__all__ = ["TextLabel", "expand", "read_texts"]

NO_GLOSSARY: Mapping[str, str] = MappingProxyType({})
PROGRESS_STEP = 2000


def read_texts(
    texts: Sequence[str],
    glossary: Mapping[str, str] = NO_GLOSSARY,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[TextLabel]:
    """A label for each text, in order.

    `glossary` maps the site's shorthand to plain words, and outranks the built-in vocabulary. `on_progress` is told
    how many texts are done and how many there are.
    """
    reader = _reader(tuple(sorted(glossary.items())))
    label_of = lru_cache(maxsize=50_000)(label_terms)
    by_text: dict[str, TextLabel] = {}
    labels: list[TextLabel] = []
    for start in range(0, len(texts), PROGRESS_STEP):
        for text in texts[start : start + PROGRESS_STEP]:
            if text not in by_text:
                by_text[text] = label_of(reader.terms(text))
            labels.append(by_text[text])
        if on_progress:
            on_progress(len(labels), len(texts))
    return labels


def expand(text: str, glossary: Mapping[str, str] = NO_GLOSSARY) -> str:
    """The text in plain lower-case words, without punctuation: "C/O L/H brgs" is "replace left bearing".

    To see whether a text contains a rule's words, expand both.
    """
    return _reader(tuple(sorted(glossary.items()))).plain(text)


@lru_cache(maxsize=4)
def _reader(glossary: tuple[tuple[str, str], ...]) -> TermReader:
    return TermReader(dict(glossary))
