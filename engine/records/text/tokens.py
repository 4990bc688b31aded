"""Splits a text into lower-case words, numbers, codes and marks."""

import re
import unicodedata

PAUSE = ","
FULL_STOP = "."

_GERMAN_LETTERS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "’": "'", "`": "'", "–": "-", "—": "-"})
_TOKEN = re.compile(
    r"""
    (?P<number_sign> \# | (?:no|nr|pos)(?=[.-]?\d{1,2}(?!\w)) )
    | (?P<code> [a-z]{1,3}-\d{2,}\w* | \d+(?:[.,/:-]\d+)+\w* | [a-z]{0,3}\d\w* )
    | (?P<word> [^\W\d_]+ )
    | (?P<mark> [,;:()\[\]!?|~>=*./&+@-] )
    """,
    re.VERBOSE,
)
_APOSTROPHE = re.compile(r"'s\b|'")
# A slash or dot beside a lone letter is part of an abbreviation: l/h, c/out, i.O.
_INSIDE_ABBREVIATION = re.compile(r"(?<=\b[a-z])[/.\\](?!\d)|[/\\](?=[a-z]\b)")
_HYPHEN_AFTER_RE = re.compile(r"(?<=\bre)-(?=[a-z])")
_HYPHEN_IN_WORD = re.compile(r"(?<=[a-z])-(?=[a-z])")
_MARKS = {"/": "and", "&": "and", "+": "and", "@": "at", ".": FULL_STOP}


def fold(text: str) -> str:
    """The text in lower case, with umlauts written ae, oe and ue, and other accents dropped."""
    if text.isascii():
        return text.lower().replace("`", "'")
    spelt_out = unicodedata.normalize("NFKC", text).casefold().translate(_GERMAN_LETTERS)
    return "".join(letter for letter in unicodedata.normalize("NFKD", spelt_out) if not unicodedata.combining(letter))


def split(folded: str) -> list[str]:
    """The tokens of a folded text. A full stop is `FULL_STOP`, and any other mark that ends a clause is `PAUSE`."""
    if folded.isalpha():
        return [folded]
    joined = _HYPHEN_AFTER_RE.sub("", _APOSTROPHE.sub("", folded))
    spaced = _HYPHEN_IN_WORD.sub(" ", _INSIDE_ABBREVIATION.sub(" ", joined))
    tokens = []
    for match in _TOKEN.finditer(spaced):
        if match.lastgroup == "mark":
            tokens.append(_MARKS.get(match[0], PAUSE))
        else:
            tokens.append("number" if match.lastgroup == "number_sign" else match[0])
    return tokens
