"""The one list of a study's changes, with those of the studies that it includes, and undoing any of them."""

import contextlib
import datetime as dt
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

import tomli_w

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Event, Study
from engine.methods import METHODS
from engine.storage.study_file import STUDY_FILE, parse_study, study_bytes
from engine.workspace.changes import log
from engine.workspace.changes.patches import Overtaken, Patch, reverted
from engine.workspace.changes.words import name_of, sentences
from engine.workspace.library import workspace
from engine.workspace.requests import keeping_the_fit


@dataclass(frozen=True)
class Change:
    """What one click did."""

    id: str
    saves: tuple[tuple[str, log.Entry], ...]
    """Each after the id of its study, oldest first."""
    text: str

    @property
    def at(self) -> dt.datetime:
        """When it was made, in local time."""
        return self.saves[0][1].at.astimezone()

    @property
    def person(self) -> str:
        """Who made it, where people sign in."""
        return self.saves[0][1].person

    @property
    def undone(self) -> bool:
        """Whether it has been taken back."""
        return all(entry.undone for _, entry in self.saves)


def _opened(study_ids: Iterable[str]) -> dict[str, Study]:
    """Those that are still there, and that the user may see."""
    studies = {}
    for study_id in study_ids:
        with contextlib.suppress(InputError):
            studies[study_id] = workspace().open(study_id)
    return studies


def changes_of(study_id: str) -> list[Change]:
    """The latest first."""
    study = workspace().open(study_id)
    studies = {study_id: study} | _opened(PurePosixPath(path).parent.name for path in study.include)
    saves = [(member_id, entry) for member_id, member in studies.items() for entry in log.entries(member.folder)]
    actions = defaultdict(list)
    for member_id, entry in sorted(saves, key=lambda save: save[1].at):
        actions[entry.action].append((member_id, entry))
    names = {member_id: member.name for member_id, member in studies.items()} | {study_id: ""}
    return [Change(action, tuple(saves), _text(saves, names)) for action, saves in reversed(actions.items())]


def _text(saves: Sequence[tuple[str, log.Entry]], names: dict[str, str]) -> str:
    """What holds for several parts, as on a shared shelf, is said once."""
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    for study_id, entry in saves:
        for part, sentence in sentences(entry.patches, names[study_id]):
            parts[sentence] |= {part: None} if part else {}
    said = [f"{wording.listing(whose, 3)}: {sentence}" if whose else sentence for sentence, whose in parts.items()]
    more = [f"And {wording.count(len(said) - 6, 'more change')}."] if len(said) > 6 else []
    return " ".join([*said[:6], *more]) or "Counted the shelf."


def marking(study_id: str, event: Event, part: str = "") -> Change | None:
    """The standing change that marked a job, of one part where the study has several."""
    entry, study = event.model_dump(exclude_none=True), workspace().open(study_id)
    names = {
        member_id: member.name
        for member_id, member in _opened(PurePosixPath(path).parent.name for path in study.include).items()
    }
    for change in changes_of(study_id):
        for member_id, save in change.saves if not change.undone else ():
            for patch in (patch for patch in save.patches if patch.key == "events" and entry in patch.added):
                if (patch.path[1] if patch.path[0] == "parts" else names.get(member_id, part)) == part:
                    return change
    return None


def undo(study_id: str, change_id: str) -> None:
    """Take a change out of every study that it touched, and leave the later ones in."""
    change = next((change for change in changes_of(study_id) if change.id == change_id and not change.undone), None)
    if change is None:
        raise InputError("That change has been undone already. The list now shows the study as saved.")
    studies = _opened(dict.fromkeys([*(member_id for member_id, _ in change.saves), *change.saves[0][1].studies]))
    standing = {
        key: [entry for entry in log.entries(study.folder) if not entry.undone] for key, study in studies.items()
    }
    mine = {key: [entry for entry in entries if entry.action == change_id] for key, entries in standing.items()}
    is_latest = all(
        entry.action == change_id or entry.at < change.at for entries in standing.values() for entry in entries
    )
    patches = {key: [patch for entry in entries[::-1] for patch in entry.patches] for key, entries in mine.items()}
    patches = {key: listed for key, listed in (patches if is_latest else _essential(patches)).items() if listed}
    for key, listed in patches.items():  # All are tried before any is saved.
        _without(listed, studies[key])
    for key, entries in mine.items():
        if key in patches:
            with keeping_the_fit(key):
                workspace().rewrite(key, partial(_without, patches[key]))
        _note_undone(studies[key].folder, entries)


def _note_undone(folder: Path, entries: Iterable[log.Entry]) -> None:
    for entry in entries:
        log.save(folder, replace(entry, undone=True))


def _essential(patches: dict[str, list[Patch]]) -> dict[str, list[Patch]]:
    """A mark also moves the start of the plan, and dates the tables and the count. Later changes rest on that."""

    def is_dating(patch: Patch, beside: list[Patch]) -> bool:
        keys = {other.key for other in beside if other.path[:-1] == patch.path[:-1]}
        return patch.key in ("as_of", "counted") and patch.before is None and not keys & {"on_hand", "file"}

    asked = {key: [patch for patch in listed if not is_dating(patch, listed)] for key, listed in patches.items()}
    unmoved = {key: [patch for patch in listed if patch.path != ("plan", "as_of")] for key, listed in asked.items()}
    return next(choice for choice in (unmoved, asked, patches) if any(choice.values()))


def _without(patches: Sequence[Patch], study: Study) -> Study:
    try:
        values = reverted(tomllib.loads(study_bytes(study).decode()), patches)
        return parse_study(tomli_w.dumps(values).encode(), STUDY_FILE, METHODS).located(study.folder)
    except Overtaken as overtaken:
        raise InputError(
            f"That cannot be undone, since a later change rests on it: see the {name_of(overtaken.patch.key)}. Undo "
            "the later one first."
        ) from None
    except InputError as error:
        raise InputError(f"That cannot be undone until a later change is. {error.problems[0]}") from None
