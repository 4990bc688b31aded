"""A part's age at an inspection: as stated, or from the dates installed and inspected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.core.data.tables import Dataset, Table
from engine.core.data.units import UNKNOWN_UNIT, around_the_clock
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.core.study.study import Settings

_UNPACED = "unpaced_days"
"""A column of the days in service, on rows whose age needs a use per day that the table does not give."""
_ENOUGH_TO_COMPARE, _UNRELATED = 20, 0.3


def _days_in_service(table: Table) -> Floats:
    if not {"installed", "date"} <= set(table.frame):
        return np.full(len(table), np.nan)
    return ((table.frame["date"] - table.frame["installed"]) / pd.Timedelta(days=1)).to_numpy(dtype=float)


def with_ages(table: Table) -> Table:
    """Where the table gives no use per day, the age is provisional until `at_the_plans_pace` settles it."""
    ages, days, usage = table.floats("time"), _days_in_service(table), table.floats("usage_per_day")
    pace = np.where(np.isnan(usage), around_the_clock(table.unit) or 1.0, usage)
    frame = table.frame.assign(time=np.where(np.isnan(ages), days * pace, ages))
    if (unpaced := np.isnan(ages) & np.isnan(usage) & ~np.isnan(days)).any():
        frame[_UNPACED] = np.where(unpaced, days, np.nan)
    return replace(table, frame=frame)


def at_the_plans_pace(data: Dataset, plan: Plan, models: Sequence[Settings]) -> Dataset:
    """Dates become ages at the use per day that turns ages back into dates: the asset's own, or else the plan's."""
    table, assets = data.tables["inspections"], data.tables.get("assets")
    if _UNPACED not in table.frame or data.unit == UNKNOWN_UNIT:
        return data
    default = plan.usage_per_day or around_the_clock(data.unit) or np.nan
    listed = zip(assets.texts("asset"), assets.floats("usage_per_day", default), strict=True) if assets else ()
    # An asset that stands idle today did not do so while it wore.
    asset_paces = {name: pace for name, pace in listed if name and pace > 0}
    usual = plan.usage_per_day or (float(np.median(list(asset_paces.values()))) if asset_paces else default)
    pace = np.array([asset_paces.get(name, usual) for name in table.texts("asset")], dtype=float)
    days = table.floats(_UNPACED)
    ages = np.where(np.isnan(days), table.floats("time"), days * pace)
    if np.isnan(ages).any():
        problem = (
            f"{table.file} gives dates, which do not say how many {data.unit} a part had run. Count ages in years or "
            f"days, or add a column of the age or of the {data.unit} per day."
        )
        return replace(data, obstacle=InputError(problem))
    table = replace(table, frame=table.frame.assign(time=ages).drop(columns=_UNPACED))
    return replace(data, tables={**data.tables, "inspections": table})


def on_dates(table: Table) -> Iterator[Note]:
    """Stated ages that have nothing to do with the dates are likely some other column, such as a length in km."""
    both = pd.DataFrame({"age": table.floats("time"), "days": _days_in_service(table)}).dropna()
    if len(both) < _ENOUGH_TO_COMPARE or both["days"].std() <= 0.2 * abs(both["days"].mean()):
        return
    if both["age"].nunique() == 1 or both.rank().corr().to_numpy()[0, 1] < _UNRELATED:
        text = (
            f'{table.file}: "{table.headings["time"]}" is taken as the age, but it does not rise with the time from '
            "installation to inspection. If it is not the age, choose no column for the age, and the dates are used."
        )
        yield Note("ages_disagree", "warning", text)
