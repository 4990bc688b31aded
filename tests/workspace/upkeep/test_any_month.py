"""Marks, undos, orders, receipts, scenarios, newer files and restarts in any order, beside a storekeeper's own book.

WEARCAST_MONTHS sets how many runs each kind of study gets.
"""

import gc
import io
import os
from collections import Counter
from dataclasses import dataclass
from functools import partial

import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import engine
from engine.cli import main
from engine.core.errors import InputError
from engine.core.progress import silent
from engine.core.study.study import CHOICES
from engine.storage.export import csv_bytes
from engine.workflow.memory import Recent
from engine.workflow.parts.members import members_of
from engine.workspace import library, requests, scenarios
from engine.workspace.changes import history
from pages.widgets import show
from tests.helpers import SAMPLES
from tests.pages.test_pages import Tab
from tests.workspace.upkeep.planner import START, TODAY, Planner, added, day, logged, together

RUNS = int(os.environ.get("WEARCAST_MONTHS", "1"))
IS_THOROUGH = RUNS > 1
ON_HAND = 30
STOCK = {"on_hand": ON_HAND, "horizon_days": 60}


def sample(folder, file, columns=None):
    return pd.read_csv(SAMPLES / folder / f"{file}.csv").iloc[:, :columns]


def walls():
    readings = sample("wall_thickness", "readings")
    tables = {"readings": readings[readings["asset"].isin(readings["asset"].unique()[:6])]}
    return added(tables, {"limit": 5.5, "estimator": "mle"}, STOCK | {"usage_per_day": 1 / 365}, **WALLS)


def diaphragms():
    looks = sample("diaphragms", "inspections", 3).head(30).rename(columns={"diaphragm": "asset"})
    tables = {"inspections": looks, "assets": sample("diaphragms", "fleet", 2).head(6)}
    known = {"scale_1": 150, "shape_1": 2, "scale_2": 120, "shape_2": 2.5}
    return added(tables, {"destructive": True, "estimator": "given", "parameters": known}, STOCK, method="three_state")


def valves():
    trials = pd.DataFrame({"component": ["Valve"], "trials": [400], "successes": [398]})
    assets = pd.DataFrame({"asset": ["V1", "V2", "V3", "V4"], "component": "Valve"})
    plan = STOCK | {"usage_per_day": 0.1}
    return added({"trials": trials, "assets": assets}, {}, plan, method="pass_fail", unit="demands")


def engines():
    tables = {"overhauls": sample("okoh_overhauls", "overhauls"), "assets": sample("okoh_overhauls", "fleet")}
    plan = STOCK | {"overhauls": [1000, 1900, 2800, 3700, 4600]}
    return added(tables, {"fitted": 40, "estimator": "mle"}, plan, method="overhaul", unit="cycles")


WALLS = {"method": "degradation", "unit": "years", "name": "Walls"}
KINDS = {
    "life": lambda: logged("seal", **STOCK),
    "degradation": walls,
    "three_state": diaphragms,
    "pass_fail": valves,
    "overhaul": engines,
    "split plant": lambda: logged("seal", "ring", stock_number="SK-1", **STOCK),
    "included studies": lambda: together(logged("seal", "ring", **STOCK), walls()),
}


@dataclass(frozen=True)
class Line:
    """One line of the storekeeper's book."""

    shelf: str
    used: tuple = ()
    """Each job as (part, asset, day, parts)."""
    ordered: int = 0
    received: int = 0
    counted: tuple = ()
    """The day, the number, and the jobs that were known."""


class Months(RuleBasedStateMachine):
    def __init__(self, start, runs):
        super().__init__()
        self.planner, self.date, self.book = Planner(start()), START, {}
        plant = self.planner.first_plant
        self.assets = {name: list(part.forecast.fleet.names) for name, part in plant.parts.items()}
        self.shelves = {name: part.plan.stock_number or name for name, part in plant.parts.items()}
        self.members = {member.part: member.source.folder.name for member in plant.fitted.members.values()}
        self.marked, self.steps, self.files = set(), Counter(), 0
        runs.append(self)

    def part(self, pick):
        return list(self.assets)[pick % len(self.assets)]

    def saved(self):
        return {each: library.workspace().saved(each) for each in {self.planner.id, *self.members.values()}}

    def do(self, name, action, *lines):
        """One click is at most one change."""
        known = {change.id for change in self.planner.changes}
        action()
        if new := [change for change in self.planner.changes if change.id not in known]:
            (change,) = new
            self.book[change.id] = lines
            self.steps[name] += 1

    def wait(self, days):
        self.date = min(day((self.date - START).days + days), TODAY)
        return self.date

    def jobs(self, shelf):
        return {job for lines in self.book.values() for line in lines if line.shelf == shelf for job in line.used}

    def free_asset(self, part):
        """The last is kept for the job that only an export tells of."""
        return next((asset for asset in self.assets[part][:-1] if (part, asset) not in self.marked), None)

    @initialize(order=st.permutations(range(9)), pick=st.integers(0, 2), days=st.integers(1, 9))
    def a_bit_of_everything(self, order, pick, days):
        """However few the runs, each has every kind of step."""
        steps = [
            partial(self.choose, pick, "force", 0.8),
            partial(self.choose, pick, "keep", 0.8),
            partial(self.mark, pick, days, "failed"),
            partial(self.order, pick, 5, 3),
            partial(self.count, pick, 0, ON_HAND + 1),
            partial(self.mark, pick + 1, days, "replaced"),
            partial(self.undo, 3),
            partial(self.receive, days, 2),
            partial(self.choose, pick, "adopt", 0.8),
        ]
        for step in [*(steps[place] for place in order), partial(self.load_a_newer_file, pick)]:
            step()
            self.the_study_loads_and_every_part_is_accounted_for()

    @rule(pick=st.integers(0, 2), days=st.integers(0, 9), what=st.sampled_from(["replaced", "failed"]))
    def mark(self, pick, days, what):
        if asset := self.free_asset(part := self.part(pick)):
            self.marked.add((part, asset))
            line = Line(self.shelves[part], used=((part, asset, self.wait(days), 1),))
            self.do("mark", partial(self.planner.mark, asset, self.date, what, part, 1), line)

    @rule(pick=st.integers(0, 2), due=st.sampled_from([5, 100]), quantity=st.integers(1, 3))
    def order(self, pick, due, quantity):
        part = self.part(pick)
        self.do("order", partial(self.planner.place, day(due), quantity, part), Line(self.shelves[part], (), quantity))

    @precondition(lambda self: any(line.ordered for lines in self.book.values() for line in lines))
    @rule(days=st.integers(0, 9), most=st.integers(1, 3))
    def receive(self, days, most):
        for part, ledger in [pair for pair in self.planner.ledgers.items() if pair[1].on_order][:1]:
            came = min(most, ledger.plan.open_orders[0].quantity)
            line = Line(self.shelves[part], received=came)
            self.do("receive", partial(self.planner.receive, self.wait(days), came, part), line)

    @rule(pick=st.integers(0, 2), days=st.integers(0, 3), quantity=st.integers(ON_HAND, ON_HAND + 2))
    def count(self, pick, days, quantity):
        shelf = self.shelves[part := self.part(pick)]
        line = Line(shelf, counted=(self.wait(days), quantity, self.jobs(shelf)))
        self.do("count", partial(self.planner.count, quantity, self.date, part), line)

    @rule(
        pick=st.integers(0, 2),
        what=st.sampled_from(["adopt", "keep", "force", "level"]),
        level=st.sampled_from([0.8, 0.9]),
    )
    def choose(self, pick, what, level):
        part, name, before = self.part(pick), f"At {level}", self.facts()
        if what == "force" and (asset := self.free_asset(part)):
            due = day((self.date - START).days + 20)
            change = lambda study: study.changed(plan=study.plan.forcing(asset, due))  # noqa: E731
            self.do(what, partial(self.planner.edit, change, part))
        elif what == "level":
            self.do(what, partial(self.planner.choose, service_level=level))
        elif what == "adopt" and name in scenarios.names(self.planner.study):
            self.do(what, partial(self.planner.edit, partial(scenarios.adopt, name=name)))
        else:
            self.do("keep", partial(self.planner.edit, partial(scenarios.keep, name=name, replace=True)))
        assert self.facts() == before

    def facts(self):
        members = members_of(self.planner.study, silent).members
        return [(each.study.plan.model_dump(exclude=set(CHOICES)), each.study.events) for each in members]

    @precondition(lambda self: self.files < len(self.book) / 3)
    @rule(pick=st.integers(0, 2))
    def load_a_newer_file(self, pick):
        """An export holds the jobs marked so far, and one more. Any other table has one more row."""
        source = Planner(self.members[self.part(pick)])
        name, table = next(iter(source.study.tables.items()))
        frame, lines = pd.read_csv(io.BytesIO((source.study.folder / table.file).read_bytes())), []
        self.files += 1
        if name == "history":
            parts = [part for part, study_id in self.members.items() if study_id == source.id]
            jobs = {job for shelf in self.shelves.values() for job in self.jobs(shelf) if job[0] in parts}
            jobs.add((parts[0], self.assets[parts[0]][-1], TODAY, 1))
            rows = [(asset, part.split(": ")[-1], date, "planned") for part, asset, date, _ in sorted(jobs)]
            frame = pd.DataFrame(rows, columns=frame.columns)
            lines = [Line(self.shelves[job[0]], used=(job,)) for job in jobs]
        elif name == "readings":
            frame = frame.tail(1).assign(years=frame["years"].iloc[-1] + self.files / 100)
        elif name == "overhauls":
            frame = pd.concat([frame, frame.head(1).assign(system=self.files)])
        else:
            frame = pd.concat([frame, *[frame.tail(1).assign(**{"asset": "New"} if "asset" in frame else {})]])
        self.do("load", partial(source.load, name, frame), *lines)
        self.do("start", partial(self.planner.edit, lambda study: study.starting(TODAY)))
        self.date = TODAY

    @precondition(lambda self: self.book)
    @rule(back=st.integers(0, 4))
    def undo(self, back):
        """Only a later change can stand in the way, and then nothing is changed."""
        changes = [change for change in self.planner.changes if "start of the plan" not in change.text.split(".")[0]]
        if not changes:
            return
        change, before = changes[back % len(changes)], self.saved()
        try:
            history.undo(self.planner.id, change.id)
        except InputError:
            assert (change != self.planner.changes[0], self.saved()) == (True, before)
        else:
            del self.book[change.id]
            self.steps["undo"] += 1
            self.do("start", partial(self.planner.edit, lambda study: study.starting(self.date)))

    @precondition(lambda self: IS_THOROUGH and not self.steps["undo at once"])
    @rule(pick=st.integers(0, 2), days=st.integers(0, 9))
    def undo_at_once_and_restart(self, pick, days):
        """Nothing in memory helps the tables to come out the same."""
        before, tables, date, known = self.saved(), engine.run(self.planner.study), self.date, set(self.book)
        self.mark(pick, days, "failed")
        self.order(pick, 5, 2)
        self.receive(days, 1)
        for change_id in [change_id for change_id in reversed(self.book) if change_id not in known]:
            history.undo(self.planner.id, change_id)
            del self.book[change_id]
        self.date = date
        self.restart()
        assert self.saved() == before
        again = engine.run(self.planner.study)
        assert again.keys() == tables.keys()
        for name, table in tables.items():
            pd.testing.assert_frame_equal(again[name], table, obj=name)
        self.steps["undo at once"] += 1

    @rule()
    def restart(self):
        gc.unfreeze()  # Frozen objects are not listed.
        for kept in (each for each in gc.get_objects() if type(each) is Recent):
            kept._values.clear()

    @invariant()
    def the_study_loads_and_every_part_is_accounted_for(self):
        for study_id in self.members.values():
            engine.load(library.workspace().open(study_id).folder)
        for part, ledger in self.planner.ledgers.items():
            shelf = self.shelves[part]
            lines = [line for lines in self.book.values() for line in lines if line.shelf == shelf]
            last = max((place for place, line in enumerate(lines) if line.counted), default=-1)
            date, counted, known = lines[last].counted if last >= 0 else (START, ON_HAND, set())
            used = sum(job[3] for job in self.jobs(shelf) - known if job[2] >= date)
            assert ledger.on_hand == counted + sum(line.received for line in lines[last + 1 :]) - used
            assert ledger.on_order == sum(line.ordered - line.received for line in lines)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_any_run_of_changes_keeps_the_plan_true(kind, monkeypatch, tmp_path):
    runs = []
    how = settings(max_examples=RUNS, stateful_step_count=20 if IS_THOROUGH else 4, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Months(KINDS[kind], runs), settings=how)
    run = max(runs, key=lambda run: len(run.steps))
    run.undo_at_once_and_restart(0, 1)
    assert {"mark", "order", "count", "keep", "load"} <= run.steps.keys()

    downloads, planner = {}, run.planner
    monkeypatch.setattr(show, "download", lambda label, frame, study, name, **_: downloads.update({name: frame}))
    if not planner.study.has_parts:
        requests.request_fit(planner.id, lambda study: study)
    Tab(planner.id).go("timeline").go("spares")
    result = CliRunner().invoke(main, ["run", str(planner.study.folder / "study.toml"), "--out", str(tmp_path / "out")])
    assert (result.exit_code, bool(downloads)) == (0, True)
    for name, frame in downloads.items():
        assert csv_bytes(frame, planner.study.export) == (tmp_path / "out" / f"{name}.csv").read_bytes()
