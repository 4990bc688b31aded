"""Loads the files in `vocabulary/`: which words and phrases there are, and what role each plays in a text.

A file has sections. Under `[role]` come entries parted by commas. Under `[same]`, each line is
`plain words = other way, other way`. `[same in German]`, `[as a command]` and `[same part]` have lines of that form
too, and a semicolon may stand for the end of a line.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files

type Words = tuple[str, ...]

WORK = ("replace", "repair", "service", "inspect", "other")
VERBS = frozenset({*WORK, "fit", "paperwork"})
FAULTS = frozenset({"fault", "symptom"})
PREDICATES = VERBS | FAULTS | {"sound"}
PARTS = frozenset({"piece", "part", "assembly", "structure"})
NOUNS = PARTS | {"fluid", "place", "function", "kind", "group"}
PAIRED_SECTIONS = ("same", "same in German", "as a command", "same part")
INFLECTED = VERBS | FAULTS | {"need"}


@dataclass(frozen=True, slots=True, eq=False)
class Term:
    """A word or phrase in its plain spelling, with its role.

    It is `guessed` if its spelling or its sense is in doubt. `command` is a noun's reading as an order: "check valve".
    """

    name: str
    role: str
    guessed: bool = False
    command: tuple["Term", ...] = ()


@dataclass
class Lexicon:
    """The built-in vocabulary. `spellings` turns one word into plain words; `phrases` turns plain words into terms."""

    spellings: dict[str, Words] = field(default_factory=dict)
    phrases: dict[Words, tuple[Term, ...]] = field(default_factory=dict)
    german: set[str] = field(default_factory=set)
    only_in_german: dict[str, str] = field(default_factory=dict)
    part_names: dict[str, str] = field(default_factory=dict)

    def plain(self, entry: str) -> Words:
        """The words of a vocabulary entry, spelt as they are when they are met in a text."""
        return tuple(plain for word in entry.split() for plain in self.spellings.get(word, (word,)))

    def terms(self, entry: str) -> tuple[Term, ...]:
        """The terms of a vocabulary entry, all of whose words must have a role."""
        words = tuple(entry.split())
        return self.phrases.get(words) or tuple(term for word in words for term in self.phrases[word,])


@cache
def lexicon() -> Lexicon:
    """The built-in vocabulary, read on first use."""
    entries: list[tuple[str, str]] = []
    pairs: dict[str, list[tuple[str, str]]] = {section: [] for section in PAIRED_SECTIONS}
    built = Lexicon()
    for file_name, section, line in _lines():
        plain, _, listed = line.rpartition("=")
        items = [item.strip() for item in listed.split(",") if item.strip()]
        if section in pairs:
            pairs[section] += [(item, plain.strip()) for item in items]
        else:
            entries += [(item, section) for item in items]
        if file_name == "german.txt" and section == "same":
            built.german.update(item for item in items if " " not in item)
    _add_entries(built, entries, pairs["same"])
    for entry, command in pairs["as a command"]:
        (term,) = built.terms(entry)
        reading = tuple(replace(part, guessed=True) for part in built.terms(command))
        built.phrases[built.plain(entry)] = (replace(term, command=reading),)
    built.only_in_german = dict(pairs["same in German"])
    built.part_names = dict(pairs["same part"])
    for words in built.phrases:
        for word in words:
            built.spellings.setdefault(word, (word,))
    return built


def _add_entries(built: Lexicon, entries: Sequence[tuple[str, str]], same: Sequence[tuple[str, str]]) -> None:
    roles: Mapping[str, str] = dict(entries)
    built.spellings = {other: tuple(plain.split()) for other, plain in same if " " not in other}
    for entry, plain in [*((entry, entry) for entry in roles), *same]:
        last = entry.split()[-1]
        if roles.get(plain) in NOUNS and len(last) > 2 and last not in built.german and plural(last) not in roles:
            built.spellings.setdefault(plural(last), built.plain(last))
    named = [(entry, Term("replace" if role == "replace" else entry, role)) for entry, role in roles.items()]
    for entry, term in named:
        built.phrases[built.plain(entry)] = (term,)
    for entry, term in named:
        first, _, rest = entry.partition(" ")
        if term.role in INFLECTED and len(first) > 2:
            for form in _inflections(first):
                built.phrases.setdefault((form, *built.plain(rest)), (term,))
    for other, plain in same:
        if " " in other:
            built.phrases[built.plain(other)] = built.terms(plain)


def plural(noun: str) -> str:
    """The regular English plural, which is also a verb's form after "it"."""
    if noun.endswith(("s", "x", "ch", "sh")):
        return f"{noun}es"
    return f"{noun[:-1]}ies" if noun.endswith("y") and noun[-2:-1] not in "aeou" else f"{noun}s"


def _inflections(verb: str) -> list[str]:
    if verb.endswith(("ing", "ed")) and len(verb) > 5:
        return []
    stem = verb.removesuffix("e")
    forms = [plural(verb), f"{stem}ed", f"{stem}ing"]
    if verb.endswith("y"):
        forms.append(f"{verb[:-1]}ied")
    elif verb[-1] in "bglmnpt" and verb[-2] in "aeiou":
        forms += [f"{verb}{verb[-1]}ed", f"{verb}{verb[-1]}ing"]
    return forms


def _lines() -> Iterator[tuple[str, str, str]]:
    for file in sorted((files("engine.records.text") / "vocabulary").iterdir(), key=lambda file: file.name):
        section = ""
        for line in file.read_text("utf-8").splitlines() if file.name.endswith(".txt") else ():
            if line.startswith("["):
                section = line.strip("[] ")
            elif line and not line.startswith("#"):
                yield from ((file.name, section, entry) for entry in line.split(";"))
