"""The difference between two study files, and how to take it out of a file that has been changed again since."""

import copy
import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

type Values = dict[str, Any]
"""A study file, as TOML gives it."""


@dataclass(frozen=True)
class Patch:
    """One key's value before and after a change. None stands for a key that is absent."""

    path: tuple[str, ...]
    before: Any = None
    after: Any = None

    @property
    def key(self) -> str:
        """The last step of the path."""
        return self.path[-1]

    @property
    def is_of_a_list(self) -> bool:
        """Whether it adds and removes entries, as opposed to replacing one value."""
        return all(value is None or isinstance(value, list) for value in (self.before, self.after))

    @property
    def added(self) -> list[Any]:
        """The entries that a list gained."""
        return _less(self.after or [], self.before or [])

    @property
    def removed(self) -> list[Any]:
        """The entries that a list lost."""
        return _less(self.before or [], self.after or [])

    @property
    def days_of_facts(self) -> list[dt.date]:
        """The days of the jobs, receipts or count that it records."""
        if self.key == "counted":
            return [self.after["date"]] if self.after else []
        return [entry["date"] for entry in self.added] if self.key in ("events", "receipts") else []


class Overtaken(Exception):
    """A later change has altered what a patch set."""

    def __init__(self, patch: Patch) -> None:
        super().__init__(".".join(patch.path))
        self.patch = patch


def _less(entries: list[Any], others: list[Any]) -> list[Any]:
    """Equal entries count one by one."""
    left = list(entries)
    for entry in others:
        if entry in left:
            left.remove(entry)
    return left


def differences(before: Mapping[str, Any], after: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[Patch]:
    """A patch for each key that differs. A table that comes or goes is one, and a count goes with its date."""
    for key in {**before, **after}:
        old, new, place = before.get(key), after.get(key), (*path, key)
        if old == new:
            if key == "counted" and _count(before) != _count(after):
                yield Patch(place, old, new)
        elif _is_section(place, old, new):
            yield from differences(old or {}, new or {}, place)
        else:
            yield Patch(place, old, new)


def _count(plan: Mapping[str, Any]) -> tuple[int | None, int]:
    return plan.get("on_hand"), sum(receipt.get("in_count", False) for receipt in plan.get("receipts", ()))


def _is_section(path: tuple[str, ...], old: Any, new: Any) -> bool:
    match path:
        case ("tables", _):
            return old is not None and new is not None
        case ("tables" | "plan" | "parts" | "labels" | "export" | "backtest",) | ("parts", _) | ("parts", _, "plan"):
            return True
        case ("labels", _):
            return isinstance(old or new, dict)
    return False


def reverted(values: Values, patches: Iterable[Patch]) -> Values:
    """A study file without some patches. What has been added to a list since stays in it."""
    values = copy.deepcopy(values)
    for patch in patches:
        section = values
        for step in patch.path[:-1]:
            if section is values.get("tables") and step not in section:
                raise Overtaken(patch)
            section = section.setdefault(step, {})
        if (value := _without(section.get(patch.key), patch)) is None:
            section.pop(patch.key, None)
        else:
            section[patch.key] = value
    return values | {"parts": {name: part for name, part in values.get("parts", {}).items() if any(part.values())}}


def _without(now: Any, patch: Patch) -> Any:
    if now == patch.after:
        return patch.before
    if not patch.is_of_a_list or _less(patch.added, now or []):
        raise Overtaken(patch)
    return [*_less(now or [], patch.added), *patch.removed]
