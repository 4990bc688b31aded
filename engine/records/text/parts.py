"""Finds the things that a text names, picks the one that the order is about, and gives it its name."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.records.text.clauses import Clause
from engine.records.text.lexicon import NOUNS, PARTS, VERBS, Term, lexicon

MOST_QUALIFIERS = 2
MOST_WORDS = 3

_NAMING = NOUNS | {"unknown"}
_INSIDE_NAME = frozenset({"position", "number", "number sign", "code", "new"})
_QUALIFYING = PARTS | {"fluid", "function", "kind"}
_LINKS = frozenset({"preposition", "purpose"})
_MERIT = dict.fromkeys(PARTS, 10) | {"unknown": 5, "group": 4, "function": 3, "fluid": 3, "place": 1}


@dataclass(slots=True)
class Mention:
    """A run of nouns in a clause, from `start` up to `end`. `linked` if it tells where an earlier one is."""

    head: Term
    qualifiers: list[Term]
    clause: int
    start: int
    end: int
    linked: bool = False

    @property
    def whole(self) -> bool:
        """Whether it is a machine, a place, a function or a fluid, which has no life of its own."""
        if self.head.role == "group":
            return not self.qualifiers
        return self.head.role in ("fluid", "place", "function")


def mentions_in(clauses: Sequence[Clause]) -> list[Mention]:
    """Every thing that the clauses name, in order."""
    mentions: list[Mention] = []
    for number, clause in enumerate(clauses):
        run: list[Term] = []
        start = end = 0
        linked = after_part = False
        for at, term in enumerate([*clause, _END]):
            role = term.role
            naming = role in _NAMING
            if run and (_starts_host(run[-1], clause, at, end) if naming else role not in _INSIDE_NAME):
                if mention := _mention(run, number, start, end, linked):
                    mentions.append(mention)
                    after_part = after_part or mention.head.role in PARTS
                run, linked = [], naming and after_part
            if naming:
                start, end = start if run else at, at + 1
                run.append(term)
            elif role in _LINKS:
                linked = after_part
            elif role in VERBS:
                linked = after_part = False
    return mentions


_END = Term("", "pause")


def _starts_host(last: Term, clause: Clause, at: int, end: int) -> bool:
    """Whether a noun begins the name of what the last one sits on, as in "bearing motor" and "hose LH boom"."""
    role = clause[at].role
    if last.role == "piece":
        return at > end or role in ("assembly", "structure", "function", "place")
    return last.role in ("part", "assembly") and role == "structure" and _ends_name(clause, at)


def _ends_name(clause: Clause, at: int) -> bool:
    return at + 1 == len(clause) or clause[at + 1].role not in _NAMING


def _mention(run: list[Term], clause: int, start: int, end: int, linked: bool) -> Mention | None:
    at = len(run) - 1
    while at >= 0 and not _is_head(run, at):
        at -= 1
    if at < 0:
        return None
    qualifiers = [term for term in run[:at] if term.role in _QUALIFYING and term.name != run[at].name]
    if not qualifiers:
        qualifiers = [term for term in run[at + 1 :] if term.role == "function"]
    return Mention(run[at], qualifiers, clause, start, end, linked)


def _is_head(run: list[Term], at: int) -> bool:
    role = run[at].role
    if role in PARTS or role == "fluid":
        return True
    if role == "unknown":
        return not any(term.role in ("piece", "part", "group") for term in run[:at])
    if role == "group":
        return not at or run[at - 1].role not in PARTS - {"structure"} or run[at - 1].name.endswith("ing")
    if role == "place":
        return not at or run[at].name in ("house", "room", "station", "building") or run[at - 1].role not in PARTS
    return role == "function" and not any(term.role in PARTS for term in run[:at])


def choose(mentions: Sequence[Mention], clauses: Sequence[Clause], work_role: str) -> tuple[Mention, bool]:
    """The mention that the order is about, and whether another part has nearly as good a claim.

    A part beats a fluid or a place. Then the one that was worked on wins, then the one at fault, then the first.
    """
    if len(mentions) == 1:
        return mentions[0], False
    claims = [_MERIT[mention.head.role] + _claim(mention, mentions, clauses, work_role) for mention in mentions]
    best = max(claims)
    chosen = mentions[claims.index(best)]
    rivalled = any(
        claim >= best - 1 and not other.linked and other.head.name != chosen.head.name
        for claim, other in zip(claims, mentions, strict=True)
    )
    return chosen, rivalled


def _claim(mention: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause], work_role: str) -> int:
    said = _said_of(mention, mentions, clauses)
    if mention.head.role == "group" and mention.qualifiers:
        bonus = 5
    else:
        bonus = 2 if mention.head.role == "unknown" and mention.qualifiers else 0
    if mention.linked:
        return bonus - 3
    return bonus + 3 * (work_role in said) + 2 * ("fault" in said) + ("symptom" in said) - 2 * ("sound" in said)


def _said_of(mention: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> set[str]:
    """The roles in a mention's clause, and in the clauses after it that name nothing: "seal worn, renewed"."""
    clause = clauses[mention.clause]
    start, end = 0, len(clause)
    for other in mentions:
        if other.clause == mention.clause and other.start > mention.start and not other.linked:
            verbs = [at for at in range(mention.end, other.start) if clause[at].role in VERBS]
            if verbs and not any(term.role in _LINKS for term in clause[verbs[-1] : other.start]):
                return {term.role for term in clause[start : min(end, verbs[-1])]}
            break
    following = next((other.clause for other in mentions if other.clause > mention.clause), len(clauses))
    return {term.role for clause in clauses[mention.clause : following] for term in clause}


def name_of(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> str:
    """The head noun after its nearest qualifiers. A bare piece takes them from its host: "hose on boom"."""
    qualifiers = chosen.qualifiers
    if not qualifiers and chosen.head.role == "piece" and (host := _host(chosen, mentions, clauses)):
        qualifiers = [*host.qualifiers, host.head]
    same_part = lexicon().part_names
    name = chosen.head.name
    for term in reversed(qualifiers[-MOST_QUALIFIERS:]):
        longer = f"{term.name} {name}"
        if f" {term.name} " in f" {name} ":
            continue
        if name != chosen.head.name and longer.count(" ") >= MOST_WORDS:
            break
        name = same_part.get(longer, longer)
    return same_part.get(name, name)


def _host(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> Mention | None:
    """The part that the chosen one sits on, unless a tag shows that to be the asset: "seal on pump P-101"."""
    for other in mentions:
        if other.clause == chosen.clause and other.start > chosen.start:
            tagged = any(term.role in ("code", "number") for term in clauses[other.clause][other.end : other.end + 1])
            is_asset = tagged and not other.qualifiers and other.head.role == "assembly"
            return other if other.linked and other.head.role in PARTS and not is_asset else None
    return None
