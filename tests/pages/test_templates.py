"""Every template, filled in with a planner's own rows and uploaded, leads to a plan."""

import datetime as dt

import numpy as np
import pytest

from engine.core.data.units import UNKNOWN_UNIT
from engine.core.progress import silent
from engine.methods import METHODS
from engine.workflow.planning import analyse
from engine.workspace import library
from engine.workspace.drafting import uploads
from tests.pages.test_pages import Tab

TODAY = dt.date.today()
NAMES = [f"A-{number}" for number in range(1, 13)]
SPECS = {(method, spec.name): spec for method in METHODS for spec in METHODS[method].tables}


def ago(days):
    return TODAY - dt.timedelta(int(days))


def failures(rng):
    """Simulated: each asset with the days since each of its failures, the earliest first."""
    return [(name, days) for name in NAMES for days in np.cumsum(100 + 400 * rng.weibull(3, 4))[::-1]]


def lives(rng):
    return [(name, int(9000 * rng.weibull(3)) + 1, status, 6) for name in NAMES for status in ("failed", "running")]


def orders(rng):
    texts = (
        "Bearing seized - replaced",
        "Replace failed bearing",
        "Brg collapsed - changed out",
        "Renewed noisy bearing",
    )
    return [(n, name, ago(days), "PM01", texts[n % 4], 3000 + n) for n, (name, days) in enumerate(failures(rng), 4000)]


def walls(rng):
    return [(name, 2 * n, round(12 - lost, 2), 7) for name in NAMES for n, lost in enumerate([0, *wear(rng, 0.1)])]


def wear(rng, step):
    return np.cumsum(rng.gamma(10, step, 4))


def wear_tests(rng):
    return [
        (f"T-{unit}", 100 * n, round(worn, 2), celsius)
        for unit, celsius in enumerate([120, 150] * 6)
        for n, worn in enumerate([0, *wear(rng, (celsius - 100) / 200)])
    ]


def grades(rng):
    ages = rng.integers(10, 300, 60)
    worn = np.digitize(ages * rng.lognormal(0, 0.4, 60), [100, 200])
    words = ("sound", "degraded", "failed")
    return [(f"V-{n}", ages[n], words[worn[n]], ago(n), 4 + n % 9, ("EPDM", "PTFE")[n % 2]) for n in range(60)]


def fleet(_):
    return [(name, 20 * n, 1, 2400, 14000, "", "yes") for n, name in enumerate(NAMES)]


def history(rng):
    return [(name, ago(days), "failure") for name, days in failures(rng)]


ROWS = {
    ("life", "lives"): lives,
    ("life", "work_orders"): orders,
    ("life", "history"): history,
    ("life", "assets"): fleet,
    ("life", "sensors"): lambda rng: [(name, f"{ago(n)} 06:00", 6 + n % 2) for name in NAMES for n in (3, 2, 1)],
    ("life", "meters"): lambda _: [(name, ago(days), 16 * (3000 - days)) for name in NAMES for days in (2900, 1000, 5)],
    ("degradation", "readings"): walls,
    ("degradation", "tests"): wear_tests,
    ("degradation", "assets"): lambda _: [(name, 8, 7, 12) for name in NAMES],
    ("degradation", "history"): lambda _: [("A-1", ago(0), "planned")],
    ("three_state", "inspections"): grades,
    ("three_state", "assets"): fleet,
    ("three_state", "history"): lambda _: [("V-1", ago(0), "planned")],
    ("pass_fail", "trials"): lambda _: [("Valve", 40, 39, "field", "")],
    ("pass_fail", "assets"): lambda _: [("PSV", "Valve", 12, 4)],
    ("pass_fail", "experts"): lambda _: [(n, 0.9, 0.99, 0.8, "Design", "Valve") for n in (1, 2)],
    ("pass_fail", "votes"): lambda _: [(n, 1, "high", "") for n in (1, 2, 3)],
    ("pass_fail", "states"): lambda _: [("Relay", 0.99, 0, 0.01)],
    ("overhaul", "overhauls"): lambda rng: [
        (name, age, rng.binomial(40, share), 40) for name in NAMES for age, share in ((1200, 0.07), (2300, 0.3))
    ],
    ("overhaul", "assets"): lambda _: [(name, 2300 + 200 * n, 3, 40) for n, name in enumerate(NAMES)],
}


def filled(method, table):
    """The template's headings, as they were downloaded, over other rows."""
    rows = [",".join(map(str, row)) for row in ROWS[method, table](np.random.default_rng(0))]
    return "\n".join([SPECS[method, table].template.splitlines()[0], *rows]).encode("utf-8-sig")


def dropped(method, table):
    upload = uploads.Upload(f"{table} template.csv", filled(method, table))
    return uploads.start_from(uploads.draft_of([upload], silent))[0]


def beside(method, table):
    """A study of the method's usual records, with a second table added on its card."""
    if table == "tests":  # They say how a part wears, so they need only a list of the parts in service.
        study_id = dropped(method, table)
        library.upload_table(study_id, SPECS[method, "assets"], "fleet.csv", b"asset,age\nL-1,100\n")
        return study_id
    study_id = dropped(method, "history" if table == "meters" else METHODS[method].tables[0].name)
    library.upload_table(study_id, SPECS[method, table], f"{table} template.csv", filled(method, table))
    return study_id


def answered(tab):
    """With an answer to each question that the data page asks."""
    if "What does each reason mean?" in tab.text("warning"):
        tab.press("Confirm")
    if "At what reading is a part worn out?" in tab.text("markdown"):
        tab.set("number_input", "Limit", 8.0)
    if tab.study.unit == UNKNOWN_UNIT:
        tab.set("selectbox", "Ages are in", "hours")
    return tab


def test_every_template_is_filled_in_here():
    assert ROWS.keys() == SPECS.keys()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "table"), SPECS)
def test_a_filled_template_leads_to_dates(method, table):
    starts = any(start.method == method and start.spec.name == table for start in library.starts())
    tab = answered(Tab(dropped(method, table) if starts else beside(method, table)))
    assert table in tab.study.tables
    library.workspace().edit(tab.id, lambda study: study.changed(backtest={"enabled": False}))
    assert not tab.app.error
    if "Fit a model" in tab.go("fit").text():
        tab.press("Fit the model")
    for box in tab.go("timeline").app.number_input:
        if box.label.startswith(("Use per day", "Demands per year")) and box.value is None:
            box.set_value(12.0)
    assert not tab.settle().app.error
    (part,) = analyse(tab.study).parts.values()
    assert part.assets["threshold_date" if method == "pass_fail" else "due_date"].notna().any()
