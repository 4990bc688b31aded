"""A plant's result tables. Each has a leading `part`."""

from collections import defaultdict

import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import named
from engine.core.progress import Progress, silent
from engine.planning.overview import stacked
from engine.workflow.plant.fitting import Fitted
from engine.workflow.plant.members import WHOLE
from engine.workflow.plant.planning import Plant, analyse_plant
from engine.workflow.results import summary_table
from engine.workflow.studies import method_of
from engine.workflow.tables import THIS_PLAN

_OF_ONE_PART = ("expected_failures", "expected_jobs", "data_share")


def models_table(fitted: Fitted) -> pd.DataFrame:
    """A row per member: the model that it picked, or why it has none."""
    rows = []
    for name, member in fitted.members.items():
        row = {"part": name, "status": "failed", "reason": fitted.failed.get(name, ""), "model": "", "warnings": 0}
        if results := fitted.results.get(name):
            choice = results.choice
            row |= {"status": "ok", "model": choice.name + ", borrowing" * (name in fitted.borrowed)}
            row |= {"warnings": sum(note.level == "warning" for note in set(choice.notes))}
        rows.append(row | {"records": method_of(member.study).title, "unit": member.study.unit})
    return pd.DataFrame(rows)


def parts_table(plant: Plant) -> pd.DataFrame:
    """Those rows, and one for each part that has several modes, with its place in the plan."""
    table = models_table(plant.fitted).merge(plant.overview.parts, "outer", "part", sort=False)
    why = table["part"].map(plant.left_out).astype("str")
    table["status"] = table["status"].mask(why.notna(), "failed").fillna("ok")
    return table.assign(reason=why.fillna(table["reason"]).fillna(""))


def borrowed_table(fitted: Fitted) -> pd.DataFrame:
    """For each part that borrowed: what its own records, the other parts, and both together say."""
    rows = []
    for name, each in fitted.borrowed.items():
        for lent in each.loan.lent:
            row: dict[str, str | float] = {"part": name, "name": lent.name, "label": lent.label}
            sources = {
                "alone": each.alone.estimates,
                "others": (lent,),
                "pooled": fitted.results[name].choice.fit.estimates,
            }
            for source, estimates in sources.items():
                found = named(estimates, lent.name)
                row |= {source: found.estimate, f"{source}_low": found.low, f"{source}_high": found.high}
            rows.append(row)
    return pd.DataFrame(rows)


def scenarios_table(plant: Plant, progress: Progress = silent) -> pd.DataFrame:
    """The plant under each named plan."""
    study, rows = plant.study, []
    for name, plan in [
        (THIS_PLAN, study.plan),
        *((each.name, each.applied_to(study.plan)) for each in study.scenarios),
    ]:
        try:
            other = plant if plan == study.plan else analyse_plant(study.changed(plan=plan), progress)
            figures, problem = other.overview.estimates, ""
        except InputError as error:
            figures, problem = (), error.problems[0]
        cost = named(figures, "expected_cost")
        row = {"scenario": name, **{key: named(figures, key).estimate for key in ("planned_jobs", "expected_failures")}}
        rows.append(row | {"cost": cost.estimate, "cost_p05": cost.low, "cost_p95": cost.high, "problem": problem})
    return pd.DataFrame(rows)


def plant_tables(plant: Plant, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    """Spares are by stock number where parts share one, and what holds for the whole plant is under `WHOLE`."""
    together, overview = plant.together, plant.overview
    rows = defaultdict(tuple, {WHOLE: overview.estimates})
    own: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for name, results in plant.fitted.results.items():
        rows[name] += results.fit_estimates
        own["comparison"][name] = results.standings
    for index, (name, share) in enumerate(together.shares.items()):
        progress(index / len(together.shares), f"Tables of part {index + 1} of {len(together.shares)}")
        rows[name] += (*share.counts, *share.economics.estimates)
        own["kits"][name], own["trade_off"][name] = share.kits, share.economics.trade_off
        for exhibit in share.exhibits:
            own[exhibit.name][name] = exhibit.table()
    for number, shelf in together.shelves.items():
        name, spares = shelf.parts[0] if len(shelf.parts) == 1 else number, shelf.spares
        rows[name] += tuple(row for row in spares.estimates if len(shelf.parts) == 1 or row.name not in _OF_ONE_PART)
        own["spares"][name] = spares.table
        own["stock"][name] = spares.stock.curve if spares.stock else pd.DataFrame()
        own["runout"][name] = spares.orders.runout if spares.orders else pd.DataFrame()
    for name, why in plant.fitted.failed.items():
        own["comparison"][name] = pd.DataFrame([{"model": "", "status": "failed", "reason": why}])
    always = {
        "summary": stacked({name: summary_table(each) for name, each in rows.items()}),
        "comparison": stacked(own.pop("comparison")),
        "assets": overview.assets,
        "schedule": overview.schedule,
        "spares": stacked(own.pop("spares", {})),
        "notes": plant.notes,
        "kits": stacked(own.pop("kits")),
        "orders": overview.orders,
        "parts": parts_table(plant),
    }
    of_the_whole = {
        "machines": overview.machines,
        "budget": overview.budget,
        "shutdowns": overview.shutdowns,
        "buy_down": together.buy_down,
        "scenarios": scenarios_table(plant, progress) if plant.study.scenarios else pd.DataFrame(),
    }
    sometimes = {name: stacked({WHOLE: table}) for name, table in of_the_whole.items()}
    sometimes |= {"borrowed": borrowed_table(plant.fitted)} | {name: stacked(each) for name, each in own.items()}
    return {name: table.copy() for name, table in (always | sometimes).items() if name in always or len(table)}
