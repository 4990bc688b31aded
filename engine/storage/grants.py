"""Who owns a study, and whom it is shared with. Kept beside the study, so that no copy or zip carries it."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

from engine.core.people import NOBODY, is_address, listed
from engine.storage.files import write_whole

GRANTS_FILE = "access.json"
GRANTS_FORMAT = 1
UNKNOWN_OWNER = "?"
"""The owner of a study whose record is damaged or newer. No one has this address, so no one is let in."""


@dataclass(frozen=True)
class Grants:
    """Who owns a study, and who else may open it. One that was made without signing in is nobody's."""

    owner: str = NOBODY
    shared_with: tuple[str, ...] = ()
    """Those who may change it."""
    readers: tuple[str, ...] = ()

    @property
    def others(self) -> tuple[str, ...]:
        """Everyone but the owner who may open it."""
        return tuple(sorted({*self.shared_with, *self.readers}))

    def admit(self, person: str) -> bool:
        """Whether the person may open the study."""
        return person == self.owner or listed(person, self.others)

    def let_change(self, person: str) -> bool:
        """Whether the person may change it too. What is said of them by name outranks what is said of their domain."""
        return person == self.owner or (person not in self.readers and listed(person, self.shared_with))

    def without(self, entries: Collection[str]) -> Self:
        """With some people or domains taken off both lists."""
        shared_with, readers = (tuple(sorted(set(given) - set(entries))) for given in (self.shared_with, self.readers))
        return replace(self, shared_with=shared_with, readers=readers)


def grants_of(folder: Path) -> Grants:
    """The grants of the study in a folder."""
    try:
        record = json.loads((folder / GRANTS_FILE).read_bytes())
    except FileNotFoundError:
        return Grants()
    except (OSError, ValueError):
        return Grants(UNKNOWN_OWNER)
    match record:
        case {"format": version, "owner": owner, "shared_with": list(others)} if version == GRANTS_FORMAT:
            if is_address(owner) and isinstance(readers := record.get("readers", []), list):
                return Grants(owner, tuple(map(str, others)), tuple(map(str, readers)))
    return Grants(UNKNOWN_OWNER)


def save_grants(folder: Path, grants: Grants) -> None:
    """A study that becomes nobody's is no longer shared either."""
    if grants.owner == NOBODY:
        (folder / GRANTS_FILE).unlink(missing_ok=True)
    else:
        record = {"format": GRANTS_FORMAT, **asdict(grants)}
        write_whole(folder / GRANTS_FILE, json.dumps(record, indent=2).encode())


def privacy(folder: Path) -> tuple[str, ...]:
    """What to add to a key, so that the fits and jobs of a study that has an owner serve that study alone.

    Equal records give equal numbers, but a fit's notes and errors name the file that they came from.
    """
    return (folder.name,) if (folder / GRANTS_FILE).exists() else ()


def hand_over(root: Path, old: str, new: str) -> int:
    """Give one owner's studies in a workspace, deleted ones too, to another. Returns how many."""
    folders = [path for shelf in ("studies", "deleted") for path in (root / shelf).glob("*") if path.is_dir()]
    theirs = {folder: grants for folder in folders if (grants := grants_of(folder)).owner == old}
    for folder, grants in theirs.items():
        save_grants(folder, replace(grants.without([new]), owner=new))
    return len(theirs)
