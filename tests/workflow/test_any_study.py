"""Random mixes of tables, models and plans give sane results and exports, or a refusal that they deserve."""

import datetime as dt
import random

import numpy as np
import pandas as pd
import pytest

from engine import InputError
from engine.presentation.figures.draw import draw
from engine.presentation.figures.story import story_chart
from engine.presentation.report import report_html
from engine.presentation.sentences import spares
from engine.storage.export import workbook_bytes
from engine.workflow.fitted_plant import fit_part, plant_of_one
from engine.workflow.planning import plan_plant
from engine.workflow.tables import result_tables
from tests.helpers import DISTRIBUTIONS, MONDAY, censored_lives, fleet


def random_study(seed):
    pick = random.Random(seed).choice

    def some(**options):
        return {key: value for key, values in options.items() if (value := pick([None, None, *values])) is not None}

    def on(day):
        return MONDAY + dt.timedelta(day)

    plan = {"as_of": MONDAY, "horizon_days": pick([1, 40, 400]), "planned_cost": 1} | some(
        rule=["cost", "run_to_failure"],
        failure_cost=[0.5, 9, 9, 9],
        threshold=[0.2, 0.99],
        threshold_on=["lower"],
        usage_per_day=[0.1, 10, 10],
        current_interval=[1, 5000],
        lead_time_days=[0, 500],
        shutdowns=[[{"date": on(0), "jobs": 0}], [{"date": on(20), "money": 1}, {"date": on(900)}], [{"date": on(-5)}]],
        barred=[[{"asset": "A1"}]],
        repair_days=[5],
        end_of_service=[on(25)],
        part_cost=[3],
        holding_cost=[1],
        shortage_cost=[0, 50],
        period=["week"],
    )
    assets = fleet(0, 300, 2500, standby_for=["", "A0", ""], **some(usage_per_day=[[0, 3, None]]))
    top = {"unit": pick(["hours", "cycles"]), **some(events=[[{"asset": "A2", "date": on(-1), "what": "failed"}]])}
    top |= some(scenarios=[[{"name": "Other", "threshold": 0.5}]])
    if seed % 3 == 0:
        records = "asset,time,rejected\nA2,1000,{}\nA2,1900,{}\n".format(*pick([(4, 8), (0, 0), (12, 12)]))
        model = {"fitted": 12, "estimator": pick(["bayes", "mle", "times_lsm"])}
        return {"overhauls": records, **some(assets=[assets] * 4)}, model, plan, top | {"method": "overhaul"}
    times = pick([np.arange(0, 500, 50), pd.date_range("2026-12-20", periods=10)])
    sensors = pd.DataFrame({"asset": "A1", "time": times, "load": [1, 2, 0, 0, 3, 1, 2, None, 1, pick([0, 2])]})
    tables = {"lives": censored_lives(25, seed, shape=pick([0.7, 3, 3]), load=np.arange(25) % 3 + 1), "assets": assets}
    tables |= some(
        sensors=[sensors, (sensors, {"standby": {"load": 0}})], history=["asset,date,reason\nA1,2026-12-24,failure\n"]
    )
    model = {"distribution": pick(DISTRIBUTIONS), "estimator": pick(["bayes", "mle"]), "stresses": {"load": {"use": 2}}}
    plan |= some(loads=[[{"start": on(15), "values": {"load": 3}}]])
    return tables, model | some(exposure=["paper"]), plan, top


def right_refusals(tables, model, plan):
    """The opening words of each refusal for which the study gives cause."""
    causes = {
        "The least-cost rule needs the cost": plan.get("rule") == "cost" and "failure_cost" not in plan,
        "A change of conditions on a later day needs the use per day": "loads" in plan and "usage_per_day" not in plan,
        'A job is forced or barred on "A1", which is not in service': "barred" in plan and "assets" not in tables,
        "Maximum likelihood has no answer: these counts": (
            model["estimator"] == "mle" and tables.get("overhauls", "").endswith((",0\n", ",12\n"))
        ),
        "Under this model even a new part is below the threshold": model.get("distribution") == "normal",
    }
    return tuple(words for words, has_cause in causes.items() if has_cause)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_a_random_study(study, seed):
    *sections, top = random_study(seed)
    try:
        results = fit_part(study(*sections, **top))
        tables = result_tables(plan_plant(plant_of_one(results)))
    except InputError as error:
        assert str(error).startswith(right_refusals(*sections)), error
        assert len(str(error).split(". ")) > 1  # A cause, then a remedy.
        return
    assert tables["assets"][["reliability", "risk"]].fillna(0).stack().between(0, 1).all()
    assert tables["schedule"]["risk"].between(0, 1).all()
    assert (tables["spares"]["total_p05"] <= tables["spares"]["total_p95"]).all()
    assert workbook_bytes(tables).startswith(b"PK")
    text = report_html(plan_plant(plant_of_one(results))).decode()
    assert " nan" not in text[text.rindex("<body>") :]
    part_plan, forecast = results.part_plan, results.forecast
    if part_plan.spares.stock:
        assert spares.level_answer(part_plan)
    for result_table in part_plan.own_tables:
        table = result_table.table()
        shown = table[table[result_table.pick] == table[result_table.pick][0]] if result_table.pick else table
        assert all(draw(chart).data for chart in result_table.report(shown).charts)
    if not forecast.programme:
        assert draw(
            story_chart("A1", 1, forecast.past(1), part_plan.path("A1"), forecast.levers, part_plan.plan, "hours", 0.9)
        ).data
