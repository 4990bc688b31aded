"""The one list of a study's changes, with those of the studies that it includes, and undoing any of them."""

import contextlib
import datetime as dt
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

import tomli_w

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.section import moment
from engine.core.study.study import Event, Study
from engine.methods import METHODS
from engine.storage.study_file import STUDY_FILE, parse_study, study_bytes
from engine.workspace.changes import log
from engine.workspace.changes.patches import Overtaken, Patch, reverted
from engine.workspace.changes.words import name_of, sentences
from engine.workspace.library import workspace
from engine.workspace.requests import keeping_the_fit

_START = ("plan", "as_of")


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
    for study_id, entry in (save for save in saves if not save[1].prepares):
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


type _Patches = dict[str, list[Patch]]
"""By the id of their study, the latest first."""


def undo(study_id: str, change_id: str) -> None:
    """Take a change out of every study that it touched, and leave the later ones in."""
    standing = [change for change in changes_of(study_id) if not change.undone]
    change = next((change for change in standing if change.id == change_id), None)
    if change is None:
        raise InputError("That change has been undone already. The list now shows the study as saved.")
    touched = [member_id for other in standing for member_id, _ in other.saves]
    studies = _opened(dict.fromkeys([*touched, *change.saves[0][1].studies]))
    entries = {
        key: [entry for entry in log.entries(study.folder)[::-1] if not entry.undone] for key, study in studies.items()
    }
    mine = {key: [entry for entry in listed if entry.action == change_id] for key, listed in entries.items()}
    later = {
        key: [entry for entry in listed if entry.action != change_id and entry.at >= change.at]
        for key, listed in entries.items()
    }
    patches = _patches(mine, prepared=True)
    if any(later.values()) or not _can_revert(patches, studies):
        patches = _essential(_patches(mine, prepared=False))
        _refuse_if_built_on(patches, _patches(later, prepared=False))
    for key, listed in patches.items():  # All are tried before any is saved.
        workspace().to_change(key)
        _without(listed, studies[key])
    for key in studies:
        if patches.get(key):
            with keeping_the_fit(key):
                workspace().rewrite(key, partial(_without, patches[key]))
        for entry in mine[key]:
            log.save(workspace().to_change(key), replace(entry, undone=True))


def _patches(entries: dict[str, list[log.Entry]], prepared: bool) -> _Patches:
    return {
        key: [patch for entry in listed if prepared or not entry.prepares for patch in entry.patches]
        for key, listed in entries.items()
        if listed
    }


def _can_revert(patches: _Patches, studies: dict[str, Study]) -> bool:
    try:
        for key, listed in patches.items():
            _without(listed, studies[key])
    except InputError:
        return False
    return True


def _essential(patches: _Patches) -> _Patches:
    """A mark also moves the start of the plan, and dates the tables. Later changes rest on that."""

    def is_dating(patch: Patch, beside: list[Patch]) -> bool:
        has_a_new_file = any(other.path == (*patch.path[:-1], "file") for other in beside)
        return patch.key == "as_of" and patch.before is None and not has_a_new_file

    asked = {key: [patch for patch in listed if not is_dating(patch, listed)] for key, listed in patches.items()}
    unmoved = {key: [patch for patch in listed if patch.path != _START] for key, listed in asked.items()}
    return unmoved if any(unmoved.values()) else asked


def _refuse_if_built_on(patches: _Patches, later: _Patches) -> None:
    """A value that was set again stays, even if to the same. And the plan never starts before what has happened."""
    facts = [(patch, day) for listed in later.values() for patch in listed for day in patch.days_of_facts]
    for key, listed in patches.items():
        again = {patch.path for patch in later.get(key, ())}
        for patch in listed:
            if patch.path in again and not patch.is_of_a_list:
                raise _built_on(patch)
            if patch.path == _START and (after := [fact for fact, day in facts if moment(day) > moment(patch.before)]):
                raise _built_on(after[0])


def _built_on(patch: Patch) -> InputError:
    return InputError(
        f"That cannot be undone, since a later change rests on it: see the {name_of(patch.key)}. Undo the later one "
        "first."
    )


def _without(patches: Sequence[Patch], study: Study) -> Study:
    try:
        values = reverted(tomllib.loads(study_bytes(study).decode()), patches)
        return parse_study(tomli_w.dumps(values).encode(), STUDY_FILE, METHODS).located(study.folder)
    except Overtaken as overtaken:
        raise _built_on(overtaken.patch) from None
    except InputError as error:
        raise InputError(f"That cannot be undone until a later change is. {error.problems[0]}") from None
