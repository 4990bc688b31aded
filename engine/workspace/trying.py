"""What someone is trying out on a study that they may only read. It is theirs alone, and never reaches the disk."""

import contextlib
import threading
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import tomli_w
from cachetools import TTLCache

from engine.core.study.study import CHOICES
from engine.workspace.changes.patches import Overtaken, Patch, differences, reverted

MAY_BE_TRIED = (*CHOICES, "horizon_days", "period", "budget_period", "current_interval")
"""The keys of the plan that a reader may set."""
_EMPTY: tuple[object, ...] = (None, [], {})
_MOST_KEPT, _SECONDS_KEPT = 10_000, 12 * 3600


@dataclass(frozen=True)
class WhatIf:
    """A reader's choices, kept as differences so that the planner's later changes still show through."""

    patches: tuple[Patch, ...] = ()
    """From the study as tried, to the study as saved."""
    wanted_fit: str = ""
    in_place_of: str | None = None
    """The fit that the planner had asked for at the time. The reader's own wish lapses when that changes."""

    def between(self, tried: bytes, saved: bytes) -> Self:
        """With the choices by which one study file differs from another."""
        patches = differences(_values(tried), _values(saved))
        # A part's first setting brings an empty model and an empty list of jobs with it.
        return replace(
            self, patches=tuple(each for each in patches if not (each.before in _EMPTY and each.after in _EMPTY))
        )

    @property
    def is_only_choices(self) -> bool:
        """Whether it leaves the records, the model and every fact as they are."""
        return all(_is_a_choice(patch.path) for patch in self.patches)

    def applied_to(self, saved: bytes) -> bytes:
        """The study file as the reader sees it. A choice that the planner has since changed is the planner's."""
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
            return key in MAY_BE_TRIED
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
