"""For parts that fail on demand and do not age: how long an asset can be trusted to meet every demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import dates, days_until
from engine.planning.forecast_cache import ForecastCache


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
