"""A plant's result tables. Each has a leading `part`."""

import contextlib
from collections import defaultdict

import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import named
from engine.core.notes import Note, notes_table
from engine.core.progress import Progress, silent, step
from engine.core.study.included import CALENDAR, DECISIONS
from engine.core.study.study import Part, Scenario, Study
from engine.planning.plant.overview import stacked
from engine.workflow.backtest import backtest_table
from engine.workflow.orders import has_orders, order_book
from engine.workflow.plant.fitting import FittedPlant
from engine.workflow.plant.members import WHOLE, sources
from engine.workflow.plant.planning import Plant, analyse_plant
from engine.workflow.results import summary_table
from engine.workflow.studies import method_of
from engine.workflow.tables import THIS_PLAN

_OF_ONE_PART = ("expected_failures", "expected_jobs", "data_share")
_MOST_BACKTESTED = 12
"""Each takes about a second, which is several times what its plan does."""


def models_table(fitted: FittedPlant) -> pd.DataFrame:
    """A row per member: the model that it picked, or why it has none."""
    rows = []
    for name, member in fitted.members.items():
        row = {"part": name, "status": "failed", "reason": fitted.failed.get(name, ""), "model": "", "warnings": 0}
        if results := fitted.results.get(name):
            choice = results.choice
            row |= {"status": "ok", "model": choice.name + ", borrowing" * (name in fitted.borrowed)}
            row |= {"warnings": sum(note.level == "warning" for note in {*results.data.notes, *choice.notes})}
        rows.append(row | {"records": method_of(member.study).title, "unit": member.study.unit})
    return pd.DataFrame(rows)


def parts_table(plant: Plant) -> pd.DataFrame:
    """Those rows, and one for each part that has several modes, with its place in the plan."""
    table = models_table(plant.fitted).merge(plant.overview.parts, "outer", "part", sort=False)
    why = table["part"].map(plant.left_out).astype("str")
    table["status"] = table["status"].mask(why.notna(), "failed").fillna("ok")
    return table.assign(reason=why.fillna(table["reason"]).fillna(""))


def borrowed_table(fitted: FittedPlant) -> pd.DataFrame:
    """For each part that borrowed: what its own records, the other parts, and both together say."""
    rows = []
    for name, each in fitted.borrowed.items():
        for lent in each.borrowed_prior.lent:
            row: dict[str, str | float] = {"part": name, "name": lent.name, "label": lent.label}
            sources = {
                "alone": each.alone.fit.estimates,
                "others": (lent,),
                "pooled": fitted.results[name].choice.fit.estimates,
            }
            for source, estimates in sources.items():
                found = named(estimates, lent.name)
                row |= {source: found.estimate, f"{source}_low": found.low, f"{source}_high": found.high}
            rows.append(row)
    return pd.DataFrame(rows)


def _under(scenario: Scenario, plant: Plant) -> Study:
    """A scenario outranks the keys of included studies, or it would change nothing in those that state them all."""
    study = plant.study.changed(plan=scenario.applied_to(plant.study.plan))
    keys = {key: value for key, value in (scenario.model_extra or {}).items() if key not in (*CALENDAR, *DECISIONS)}
    for member in plant.fitted.members.values():
        if study.include and not member.source.include:
            study = study.with_part(member.part, plan=keys | study.parts.get(member.part, Part()).plan)
    return study


def backtests_table(fitted: FittedPlant, progress: Progress = silent) -> pd.DataFrame:
    """Each member's, in a plant small enough for that to be quick."""
    names = list(fitted.results) if fitted.study.backtest.enabled and len(fitted.results) <= _MOST_BACKTESTED else []
    return stacked(
        {
            name: backtest_table(fitted.unpooled(name), step(progress, at, len(names), f"Back-test of {name}"))
            for at, name in enumerate(names)
        }
    )


def _notes_table(plant: Plant) -> pd.DataFrame:
    if not plant.study.backtest.enabled or len(plant.fitted.results) <= _MOST_BACKTESTED:
        return plant.notes
    text = (
        f"A run back-tests a plant of up to {_MOST_BACKTESTED} parts. In this one, pick a part on the dashboard's "
        "comparison page."
    )
    return pd.concat(
        [plant.notes, stacked({WHOLE: notes_table([Note("no_backtest", "info", text)])})], ignore_index=True
    )


def scenarios_table(plant: Plant, progress: Progress = silent) -> pd.DataFrame:
    """The plant under each named plan."""
    rows = []
    for name, scenario in {THIS_PLAN: None, **{each.name: each for each in plant.study.scenarios}}.items():
        try:
            other = analyse_plant(_under(scenario, plant), progress) if scenario else plant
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
        for result_table in share.own_tables:
            own[result_table.name][name] = result_table.table()
    for number, shelf in together.shelves.items():
        name, spares = shelf.parts[0] if len(shelf.parts) == 1 else number, shelf.spares
        rows[name] += tuple(row for row in spares.estimates if len(shelf.parts) == 1 or row.name not in _OF_ONE_PART)
        if len(shelf.parts) == 1:
            with contextlib.suppress(InputError):  # An end too far off to simulate stops no other part.
                rows[name] += together.shares[name].alone.last_time_buy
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
        "notes": _notes_table(plant),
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
    sometimes |= {"borrowed": borrowed_table(plant.fitted), "backtest": backtests_table(plant.fitted, progress)}
    sometimes |= {name: stacked(each) for name, each in own.items()}
    for source in filter(has_orders, sources(plant.study).values()):
        for name, table in order_book(source).tables.items():
            always[name] = pd.concat([always[name], table], ignore_index=True) if name in always else table
    return {name: table.copy() for name, table in (always | sometimes).items() if name in always or len(table)}
