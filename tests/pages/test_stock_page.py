"""The cost of downtime, a fixed level, unavoidable removals and money for stock, set with widgets."""

import pytest

from engine.workspace import library
from tests.pages.test_pages import Tab
from tests.workflow.plants import lives


def started(table, **keys):
    study_id = library.start_study("life", "seals.csv", table.to_csv(index=False).encode())
    plan = {"rule": "run_to_failure", "horizon_days": 60, "part_cost": 300}
    library.workspace().edit(study_id, lambda now: now.changed(**keys).with_plan(**plan))
    return Tab(study_id)


def figures(tab):
    return {metric.label: metric.value.replace("\\", "") for metric in tab.app.metric}


@pytest.mark.slow
def test_one_part_gains_removals_then_waits_then_a_fixed_level_and_loses_them_again():
    table = lives(seal=600)
    table.loc[table.index[table["status"] == "failed"][:5], "status"] = "retired"
    tab = started(table).go("fit").press("Fit the model").go("spares")
    plain, used = figures(tab), "Parts used in the next 60 days"
    tab.set("multiselect", "Removals that go on", ["retired"])
    assert tab.study.tables["lives"].unavoidable == ("retired",)
    assert float(figures(tab)[used]) > float(plain[used])
    tab.set("multiselect", "Removals that go on", []).tab("Stock level").set("number_input", "Cost of downtime", 20.0)
    cheapest = figures(tab)
    assert "That is the cheapest level" in tab.text("markdown")
    assert len(cheapest) == len(plain)
    tab.set("number_input", "Fix the level", 0)
    assert "Hold no spares" in tab.text()
    assert float(figures(tab)["Availability"][:-1]) < float(cheapest["Availability"][:-1])
    assert (
        figures(tab.set("number_input", "Fix the level", None).set("number_input", "Cost of downtime", None)) == plain
    )


@pytest.mark.slow
def test_a_plant_is_told_what_its_money_buys():
    tab = started(lives(seal=600, bearing=900), by="kind").go("spares").tab("Stock")
    assert "Give either" in tab.text("caption")
    tab.set("number_input", "Money for stock", 1000.0)
    assert "Add 3 parts of 2 kinds to the stock, for 900" in tab.text("markdown")
    assert "The cheapest levels would take" in tab.set("number_input", "Cost of downtime", 20.0).text("markdown")
    assert "more to hold than it saves" in tab.set("number_input", "Money for stock", 10.0**6).text("markdown")


@pytest.mark.slow
def test_a_plant_asks_for_its_shelves_until_each_is_counted():
    tab = started(lives(seal=600, bearing=900), by="kind").go("spares")
    before = int(figures(tab)["Parts to order"])
    assert int(figures(tab.set("number_input", "seal", 2))["Parts to order"]) == before - 2
    assert [tab.widget("number_input", part).value for part in ("seal", "bearing")] == [2, None]
    assert "seal" not in [box.label for box in tab.set("number_input", "bearing", 0).app.number_input]
