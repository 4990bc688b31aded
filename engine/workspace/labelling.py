"""What the user says about a raw export: each edit of a study's `[labels]`, its description, and its undoing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from engine.core.data.stresses import level_key
from engine.core.errors import InputError
from engine.core.study.labels import LabelCorrection, LabelRule, OrderType, Relabelling
from engine.core.study.study import Scenario, Study
from engine.records.orders.table import WORK_ORDERS
from engine.workflow.orders import order_book

type _Key = Literal["corrections", "rules", "glossary", "names", "order_types", "left_out", "in_service", "retired"]


@dataclass(frozen=True)
class Statement:
    """One thing that the user has said: the study key that holds it, its entry there, and a sentence."""

    key: _Key
    entry: str | Relabelling
    sentence: str


def correct(study: Study, text: str, **labels: Any) -> Study:
    """The study with these labels for a text and the orders like it, over any earlier correction of that text."""
    earlier = next((each.changes for each in study.labels.corrections if each.text == text), {})
    correction = LabelCorrection.checked({"text": text[:2000], **earlier, **_as_read(study, labels)})
    others = [each for each in study.labels.corrections if each.text != correction.text]
    return _with_labels(study, corrections=[*others, correction])


def add_rule(study: Study, contains: str, **labels: Any) -> Study:
    """The study with a last rule, in place of any for the same words. A label of None is left as it is read."""
    if not (contains := " ".join(contains.split())):
        raise InputError("Type the words that an order must hold for the rule to apply.")
    if all(value is None for value in labels.values()):
        raise InputError("The rule changes nothing. Choose a part, a kind of work, or whether it is a fault.")
    others = [each for each in study.labels.rules if each.contains.casefold() != contains.casefold()]
    return _with_labels(study, rules=[*others, LabelRule.checked({"contains": contains, **_as_read(study, labels)})])


def define(study: Study, shorthand: str, meaning: str) -> Study:
    """The study with an entry in its glossary, in place of any for the same shorthand."""
    shorthand, meaning = " ".join(shorthand.split()), " ".join(meaning.split())
    if not shorthand or not meaning:
        raise InputError("Type both the shorthand and what it stands for.")
    others = {key: words for key, words in study.labels.glossary.items() if key.casefold() != shorthand.casefold()}
    return _with_labels(study, glossary={**others, shorthand: meaning})


def set_order_type(study: Study, order_type: str, meaning: OrderType) -> Study:
    """The study with the meaning of one of the site's order types."""
    return _with_labels(study, order_types={**study.labels.order_types, order_type: meaning})


def rename(study: Study, parts: Iterable[str], name: str) -> Study:
    """The study with some parts under one name, or with an empty name, as no part.

    The name takes their settings unless it has its own, and is left out only if all that now bear it were.
    """
    name, parts, names = " ".join(name.split()), list(parts), study.labels.names
    if _last_name(name, names) not in parts:
        name = _last_name(name, names)
    parts += [part for part in _parts_found(study) if level_key(part) == level_key(name)]
    stays_out = all(part in study.labels.left_out for part in parts)
    replaced = {level_key(part) for part in parts if part != name}
    if _last_name(name, names) != name:
        replaced.add(level_key(name))  # Going back to an earlier name must not make a circle.
    names = {read: shown for read, shown in names.items() if level_key(read) not in replaced}
    study = _with_labels(study, names=names | {part: name for part in parts if part != name})
    for part in parts:
        study = _move_settings(study, part, name)
    return study if stays_out else set_left_out(study, [name], False)


def set_left_out(study: Study, parts: Iterable[str], left_out: bool) -> Study:
    """The study with some parts kept out of the plan, or let in again."""
    parts = list(parts)
    others = [part for part in study.labels.left_out if part not in parts]
    return _with_labels(study, left_out=[*others, *parts] if left_out else others)


def set_in_service(study: Study, assets: Iterable[str], in_service: bool) -> Study:
    """The study with some assets in service, or retired, whatever their orders suggest."""
    source, assets = study.tables[WORK_ORDERS.name], list(assets)
    lists = {key: [each for each in getattr(source, key) if each not in assets] for key in ("in_service", "retired")}
    lists["in_service" if in_service else "retired"] += assets
    return study.with_table(WORK_ORDERS.name, **lists)


def statements(study: Study) -> list[Statement]:
    """All that the user has said, by kind, and within a kind the latest first."""
    return list(_statements(study))[::-1]


def undo(study: Study, statement: Statement) -> Study:
    """The study without one statement. Undoing it twice changes nothing more."""
    key, entry = statement.key, statement.entry
    if key in ("in_service", "retired"):
        assets = getattr(study.tables[WORK_ORDERS.name], key)
        return study.with_table(WORK_ORDERS.name, **{key: [asset for asset in assets if asset != entry]})
    entries = getattr(study.labels, key)
    if not isinstance(entries, dict):
        return _with_labels(study, **{key: [each for each in entries if each != entry]})
    undone = _with_labels(study, **{key: {name: value for name, value in entries.items() if name != entry}})
    if key == "names" and entry in entries:
        return _hand_back(undone, _last_name(str(entry), entries), str(entry))
    return undone


def _with_labels(study: Study, **changes: Any) -> Study:
    return study.changed(labels=study.labels.changed(**changes))


def _parts_found(study: Study) -> list[str]:
    return list(order_book(study).parts_found["part"])


def _last_name(part: str, names: Mapping[str, str]) -> str:
    """A part may have been merged into one that was renamed later."""
    unused = {level_key(read): shown for read, shown in names.items()}
    while level_key(part) in unused:
        part = unused.pop(level_key(part))
    return part


def _as_read(study: Study, labels: dict[str, Any]) -> dict[str, Any]:
    """A label's part is kept in lower case, so a name with capitals is reached through the part that was renamed."""
    if not (part := labels.get("part")) or part == level_key(part):
        return labels
    return labels | {"part": next((read for read, shown in study.labels.names.items() if shown == part), part)}


def _move_settings(study: Study, old: str, new: str) -> Study:
    if old == new:
        return study
    parts = {name: part for name, part in study.parts.items() if name != old}
    if new and old in study.parts:
        parts.setdefault(new, study.parts[old])
    study = study.changed(scenarios=[_with_part_renamed(scenario, old, new) for scenario in study.scenarios])
    if new and old in study.labels.left_out:
        study = set_left_out(study, [new], True)
    return set_left_out(study, [old], False).changed(parts=parts)


def _with_part_renamed(scenario: Scenario, old: str, new: str) -> Scenario:
    if not scenario.parts or old not in scenario.parts:
        return scenario
    others = {name: keys for name, keys in scenario.parts.items() if name != old}
    return scenario.changed(parts=({new: scenario.parts[old]} if new else {}) | others)


def _hand_back(study: Study, name: str, read: str) -> Study:
    """Once a renaming is undone, the settings return to the part as it was read, unless others still bear the name."""
    if name not in study.parts and name not in study.labels.left_out:
        return study
    return study if name in _parts_found(study) else _move_settings(study, name, read)


def _statements(study: Study) -> Iterator[Statement]:
    labels, source = study.labels, study.tables[WORK_ORDERS.name]
    for asset in source.retired:
        yield Statement("retired", asset, f"{asset} has left service.")
    for asset in source.in_service:
        yield Statement("in_service", asset, f"{asset} is still in service.")
    for order_type, meaning in labels.order_types.items():
        words = "neither corrective nor preventive" if meaning == "neither" else meaning
        yield Statement("order_types", order_type, f'Orders of type "{order_type}" are {words}.')
    for shorthand, plain_words in labels.glossary.items():
        yield Statement("glossary", shorthand, f'"{shorthand}" stands for "{plain_words}".')
    for part in labels.left_out:
        yield Statement("left_out", part, f'"{part}" is left out of the plan.')
    for read, name in labels.names.items():
        yield Statement("names", read, f'"{read}" is called "{name}".' if name else f'"{read}" is no part.')
    for rule in labels.rules:
        yield Statement("rules", rule, f'Every order with "{rule.contains}": {_in_words(rule)}.')
    for correction in labels.corrections:
        yield Statement("corrections", correction, f'"{correction.text}" and orders like it: {_in_words(correction)}.')


def _in_words(labels: Relabelling) -> str:
    phrases = []
    if labels.part is not None:
        phrases.append(labels.part or "no part")
    if labels.position is not None:
        phrases.append(labels.position or "no position")
    if labels.work is not None:
        phrases.append({"none": "no work stated", "other": "other work"}.get(labels.work, labels.work))
    if labels.fault is not None:
        phrases.append("a fault" if labels.fault else "no fault")
    return ", ".join(phrases)
