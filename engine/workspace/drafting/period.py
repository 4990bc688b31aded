"""When the records end, and when the plan starts."""

import contextlib
import datetime as dt

import pandas as pd

from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.core.study.section import moment
from engine.core.study.study import Study
from engine.workflow.orders import ended
from engine.workflow.studies import specs_of, table_of

ORDER_TABLES = ("work_orders", "history")
_RECENT = dt.timedelta(days=365)


def _last_order(table: Table) -> dt.date | None:
    """An order with a date still to come is planned, not done."""
    done = table.frame[table.frame["action"] != "cancelled"]
    dates = pd.concat([done[role] for role in ("time", "installed") if role in done])
    last = dates[dates.dt.normalize() <= pd.Timestamp(dt.date.today())].max()
    if pd.isna(last):
        return None
    return last.date() if last == last.normalize() else last.to_pydatetime()


def _readable_tables(study: Study) -> dict[str, Table]:
    """Those that can be read. The others say what is wrong with them where they are shown."""
    found = {}
    for spec in specs_of(study):
        with contextlib.suppress(InputError):
            found[spec.name] = table_of(study, spec)
    return found


def _dated_tables(study: Study) -> dict[str, Table]:
    return {name: table for name, table in _readable_tables(study).items() if table.is_dated}


def with_every_asset(study: Study) -> Study:
    """Planned from no earlier than the day on which the register's newest asset went in."""
    register = _readable_tables(study).get("assets")
    if register is None or "installed" not in register.frame:
        return study
    days = register.frame["installed"].dt.normalize()
    last = days[days <= pd.Timestamp(dt.date.today())].max()
    return study.starting(last.date()) if pd.notna(last) and last.date() > study.plan.today else study


def looks_back(study: Study) -> bool:
    """Whether a study of orders plans from over a year ago, as one does whose records ended then."""
    return bool(study.tables.keys() & ORDER_TABLES) and moment(dt.date.today()) - study.plan.now > _RECENT


def redated(before: Study, after: Study) -> Study:
    """`after`, dated again if its orders had no end yet, or their dates are now read otherwise."""
    for name in after.tables.keys() & before.tables.keys() & set(ORDER_TABLES):
        old, new = before.tables[name], after.tables[name]
        has_moved = (old.date_order, old.columns.get("time")) != (new.date_order, new.columns.get("time"))
        if not (new.as_of or before.plan.as_of) or (has_moved and (name == "work_orders" or looks_back(before))):
            return with_period(after) if name in _dated_tables(after) else after
    return after


def with_period(study: Study) -> Study:
    """Orders end on their last date. The plan starts today, or where the records end if that is over a year ago."""
    tables, today = _dated_tables(study), dt.date.today()
    start: dt.date = today
    if "work_orders" in tables:
        study = ended(study)
        start = study.plan.as_of or today
    elif "history" in tables and (last := _last_order(tables["history"])):
        added = study.tables["history"].added
        ending = {"added": (*added[:-1], added[-1].changed(as_of=last))} if added else {"as_of": last}
        study = study.with_table("history", **ending)
        start = max(today, last, key=moment) if moment(today) - moment(last) <= _RECENT else last
    logged = [table.ends for name, table in tables.items() if name not in (*ORDER_TABLES, "meters") and table.ends]
    start = max([start, *logged], key=moment)
    return with_every_asset(study.with_plan(as_of=start).starting(start))
