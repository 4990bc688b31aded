"""Picks the thing that an order is about, and gives it its name."""

from collections.abc import Sequence
from itertools import pairwise

from engine.records.text.clauses import Clause
from engine.records.text.lexicon import PARTS, PREDICATES, VERBS, Term, lexicon
from engine.records.text.mentions import LINKS, Mention

MOST_QUALIFIERS = 2
MOST_WORDS = 3

# Points for each claim to be the part: what the noun is, and what is said of it.
_NOUN_POINTS = dict.fromkeys(PARTS, 10) | {"group": 8, "unknown": 6, "function": 3, "fluid": 3, "place": 1}
_SAID_POINTS = {"fault": 2, "symptom": 1, "sound": -2}
_WORKED_ON_POINTS = 3
_LINKED_POINTS = -3
_CHANGED_POINTS = 12

# Beside another qualifier, these are idle: an engine fan belt is a fan belt. Nor does "hydraulic" just before the noun.
_UNDERSTOOD = frozenset({"engine", "cabin"})


def choose(mentions: Sequence[Mention], clauses: Sequence[Clause], work_role: str) -> tuple[Mention, bool]:
    """The mention that the order is about, and whether another part has nearly as good a claim.

    A part beats a fluid or a place. Then the one that was worked on wins, then the one at fault, then the first.
    """
    if len(mentions) == 1:
        return mentions[0], False
    claims = [
        _claim(mention, said, clauses[mention.clause], work_role)
        for mention, said in zip(mentions, _said_of_each(mentions, clauses), strict=True)
    ]
    best = max(claims)
    chosen = mentions[claims.index(best)]
    rivalled = any(
        claim >= best - 1 and not other.linked and other.head.name != chosen.head.name
        for claim, other in zip(claims, mentions, strict=True)
    )
    return chosen, rivalled


def _claim(mention: Mention, said: set[str], clause: Clause, work_role: str) -> float:
    points = _NOUN_POINTS[mention.head.role]
    if mention.linked:
        return points + _LINKED_POINTS
    if mention.head.role in ("fluid", "unknown") and work_role == "replace" and _is_what_changed(mention, clause):
        return points + _CHANGED_POINTS
    if mention.head.role == "assembly" and not mention.qualifiers and work_role not in said:
        points -= 1
    return points + _WORKED_ON_POINTS * (work_role in said) + sum(_SAID_POINTS.get(role, 0) for role in said)


def _is_what_changed(mention: Mention, clause: Clause) -> bool:
    """True of the oil in "change oil in gearbox", where the gearbox stays. Not so of "change oil and filter"."""
    before = next((term.role for term in clause[: mention.start][::-1] if term.role not in ("article", "fault")), "")
    after = clause[mention.end].role if mention.end < len(clause) else ""
    if before == "replace":
        return after in LINKS or (not after and mention.head.role == "fluid")
    return after == "replace" and mention.head.role == "fluid" and mention.start == 0


def _said_of_each(mentions: Sequence[Mention], clauses: Sequence[Clause]) -> list[set[str]]:
    """For each mention, the roles in its stretch of its clause, and in the clauses after it that name nothing."""
    cuts: dict[int, list[int]] = {}
    for first, second in pairwise(mention for mention in mentions if not mention.linked):
        if first.clause == second.clause and (cut := _cut(first, second, clauses[first.clause])):
            cuts.setdefault(first.clause, []).append(cut)
    said = []
    for mention in mentions:
        own = cuts.get(mention.clause, [])
        start = max((cut for cut in own if cut <= mention.start), default=0)
        end = min((cut for cut in own if cut > mention.start), default=None)
        roles = {term.role for term in clauses[mention.clause][start:end]}
        if end is None:
            following = next((other.clause for other in mentions if other.clause > mention.clause), len(clauses))
            roles.update(term.role for clause in clauses[mention.clause + 1 : following] for term in clause)
        said.append(roles)
    return said


def _cut(first: Mention, second: Mention, clause: Clause) -> int | None:
    """Where the words about one mention end: "pump failed | replaced seal", "seal replaced | shaft checked"."""
    between = [at for at in range(first.end, second.start) if clause[at].role in PREDICATES]
    if not between or first.head.role not in PARTS:
        return None
    verbs = [at for at in between if clause[at].role in VERBS]
    has_own_verb = any(term.role in VERBS for term in clause[second.end :])
    return verbs[-1] if verbs and not has_own_verb else second.start


def name_of(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> str:
    """The head noun after its nearest qualifiers. A bare piece takes them from its host: "hose on boom"."""
    same_part = lexicon().part_names
    name = chosen.head.name
    for term in reversed(_qualifiers(chosen, mentions, clauses)[-MOST_QUALIFIERS:]):
        longer = f"{term.name} {name}"
        if f" {term.name} " in f" {name} ":
            continue
        if name != chosen.head.name and longer.count(" ") >= MOST_WORDS:
            break
        name = same_part.get(longer, longer)
    return same_part.get(name, name)


def _qualifiers(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> list[Term]:
    like = (other.qualifiers for other in mentions if other.head.name == chosen.head.name and other.qualifiers)
    qualifiers = chosen.qualifiers or next(like, [])
    is_bare_piece = not qualifiers and chosen.head.role == "piece" and " " not in chosen.head.name
    if is_bare_piece and (host := _host(chosen, mentions, clauses)):
        qualifiers = [*host.qualifiers, host.head]
    if len(qualifiers) > 1:
        telling = [term for term in qualifiers if term.name not in _UNDERSTOOD]
        if telling and telling[-1].name == "hydraulic":
            telling.pop()
        if any(term.role in PARTS or term.role == "function" for term in telling):
            return telling
    return qualifiers


def _host(chosen: Mention, mentions: Sequence[Mention], clauses: Sequence[Clause]) -> Mention | None:
    """The part that the chosen one sits on, unless a tag shows that to be the asset: "seal on pump P-101"."""
    for other in mentions:
        if other.clause == chosen.clause and other.start > chosen.start:
            tag = clauses[other.clause][other.end : other.end + 1]
            is_tagged = any(term.role in ("code", "number", "initials", "number sign") for term in tag)
            is_asset = is_tagged and not other.qualifiers and other.head.role == "assembly"
            return other if other.linked and other.head.role in PARTS and not is_asset else None
    return None
