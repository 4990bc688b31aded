"""What one tab has seen of its studies, so that it never saves over a change that it has not shown."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.workspace.changes.words import name_of

type Parse = Callable[[bytes], Study]

_MODEL = "the model"
_NEWS_SECONDS = 10
"""A page may be drawn several times for one click, so news is kept for a while and not for one drawing."""


class Clash(InputError):
    """A change was not saved, because it would have undone one made elsewhere."""


class SeenStudies:
    """The study files, by id, from which a tab's page was last drawn; and what the tab has yet to be told."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.shown: dict[str, bytes] = {}
        self.listed: dict[str, bytes] = {}
        self._news: dict[str, float] = {}

    @contextlib.contextmanager
    def looking(self, earlier: Mapping[str, bytes] | None = None) -> Iterator[None]:
        """Check each save in this block. `earlier` holds files as they were when the user pressed what saves."""
        token = _LOOKING.set((self, dict(earlier)) if earlier is not None else _LOOKING.get() or (self, {}))
        try:
            yield
        finally:
            _LOOKING.reset(token)

    def tell(self, text: str) -> None:
        """Keep a sentence for the top of the page."""
        with self.lock:
            self._news[text] = time.monotonic()

    def tell_of_changes(self, old: Study, new: Study) -> None:
        """Say what was changed elsewhere, if anything."""
        if changed := _differences(_pieces(old), _pieces(new)):
            has_form = any(piece == _MODEL or piece.endswith(" table") for piece in changed)
            self.tell(
                f"Another tab or person has changed {_listed(changed)}. This page now shows that."
                + (" Anything that you had typed there and not yet saved needs typing again." if has_form else "")
            )

    def news(self) -> list[str]:
        """What was told of late."""
        with self.lock:
            self._news = {text: at for text, at in self._news.items() if at > time.monotonic() - _NEWS_SECONDS}
            return list(self._news)

    def forget_news(self) -> None:
        """When it is of another study, or something else says it better."""
        with self.lock:
            self._news.clear()


_LOOKING: ContextVar[tuple[SeenStudies, dict[str, bytes]] | None] = ContextVar("looking", default=None)


def glance(study_id: str, content: bytes) -> None:
    """The tab has seen a study in the list, where it can be renamed."""
    if looking := _LOOKING.get():
        looking[0].listed[study_id] = content


@contextlib.contextmanager
def saving(study_id: str, before: bytes, after: bytes, parse: Parse) -> Iterator[None]:
    """Surrounds a save. Changes to different pieces of a study merge, and so do additions to one list."""
    if not (looking := _LOOKING.get()):
        yield
        return
    seen_studies, earlier = looking
    with seen_studies.lock:
        seen = earlier.get(study_id) or seen_studies.shown.get(study_id) or seen_studies.listed.get(study_id, before)
        if seen != before:
            old, now, new = (_pieces(parse(content)) for content in (seen, before, after))
            mine = [piece for piece in _differences(now, new) if not _extends(now.get(piece), new.get(piece))]
            if undone := [piece for piece in _differences(old, now) if piece in mine]:
                seen_studies.forget_news()
                if study_id in seen_studies.shown:
                    seen_studies.shown[study_id] = before
                raise Clash(
                    f"Your change was not saved, because another tab or person had changed {_listed(undone)} first. "
                    "This page now shows the study as saved. Make your change again if you still want it."
                )
            if study_id in seen_studies.shown:
                seen_studies.tell_of_changes(parse(seen), parse(before))
        yield
        earlier.pop(study_id, None)
        (seen_studies.shown if study_id in seen_studies.shown else seen_studies.listed)[study_id] = after


def _pieces(study: Study) -> dict[str, Any]:
    """A study in the pieces that are changed as one, under the names that the user is told."""
    values = study.model_dump(mode="json")
    pieces: dict[str, Any] = {_MODEL: {key: values.pop(key) for key in ("model", "candidates", "chosen", "rank_by")}}
    pieces |= {f"the {name} table": source for name, source in values.pop("tables").items()}
    # As a list, so that first settings for a further part are an addition.
    pieces["the settings of the plant's parts"] = list(values.pop("parts").items())
    plan = values.pop("plan")
    for key, value in [*values.items(), *plan.items()]:
        pieces[f"the {name_of(key)}"] = value
    return pieces


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [piece for piece in {**old, **new} if old.get(piece) != new.get(piece)]


def _extends(old: Any, new: Any) -> bool:
    return isinstance(old, list) and isinstance(new, list) and bool(old) and all(entry in new for entry in old)


def _listed(pieces: Iterable[str]) -> str:
    *others, last = pieces
    return f"{', '.join(others)} and {last}" if others else last
