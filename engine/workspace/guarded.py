"""The workspace as one person may use it. Every way from an id to a study passes the check here."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from engine.core.errors import InputError
from engine.core.people import NOBODY
from engine.core.study.study import Study
from engine.storage.grants import Grants, grants_of, save_grants
from engine.storage.study_file import study_bytes
from engine.workspace import seen, trying
from engine.workspace.store import Work, Workspace

_WITHHELD = ".withheld"
_NOT_YOURS = "That study is not shared with you, or it has been deleted. Ask its owner to share it, or open another."


@dataclass(frozen=True)
class GuardedWorkspace(Workspace):
    """Those whom a study is shared with may work on it, or only read it and try choices that no one else sees.

    Only its owner may share, delete, restore or erase it.
    """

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

    def may_change(self, study_id: str) -> bool:
        """False for a study that is shared with the person read-only."""
        return self.grants(study_id).let_change(self.person)

    def to_change(self, study_id: str) -> Path:
        """The folder of a study that the person may change. Whatever writes beside the study file asks for it here."""
        if not self.may_change(study_id):
            raise InputError(
                f"{self.grants(study_id).owner} has shared this study with you read-only. You can try other rules, "
                "shutdowns and budgets, which no one else sees. To change its records, its model or its facts, "
                "make a copy on the data page."
            )
        return self._folder(study_id)

    @contextlib.contextmanager
    def _alone_with(self, study_id: str, shelf: str = "studies") -> Iterator[Path]:
        """Every write to a study's folder is made within this."""
        with super()._alone_with(study_id, shelf) as folder:
            yield self.to_change(study_id) if shelf == "studies" else folder

    def _what_if(self, study_id: str) -> trying.WhatIf:
        return trying.WhatIf() if self.may_change(study_id) else trying.what_if(self._folder(study_id), self.person)

    def is_trying(self, study_id: str) -> bool:
        """Whether a reader sees the study under choices of their own."""
        if not self._what_if(study_id).patches:
            return False
        return self._parsed(self.saved(study_id)) != self._parsed(super().saved(study_id))

    def stop_trying(self, study_id: str) -> None:
        """Show a reader the study as it is saved."""
        self._try(study_id, lambda _: self._parsed(Workspace.saved(self, study_id)))

    def _try(self, study_id: str, change: Callable[[Study], Study]) -> None:
        before, after = self.saved(study_id), self._loadable(change(self.open(study_id)))
        tried = self._what_if(study_id).between(after, study_bytes(self._parsed(super().saved(study_id))))
        if not tried.is_only_choices:
            self.to_change(study_id)
        with seen.saving(study_id, before, self._with(tried, super().saved(study_id)), self._parsed):
            trying.keep(self._folder(study_id), self.person, tried)

    def saved(self, study_id: str) -> bytes:
        """For a reader, with what they are trying, as long as that still agrees with the rest of the study."""
        return self._with(self._what_if(study_id), super().saved(study_id))

    def _with(self, tried: trying.WhatIf, content: bytes) -> bytes:
        """The patches are from a file with every default written out, which one of an older release lacks."""
        if tried.patches:
            with contextlib.suppress(InputError, ValueError):
                self._parsed(with_choices := tried.applied_to(study_bytes(self._parsed(content))))
                return with_choices
        return content

    def wanted_fit(self, study_id: str) -> str:
        """A reader may ask for the fit of a study that its planner has not fitted."""
        tried, theirs = self._what_if(study_id), super().wanted_fit(study_id)
        return tried.wanted_fit if tried.in_place_of == theirs else theirs

    def want_fit(self, study_id: str, key: str) -> None:
        if self.may_change(study_id):
            super().want_fit(study_id, key)
        else:
            tried = replace(self._what_if(study_id), wanted_fit=key, in_place_of=super().wanted_fit(study_id))
            trying.keep(self._folder(study_id), self.person, tried)

    def last_working(self, study_id: str) -> Study | None:
        """A reader cannot take the study back to other models."""
        return super().last_working(study_id) if self.may_change(study_id) else None

    def underway(self, study_id: str, work: Work) -> contextlib.AbstractContextManager[None]:
        return super().underway(study_id, work) if self.may_change(study_id) else contextlib.nullcontext()

    def cut_short(self, study_id: str) -> list[Work]:
        return super().cut_short(study_id) if self.may_change(study_id) else []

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

        if self.may_change(study_id):
            super().rewrite(study_id, checked, listed)
        else:
            self._try(study_id, checked)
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

    def share(self, study_id: str, entries: Iterable[str], read_only: bool = False) -> None:
        """Let more people, or whole domains, work on a study or read it, in place of what they could do before."""
        wanted = tuple(entries)

        def granted(now: Grants) -> Grants:
            rest = now.without(wanted)
            if read_only:
                return replace(rest, readers=(*rest.readers, *wanted))
            return replace(rest, shared_with=(*rest.shared_with, *wanted))

        self._regrant(study_id, granted)

    def unshare(self, study_id: str, entry: str) -> None:
        """Take that back."""
        self._regrant(study_id, lambda now: now.without([entry]))

    def _regrant(self, study_id: str, change: Callable[[Grants], Grants]) -> None:
        self._own(study_id, "share")
        with self._alone_with(study_id) as folder:
            save_grants(folder, change(self._own(study_id, "share")).without([self.person]))

    def _own(self, study_id: str, verb: str) -> Grants:
        if (grants := self.grants(study_id)).owner != self.person:
            raise InputError(f"Only its owner, {grants.owner}, can {verb} this study.")
        return grants


def withheld(study: Study) -> list[str]:
    """The ids of the studies in an opened plant that its reader may not see."""
    return [PurePosixPath(path).parent.name for path in study.include if path.endswith(_WITHHELD)]


def _restored(study: Study) -> Study:
    return study.changed(include=[path.removesuffix(_WITHHELD) for path in study.include]) if withheld(study) else study
