"""The workspace as one person may use it. Every way from an id to a study passes the check here."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from engine.core.errors import InputError
from engine.core.people import NOBODY
from engine.core.study.study import Study
from engine.storage.grants import Grants, grants_of, save_grants
from engine.workspace.store import Workspace

_WITHHELD = ".withheld"
_NOT_YOURS = "That study is not shared with you, or it has been deleted. Ask its owner to share it, or open another."


@dataclass(frozen=True)
class GuardedWorkspace(Workspace):
    """Those whom a study is shared with may work on it. Only its owner may share, delete, restore or erase it."""

    person: str = NOBODY

    def _folder(self, study_id: str, shelf: str = "studies") -> Path:
        try:
            folder = super()._folder(study_id, shelf)
        except InputError:
            if self.person == NOBODY:
                raise
            raise InputError(_NOT_YOURS) from None  # The same words, so that an id does not tell whether it exists.
        if not self._sees(folder, shelf):
            raise InputError(_NOT_YOURS)
        return folder

    def _sees(self, folder: Path, shelf: str = "studies") -> bool:
        grants = grants_of(folder)
        return grants.admit(self.person) if shelf == "studies" else grants.owner == self.person

    def _ids(self, shelf: str) -> list[str]:
        return [study_id for study_id in super()._ids(shelf) if self._sees(self.root / shelf / study_id, shelf)]

    def _begin(self, folder: Path) -> None:
        save_grants(folder, Grants(self.person))

    def open(self, study_id: str) -> Study:
        """Included studies are loaded by path, so the path of one that the person may not see leads nowhere."""
        study = super().open(study_id)
        paths = [path if self._sees((study.folder / path).parent) else path + _WITHHELD for path in study.include]
        return study if tuple(paths) == study.include else study.changed(include=paths)

    def open_whole(self, study_id: str) -> Study:
        """The study as last saved, but a plant only if every study in it may be seen too."""
        if withheld(study := self.open(study_id)):
            raise InputError(
                "A study in this plant is not shared with you, or has been deleted. Ask its owner to share it, or "
                "untick it on the data page."
            )
        return study

    def _editor(self) -> str:
        return self.person

    def rewrite(self, study_id: str, change: Callable[[Study], Study], listed: bool = False) -> Study:
        def checked(before: Study) -> Study:
            after, there = _restored(change(before)), _restored(before).include
            self._check_included(path for path in after.include if path not in there)
            return after

        super().rewrite(study_id, checked, listed)
        return self.open(study_id)

    def add(self, study: Study, contents: Mapping[str, bytes]) -> str:
        study = _restored(study)
        if self.person != NOBODY:
            self._check_included(study.include)
        return super().add(study, contents)

    def _check_included(self, paths: Iterable[str]) -> None:
        if not all(self._sees((self.root / "studies" / "plant" / path).resolve().parent) for path in paths):
            raise InputError("A study in this plant is not shared with you, or has been deleted. Ask its owner.")

    def delete(self, study_id: str) -> None:
        self._own(study_id, "delete")
        super().delete(study_id)

    def grants(self, study_id: str) -> Grants:
        """Who owns a study, and whom it is shared with."""
        return grants_of(self._folder(study_id))

    def share(self, study_id: str, entries: Iterable[str]) -> None:
        """Let more people, or whole domains, work on a study."""
        self._regrant(study_id, lambda now: (*now, *entries))

    def unshare(self, study_id: str, entry: str) -> None:
        """Take that back."""
        self._regrant(study_id, lambda now: (person for person in now if person != entry))

    def _regrant(self, study_id: str, change: Callable[[tuple[str, ...]], Iterable[str]]) -> None:
        with self._alone_with(study_id) as folder:
            grants = self._own(study_id, "share")
            others = tuple(sorted(set(change(grants.shared_with)) - {grants.owner}))
            save_grants(folder, replace(grants, shared_with=others))

    def _own(self, study_id: str, verb: str) -> Grants:
        if (grants := self.grants(study_id)).owner != self.person:
            raise InputError(f"Only its owner, {grants.owner}, can {verb} this study.")
        return grants


def withheld(study: Study) -> list[str]:
    """The ids of the studies in an opened plant that its reader may not see."""
    return [PurePosixPath(path).parent.name for path in study.include if path.endswith(_WITHHELD)]


def _restored(study: Study) -> Study:
    return study.changed(include=[path.removesuffix(_WITHHELD) for path in study.include]) if withheld(study) else study
