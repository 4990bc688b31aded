"""The result tables that only life data have: the groups' effects, and the replay of a sensor log."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Report, ResultTable, Series
from engine.core.study.plan import Plan
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting.exposure import Exposure
from engine.methods.life.forecasting.service import InService
from engine.methods.life.parameters import Parameters

_ACTIONS = {"replace": ("Ordered", 0), "failure": ("Failed", 1), "removal": ("Replaced", -1), "repair": ("Repaired", 2)}
_ASSETS_DRAWN, _MOST_POINTS = 30, 3000


def own_tables(fitted: Fitted, service: InService, rule: Exposure, plan: Plan) -> Iterator[ResultTable]:
    """The life method's result tables: group effects and the replay of a log, where the study has them."""
    if fitted.groups:
        unit = f"log {fitted.unit}" if fitted.family.in_logs else fitted.unit
        columns = {"group": ("Group", "text"), "effect": (f"Effect on life ({unit})", "number")}
        columns |= {"low": ("90% range from", "number"), "high": ("to", "number")}
        answer = Report("Each group against a typical one. A group with few failures is drawn towards the rest.")
        yield ResultTable(
            "groups", "Each group's effect", "fit", columns, lambda: _groups(fitted), lambda table: answer
        )
    if service.logged:
        dated = next(iter(service.logged.values())).log.dated
        columns = {"asset": ("Asset", "text"), "time": ("Time", "time") if dated else (f"Time ({fitted.unit})", "age")}
        columns |= {"label": ("What", "text")}
        has_own_thresholds = bool(np.isfinite(service.fleet.own["threshold"]).any())
        report = partial(_replay_report, plan=plan, unit=fitted.unit, has_own_thresholds=has_own_thresholds)
        yield ResultTable("replay", "Replay", "timeline", columns, lambda: _replay(fitted, service, rule, plan), report)


def _groups(fitted: Fitted) -> pd.DataFrame:
    effects = Parameters.of(fitted.fit, fitted.family).group_effects
    low, high = np.quantile(effects, [0.05, 0.95], axis=0) if fitted.fit.has_uncertainty else (np.nan, np.nan)
    return pd.DataFrame({"group": fitted.groups, "effect": effects.mean(axis=0), "low": low, "high": high})


def _replay(fitted: Fitted, service: InService, rule: Exposure, plan: Plan) -> pd.DataFrame:
    thresholds, rows = service.fleet.setting("threshold", plan) * fitted.wear.wears_out, []
    for place, asset in service.logged.items():
        for time, action in asset.replay(rule, thresholds[place], plan.threshold_on == "lower"):
            when = (
                pd.Timestamp(plan.now) + pd.Timedelta(seconds=round(86400 * float(asset.log.days(time))))
                if asset.log.dated
                else time
            )
            rows.append((service.fleet.names[place], when, action, _ACTIONS[action][0]))
    return pd.DataFrame(rows, columns=["asset", "time", "action", "label"])


def _replay_report(table: pd.DataFrame, plan: Plan, unit: str, has_own_thresholds: bool) -> Report:
    orders, failures = (int((table["action"] == action).sum()) for action in ("replace", "failure"))
    others = " (or an asset's own)" if has_own_thresholds else ""
    answer = f"Over the log, a threshold of {wording.percent(plan.threshold)}{others} would have ordered "
    answer += f"{wording.count(orders, 'replacement')}, beside {wording.count(failures, 'recorded failure')}."
    shown = table[table["asset"].isin(table["asset"].unique()[:_ASSETS_DRAWN])].head(_MOST_POINTS)
    series = tuple(
        Series("points", label, rows["time"].to_numpy(), rows["asset"].to_numpy(dtype=object), colour)
        for action, (label, colour) in _ACTIONS.items()
        if len(rows := shown[shown["action"] == action])
    )
    axis = Axis("", "date") if table["time"].dtype.kind == "M" else Axis(f"Time on the log ({unit})")
    caption = "Recorded failures and replacements renew the part, as each order does."
    chart = Chart("What the threshold would have ordered", caption, axis, Axis("", "category"), series)
    return Report(answer, charts=(chart,) if series else ())
