"""The methods, by the name that a study file gives."""

import pkgutil
from collections.abc import Iterator, Mapping
from typing import Any

from engine.core.method import Method


class _Methods(Mapping[str, Method[Any]]):
    """Each method is imported when it is first asked for, so that a run loads only those of its study."""

    def __init__(self, **classes: str) -> None:
        self._classes, self._loaded = classes, dict[str, Method[Any]]()

    def __getitem__(self, name: str) -> Method[Any]:
        if name not in self._loaded:
            self._loaded.setdefault(name, pkgutil.resolve_name(self._classes[name])())
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._classes

    def __iter__(self) -> Iterator[str]:
        return iter(self._classes)

    def __len__(self) -> int:
        return len(self._classes)


METHODS = _Methods(
    life="engine.methods.life.method:LifeMethod",
    degradation="engine.methods.degradation.method:DegradationMethod",
    three_state="engine.methods.three_state.method:ThreeStateMethod",
    pass_fail="engine.methods.pass_fail.method:PassFailMethod",
    overhaul="engine.methods.overhaul.method:OverhaulMethod",
)
