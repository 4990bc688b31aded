"""What someone is trying out on a study that they may only read. It is theirs alone, and never reaches the disk."""

import contextlib
import threading
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import tomli_w
from cachetools import TTLCache

from engine.core.study.study import CHOICES
from engine.workspace.changes.patches import Overtaken, Patch, differences, reverted

_OF_THE_PLAN = (*CHOICES, "horizon_days", "period", "budget_period", "current_interval")
_MOST_KEPT, _SECONDS_KEPT = 10_000, 12 * 3600


@dataclass(frozen=True)
class WhatIf:
    """A reader's choices, kept as differences so that the planner's later changes still show through."""

    patches: tuple[Patch, ...] = ()
    """From the study as tried, to the study as saved."""
    wanted_fit: str | None = None

    def between(self, tried: bytes, saved: bytes) -> Self:
        """With the choices by which one study file differs from another."""
        return type(self)(tuple(differences(_values(tried), _values(saved))), self.wanted_fit)

    @property
    def is_only_choices(self) -> bool:
        """Whether it leaves the records, the model and every fact as they are."""
        return all(_is_a_choice(patch.path) for patch in self.patches)

    def applied_to(self, saved: bytes) -> bytes:
        """The study file as the reader sees it. A choice that the planner has since changed is the planner's."""
        if not self.patches:
            return saved
        values = _values(saved)
        for patch in self.patches:
            with contextlib.suppress(Overtaken):
                values = reverted(values, [patch])
        return tomli_w.dumps(values).encode()


def _values(content: bytes) -> dict[str, object]:
    return tomllib.loads(content.decode("utf-8-sig"))


def _is_a_choice(path: tuple[str, ...]) -> bool:
    match path:
        case ("plan", key) | ("parts", _, "plan", key):
            return key in _OF_THE_PLAN
        case ("scenarios" | "chosen" | "export" | "backtest", *_) | ("parts", _, "chosen"):
            return True
    return False


_WHAT_IFS = TTLCache[tuple[Path, str], WhatIf](_MOST_KEPT, _SECONDS_KEPT)
_LOCK = threading.Lock()


def what_if(folder: Path, person: str) -> WhatIf:
    """What a person is trying on the study in a folder."""
    with _LOCK:
        return _WHAT_IFS.get((folder, person), WhatIf())


def keep(folder: Path, person: str, tried: WhatIf) -> None:
    """Remember it for half a day, or until the server stops."""
    with _LOCK:
        _WHAT_IFS[folder, person] = tried
