"""For parts that fail on demand and do not age: how long an asset can be trusted to meet every demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Headline
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import dates, days_until
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.strategies import headlines


def thresholds(cache: ForecastCache, plan: Plan) -> pd.DataFrame:
    """Per asset, the demands and the date at which its chance of no failed demand falls to its threshold."""
    fleet = cache.forecast.fleet
    levels = fleet.setting("threshold", plan)
    demands = cache.current.use_until(levels, plan.threshold_on == "lower")
    return pd.DataFrame(
        {"asset": fleet.names, "threshold": levels, "threshold_demands": np.where(np.isinf(demands), np.nan, demands)}
        | {"threshold_date": dates(plan, days_until(demands, fleet.usage_per_day))}
    )


def notes(assets: pd.DataFrame) -> Iterator[Note]:
    """Why nothing is planned, and the assets for which any date would flatter."""
    if len(weak := assets.loc[assets["threshold_demands"] < 1, "asset"]):
        text = (
            f"A single demand already takes {wording.listing(weak, 4)} below the threshold, so that happens "
            "at the next demand, whenever it comes."
        )
        yield Note("below_threshold_at_once", "warning", text)
    text = (
        "These parts do not age: a new one is as likely to fail a demand as an old one, so replacing early gains "
        "nothing. To move a date, improve the part, add a backup, or narrow the doubt with more trials."
    )
    yield Note("no_wear_out", "info", text)


def _first(assets: pd.DataFrame) -> pd.Series:
    return assets.sort_values(["threshold_date", "threshold_demands"], kind="stable").iloc[0]


def answer(assets: pd.DataFrame) -> str:
    """Which asset reaches its threshold first, and when."""
    first, why = _first(assets), "Replace nothing early: these parts do not age."
    if np.isnan(demands := first["threshold_demands"]):
        return f"No asset's chance of meeting every demand falls to the threshold. {why}"
    level = wording.percent(first["threshold"])
    if demands < 1:
        return f"One demand already takes {first['asset']} below a {level} chance of no failure. {why}"
    when = f"after {wording.number(demands, 2)} demands"
    when = f"on {wording.day(first['threshold_date'])}" if pd.notna(first["threshold_date"]) else when
    whose = f"first for {first['asset']}, {when}" if len(assets) > 1 else when
    return f"The chance of no failed demand falls to {level} {whose}. {why}"


def headlines_of(part: PartPlan) -> tuple[Headline, ...]:
    """The first date, how many assets reach theirs, and the failed demands to expect."""
    table, plan, first, span = part.assets, part.plan, _first(part.assets), headlines.span(part)
    if table["risk"].isna().all():
        return headlines.cost(part)
    date = wording.day(first["threshold_date"]) if pd.notna(first["threshold_date"]) else "Never"
    date = "At the next demand" if first["threshold_demands"] < 1 else date
    figures = [Headline("Threshold reached", date, "" if date == "Never" else first["asset"])]
    if len(table) > 1:
        reached = (table["threshold_date"] < pd.Timestamp(plan.today) + pd.Timedelta(days=plan.horizon_days)).sum()
        figures.append(Headline("Assets that reach it", f"{reached:,} of {len(table):,}", f"In {span}"))
    return *figures, headlines.expected(f"Failed demands in {span}", part, "expected_failures"), *headlines.cost(part)
