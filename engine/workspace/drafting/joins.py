"""How the files join: the pair of columns whose cells name the same assets."""

from collections.abc import Mapping

from engine.core.data.columns import Words
from engine.core.study.study import Study
from engine.reading import contents
from engine.workspace.drafting.sheets import Sheet

_LOGS = ("work_orders", "history", "readings", "meters", "sensors")
"""The tables whose rows are about the assets of a register, the one that the others follow first."""


def names_in(words: Words) -> set[str]:
    """A column's values without case, spaces or leading zeros, in which exports of one system differ."""
    return {"".join(name.casefold().split()).lstrip("0") or "0" for name in words.distinct.tolist() if name}


def _candidates(study: Study, table: str, sheet: Sheet) -> dict[str, set[str]]:
    """The names in each column that could be a table's asset, its present choice first."""
    columns = study.tables[table].columns
    free = contents.name_columns(sheet.cells, [each for each in sheet.headings if each not in columns.values()])
    if table == "assets":
        free = [heading for heading in free if contents.is_unique(sheet[heading])]
    else:
        free = contents.asset_columns(sheet.cells, free)
    return {heading: names_in(sheet[heading]) for heading in filter(None, [columns.get("asset"), *free])}


def _best_pair(ours: Mapping[str, set[str]], theirs: Mapping[str, set[str]]) -> tuple[str, str] | None:
    """The first columns, if they share half of the fewer names. Else the pair that shares most, if one does."""
    pairs = [(one, other) for one in ours for other in theirs]
    shared = {pair: len(ours[pair[0]] & theirs[pair[1]]) for pair in pairs}
    joining = [pair for pair in pairs if shared[pair] >= max(1, min(len(ours[pair[0]]), len(theirs[pair[1]])) / 2)]
    if not joining:
        return None
    best = max(joining, key=shared.__getitem__)
    return next(pair for pair in joining if shared[pair] >= shared[best] / 2)


def lists_assets(study: Study, sheets: Mapping[str, Sheet], sheet: Sheet) -> bool:
    """Whether a sheet has a column that names a study's assets once each, as a register does."""
    lead = next((name for name in _LOGS if name in sheets), None)
    once = {each: names_in(sheet[each]) for each in sheet.headings if contents.is_unique(sheet[each])}
    return lead is not None and _best_pair(_candidates(study, lead, sheets[lead]), once) is not None


def joined(study: Study, sheets: Mapping[str, Sheet]) -> Study:
    """With the asset columns that make the tables name the same assets. `sheets` has the cells of each table."""
    lead = next((name for name in _LOGS if name in sheets), None)
    if lead is None:
        return study
    ours = _candidates(study, lead, sheets[lead])
    for name in (name for name in ("assets", *_LOGS) if name in sheets and name != lead):
        if pair := _best_pair(ours, _candidates(study, name, sheets[name])):
            for table, heading in zip((lead, name), pair, strict=True):
                study = study.with_table(table, columns={**study.tables[table].columns, "asset": heading})
            ours = {pair[0]: ours[pair[0]]}
    return study
