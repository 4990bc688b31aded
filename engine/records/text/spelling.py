"""Turns one word into the vocabulary's plain words: shorthand, endings, compounds and misspellings."""

from collections import defaultdict
from functools import cache

from engine.records.text.lexicon import FAULTS, NOUNS, VERBS, Words, lexicon
from engine.records.text.tokens import fold

GUESS = "?"
GERMAN_ENDINGS = ("e", "n", "s", "en", "er", "es", "em")
SHORTEST_CORRECTED = 4
SHORTEST_WITH_TWO_SLIPS = 9
LONGEST_WORD = 45
CONTENT = NOUNS | VERBS | FAULTS | {"position", "new", "planned"}


def spell(word: str) -> Words:
    """The plain words for a folded word, or the word itself. A guess at a misspelling starts with `GUESS`.

    A word in an English or German dictionary is never corrected into another: "bearer" does not become "bearing".
    """
    spellings = lexicon().spellings
    if word in spellings:
        return spellings[word]
    if not word.isalpha() or not SHORTEST_CORRECTED <= len(word) <= LONGEST_WORD or is_word(word, "en"):
        return (word,)
    if plain := _without_ending(word) or _compound(word):
        return plain
    if (nearest := _nearest(word)) and not is_word(word, "de"):
        return (GUESS, *spellings[nearest])
    return _compound_head(word) or (word,)


def is_word(word: str, language: str) -> bool:
    """Whether the folded word is in the general dictionary of a language, "en" or "de"."""
    return word in _dictionary(language)


def is_german(word: str) -> bool:
    """Whether the folded word shows its text to be German."""
    if len(word) <= SHORTEST_CORRECTED or not word.isalpha() or len(word) > LONGEST_WORD:
        return False
    return word in lexicon().german or (not is_word(word, "en") and bool(_without_ending(word) or _compound_head(word)))


def singular(noun: str) -> str:
    """The singular of an English noun that the vocabulary lacks."""
    if noun.endswith(("ss", "us", "is")) or not noun.endswith("s"):
        return noun
    if noun.endswith("ies"):
        return f"{noun[:-3]}y"
    return noun[:-2] if noun.endswith(("sses", "xes", "ches", "shes")) else noun[:-1]


@cache
def _dictionary(language: str) -> frozenset[str]:
    from spellchecker import SpellChecker

    return frozenset(map(fold, SpellChecker(language=language).word_frequency.keys()))


@cache
def _content_words() -> frozenset[str]:
    """The words that may be a piece of a compound: those that say something about the part or the work."""
    known = lexicon()
    return frozenset(
        word
        for word, plain in known.spellings.items()
        if (terms := known.phrases.get(plain) or known.phrases.get(plain[-1:]))
        if terms[-1].role in CONTENT and (len(word) > 3 or (len(word) == 3 and terms[-1].role in NOUNS))
    )


@cache
def _words_by_initial() -> dict[str, list[str]]:
    """What a misspelling may stand for, in the order that breaks a tie: nouns first, then the longer word."""
    known = lexicon()

    def is_noun(word: str) -> bool:
        return any(term.role in NOUNS for term in known.phrases.get(known.spellings[word], ()))

    by_initial = defaultdict(list)
    for word in sorted(known.spellings, key=lambda word: (not is_noun(word), -len(word), word)):
        if len(word) >= SHORTEST_CORRECTED:
            by_initial[word[0]].append(word)
    return dict(by_initial)


def _nearest(word: str) -> str | None:
    """The known word within a slip or two. In the shortest words, only a dropped or swapped letter is a slip."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    slips = 2 if len(word) >= SHORTEST_WITH_TWO_SLIPS else 1
    match = process.extractOne(word, _words_by_initial().get(word[0], []), scorer=OSA.distance, score_cutoff=slips)
    if not match or (len(word) == len(match[0]) == SHORTEST_CORRECTED and sorted(word) != sorted(match[0])):
        return None
    return match[0]


def _without_ending(word: str) -> Words:
    """A German word with a plural, case or linking ending: "Pumpen", "defektes", "Dichtungs-"."""
    known = lexicon()
    for ending in GERMAN_ENDINGS:
        if word.endswith(ending) and len(stem := word[: -len(ending)]) > 2 and stem in known.german:
            return known.spellings.get(stem, (stem,))
    return ()


def _compound_piece(word: str) -> Words:
    return lexicon().spellings[word] if word in _content_words() else _without_ending(word)


def _compound(word: str) -> Words:
    """Known words written as one: "Pumpenlager", "waterpump"."""
    for cut in range(len(word) - 3, 1, -1):
        first = ("oil",) if word[:cut] == "oel" else _compound_piece(word[:cut])
        if first and (rest := _compound_piece(word[cut:]) or _compound(word[cut:])):
            return (*first, *rest)
    return ()


def _compound_head(word: str) -> Words:
    """The known German noun that ends a compound whose start is unknown: "Schwimmerventil" is a valve."""
    for cut in range(3, len(word) - 3):
        head = word[cut:]
        if plain := _compound_piece(head) if head in lexicon().german else _without_ending(head):
            return (GUESS, *plain)
    return ()
