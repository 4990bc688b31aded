"""The tables inside the dropped files: one for a text file, and one for each sheet of a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from engine.core.data.columns import Words
from engine.core.data.tables import Role, TableSpec
from engine.core.errors import InputError
from engine.core.study.source import TableSource
from engine.methods import METHODS
from engine.reading import contents
from engine.reading.formats import grids_of, read_grid, sheet_names
from engine.reading.headings import guess_roles, match
from engine.reading.layout import Cells, find_table
from engine.reading.stacking import EVERY_SHEET, alike_sheets, named_for_assets, stacked
from engine.reading.tables import read_file

SPECS = {spec.name: spec for method in reversed([*METHODS.values()]) for spec in method.tables}
"""Every kind of table, by name. One that several methods take is here as the first of them has it."""
_ROLES = list({role for name in SPECS.keys() - {"trials", "states"} for role in SPECS[name].roles})
"""Those whose headings mark the row of headings. Trials' headings, such as N and OK, are common as cells too."""


@dataclass(frozen=True)
class Place:
    """Where a table is."""

    file: str
    """As the study names it."""
    sheet: str | None = None

    @property
    def title(self) -> str:
        """As the user knows it."""
        name = PurePath(self.file).name
        return f'{name}, sheet "{self.sheet}"' if self.sheet and self.sheet != EVERY_SHEET else name


@dataclass(frozen=True)
class Unused:
    """A file or sheet that the draft does not use."""

    place: Place
    why: str
    """Sentences that name it, and give the cause and the remedy."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table as text, before its kind is known."""

    place: Place
    cells: Cells
    _roles: dict[tuple[Role, ...], dict[str, str]] = field(default_factory=dict)

    def __getitem__(self, heading: str) -> Words:
        return self.cells.columns[heading]

    @property
    def headings(self) -> list[str]:
        """From left to right."""
        return list(self.cells.columns)

    def roles(self, spec: TableSpec) -> dict[str, str]:
        """The likeliest heading for each role, if this is such a table."""
        if spec.roles not in self._roles:
            found = guess_roles(self.cells, spec, TableSource(file=self.place.file), "")
            self._roles[spec.roles] = {role: headings[0] for role, headings in found.items()}
        return self._roles[spec.roles]

    def named(self, role: Role) -> list[str]:
        """The headings that name a role, the best first."""
        return sorted((each for each in self.headings if match(role, each)), key=lambda each: -match(role, each))

    def has_numbers(self, heading: str | None) -> bool:
        """Whether there is such a column, and it holds numbers that are no dates."""
        return heading is not None and contents.holds_numbers(self[heading]) and not self.has_dates(heading)

    def has_dates(self, heading: str | None) -> bool:
        """Whether there is such a column, and it holds dates."""
        return heading is not None and contents.holds_dates(self[heading], heading)


def role_of(table: str, name: str) -> Role:
    """One role of a kind of table."""
    return next(role for role in SPECS[table].roles if role.name == name)


def _is_known(heading: str) -> bool:
    return len(heading) > 1 and not heading[0].isdigit() and any(match(role, heading) for role in _ROLES)


def read_sheet(place: Place, folder: Path) -> Sheet:
    """The table at a place, whose file is named relative to `folder`."""
    file, content = PurePath(place.file).name, read_file(folder / place.file)
    if place.sheet == EVERY_SHEET and (sheets := alike_sheets(grids := grids_of(file, content), _is_known)):
        return Sheet(place, stacked(sheets, grids, _is_unnamed(sheets) and named_for_assets(sheets)))
    try:
        grid = read_grid(file, content, place.sheet)
    except InputError as error:
        if not error.question or error.question.key != "encoding":
            raise
        # The likeliest will do for telling what kind of table this is. The study then asks.
        grid = read_grid(file, content, place.sheet, next(iter(error.question.options)))
    return Sheet(place, find_table(grid, _is_known))


def _is_unnamed(sheets: Mapping[str, Cells]) -> bool:
    return not any(match(role_of("readings", "asset"), each) for cells in sheets.values() for each in cells.columns)


def _places_in(place: Place, content: bytes, names: list[str]) -> list[Place]:
    """Sheets that are named for assets, and have the same headings, are one table."""
    if len(names) < 2:
        return [place]
    named = [name for name in names if named_for_assets([name])]
    grids = grids_of(place.title, content) if len(named) > 1 else {}
    if len(alike := alike_sheets(grids, _is_known)) > 1 and named_for_assets(alike):
        return [Place(place.file, name) for name in (EVERY_SHEET, *(name for name in names if name not in alike))]
    return [Place(place.file, name) for name in names]


def sheets_in(places: Sequence[Place], folder: Path) -> Iterator[Sheet | Unused]:
    """Each table, or why it cannot be read. A place that names no sheet stands for all that its file has."""
    seen: dict[tuple[bytes, str | None], Place] = {}
    for place in places:
        try:
            content = read_file(folder / place.file)
            names = [] if place.sheet else sheet_names(place.title, content)
        except InputError as error:
            yield Unused(place, str(error))
            continue
        if first := seen.get((content, place.sheet)):
            yield Unused(place, f"{place.title} is the same as {first.title}, so it is used once.")
            continue
        seen[content, place.sheet] = place
        for each in _places_in(place, content, names):
            try:
                yield read_sheet(each, folder)
            except InputError as error:
                yield Unused(each, str(error).replace(place.title, each.title))
