"""Turns a text into terms: plain words and phrases, each with its role."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from engine.records.text.lexicon import Term, Words, lexicon
from engine.records.text.spelling import GUESS, is_german, singular, spell
from engine.records.text.tokens import FULL_STOP, PAUSE, fold, split

CACHED_WORDS = 100_000
LONGEST_TEXT = 1000
LONGEST_ABBREVIATION = 6
SHORTEST_UNKNOWN_NOUN = 4
LONGEST_POSITION_NUMBER = 2
NOT_A_THING = re.compile(r"(ly|ed|ing|ous|ful|ive|[ai]ble|ness|ment|[ae]nce|ity|lich|ig)$")

_PAUSE = Term(PAUSE, "pause")
_CODE = Term("", "code")


class TermReader:
    """Reads texts with the built-in vocabulary and one site's glossary."""

    def __init__(self, glossary: Mapping[str, str]) -> None:
        self._phrases = {**lexicon().phrases, (PAUSE,): (_PAUSE,)}
        self._glossary = {key: _tokens(plain) for short, plain in glossary.items() if (key := _tokens(short))}
        self._glossary_starts = {key[0] for key in self._glossary}
        self._longest_key = max(map(len, self._glossary), default=0)
        self._site_words: set[str] = set()
        for plain in self._glossary.values():
            self._learn(plain)
        self._single = {words[0]: terms for words, terms in self._phrases.items() if len(words) == 1}
        self._longest: dict[Words, int] = {}
        for words in self._phrases:
            if len(words) > 1:
                self._longest[words[:2]] = max(len(words), self._longest.get(words[:2], 0))
        self._spell = lru_cache(CACHED_WORDS)(self._spell_token)
        self._chunk = lru_cache(CACHED_WORDS)(self._spell_chunk)

    def terms(self, text: str) -> tuple[Term, ...]:
        """The text's terms, in order. Codes and long numbers lose their names, as they do not change a label."""
        return tuple(self._match(self._words(text[:LONGEST_TEXT]), keep_codes=False))

    def plain(self, text: str) -> str:
        """The names of the text's terms, with codes and without punctuation."""
        terms = self._match(self._words(text), keep_codes=True)
        return " ".join(term.name for term in terms if term.name and term is not _PAUSE)

    def _learn(self, plain: Words) -> None:
        """Takes the glossary's own words as rightly spelt: the last as a part, and those before it as its kind."""
        for place, word in enumerate(plain, 1):
            if word.isalpha() and word not in lexicon().spellings and spell(word)[0] in (word, GUESS):
                self._site_words.add(word)
                noun = singular(word)
                if place == len(plain) and not word.endswith(("ed", "ly")):
                    for form in (word, noun, f"{noun}s"):
                        if form not in lexicon().spellings:
                            self._site_words.add(form)
                            self._phrases[form,] = (Term(noun, "part"),)
                elif place < len(plain):
                    self._phrases.setdefault((word,), (Term(word, "kind"),))

    def _words(self, text: str) -> list[str]:
        """The text's plain words. Most texts can be spelt a space-parted chunk at a time, from the cache."""
        chunks = fold(text).split()
        words: list[str] = []
        for chunk in chunks:
            spelt = self._chunk(chunk)
            if spelt is None:
                tokens = [token for chunk in chunks for token in _split(chunk)]
                return self._spell_tokens(_with_german_senses(self._with_glossary(tokens)))
            words += spelt
        return words

    def _with_glossary(self, tokens: list[str]) -> list[str]:
        replaced: list[str] = []
        at = 0
        while at < len(tokens):
            keys = (tuple(tokens[at : at + length]) for length in range(self._longest_key, 0, -1))
            key = next((key for key in keys if key in self._glossary), None)
            replaced += self._glossary[key] if key else [tokens[at]]
            at += len(key) if key else 1
            if key and tokens[at : at + 1] == [FULL_STOP]:
                at += 1
        return replaced

    def _spell_chunk(self, chunk: str) -> Words | None:
        """The chunk's plain words, or None if they depend on the rest of the text."""
        tokens = split(chunk)
        if any(token in self._glossary_starts or token in lexicon().only_in_german for token in tokens):
            return None
        return tuple(self._spell_tokens(tokens))

    def _spell_tokens(self, tokens: list[str]) -> list[str]:
        words: list[str] = []
        for previous, token in zip(["", *tokens], tokens, strict=False):
            if token != FULL_STOP:
                words += self._spell(token)
            elif not _is_abbreviation(previous):
                words.append(PAUSE)
        return words

    def _spell_token(self, token: str) -> Words:
        return (token,) if token in self._site_words else spell(token)

    def _match(self, words: list[str], keep_codes: bool) -> list[Term]:
        """Takes the longest known phrase at each place. A guessed spelling marks the term that it is in."""
        guessed: set[int] = set()
        if GUESS in words:
            marks = [at for at, word in enumerate(words) if word == GUESS]
            guessed = {at - earlier for earlier, at in enumerate(marks)}
            words = [word for word in words if word != GUESS]
        terms: list[Term] = []
        at, count = 0, len(words)
        while at < count:
            word, length, matched = words[at], 1, None
            if at + 1 < count and (longest := self._longest.get((word, words[at + 1]))):
                for length in range(min(longest, count - at), 0, -1):
                    if matched := self._phrases.get(tuple(words[at : at + length])):
                        break
            matched = matched or self._single.get(word) or _unlisted(word, keep_codes)
            terms += map(_as_guess, matched) if guessed and guessed & {*range(at, at + length)} else matched
            at += length
        return terms


@lru_cache(CACHED_WORDS)
def _split(chunk: str) -> Words:
    return tuple(split(chunk))


def _with_german_senses(tokens: list[str]) -> list[str]:
    """Reads "links" as left, and so on, if another word shows the text to be German."""
    senses = lexicon().only_in_german
    if senses.keys().isdisjoint(tokens) or not any(map(is_german, tokens)):
        return tokens
    return [word for token in tokens for word in senses.get(token, token).split()]


def _tokens(text: str) -> Words:
    return tuple(token for chunk in fold(text).split() for token in split(chunk) if token != FULL_STOP)


def _is_abbreviation(word: str) -> bool:
    plain = lexicon().spellings.get(word, ())
    return word in ("no", "number") or (len(word) <= LONGEST_ABBREVIATION and len("".join(plain)) > len(word) + 1)


@lru_cache(CACHED_WORDS)
def _as_guess(term: Term) -> Term:
    return replace(term, guessed=True)


@lru_cache(CACHED_WORDS)
def _unlisted(word: str, keep_codes: bool) -> tuple[Term]:
    """A word with no role: a number, a code, a word that may be a noun, or one that is not."""
    if word.isascii() and word.isdigit() and len(word) <= LONGEST_POSITION_NUMBER:
        return (Term(word if keep_codes else str(int(word)), "number"),)
    if not word.isalpha():
        return (Term(word, "code") if keep_codes else _CODE,)
    if len(word) < SHORTEST_UNKNOWN_NOUN:
        return (Term(word, "initials"),)
    if NOT_A_THING.search(word):
        return (Term(word, "remark"),)
    return (Term(singular(word), "unknown"),)
