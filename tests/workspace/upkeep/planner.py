"""Small simulated studies in the workspace, and a planner who changes them as the pages do."""

import datetime as dt
from functools import cached_property, partial

import numpy as np
import pandas as pd
import tomli_w

from engine.core.progress import silent
from engine.methods import METHODS
from engine.storage.study_file import STUDY_FILE, parse_study
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.parts.members import members_of
from engine.workflow.planning import plan_plant
from engine.workflow.shelf import ledgers_of
from engine.workflow.studies import specs_of
from engine.workspace import decisions, library, plants, requests, stock
from engine.workspace.changes import history
from engine.workspace.edits import edit_study

TODAY = dt.date.today()
START = TODAY - dt.timedelta(90)
PLAN = {"as_of": START, "horizon_days": 180, "usage_per_day": 1, "planned_cost": 100, "failure_cost": 1000}
NEVER_FAILS_EARLY = {"estimator": "given", "parameters": {"shape": 60, "scale": 1000}}


def day(number):
    return START + dt.timedelta(number)


def csv(frame):
    return frame.to_csv(index=False).encode()


def work_orders(*parts, pumps=10):
    """Each part of each pump was fitted, and has failed twice. The last order is at least 20 days before the start."""
    rng, rows = np.random.default_rng(3), []
    for part in parts:
        for pump in range(pumps):
            ago = 20 + 12 * pump + np.r_[0, np.cumsum(np.round(300 * rng.weibull(4, 2)))]
            reasons = ["leak", "leak", "planned"]
            rows += [(f"P{pump}", part, day(-int(days)), why) for days, why in zip(ago, reasons, strict=True)]
    return pd.DataFrame(rows, columns=["asset", "kind", "date", "reason"]).sort_values("date")


HISTORY = {"failed": ["leak"], "removed": ["planned"], "as_of": START}


def added(tables, model, plan=None, **top):
    """The id of a new study. A table is a frame, or a pair of that and its keys."""
    tables = {name: table if isinstance(table, tuple) else (table, {}) for name, table in tables.items()}
    sources = {name: {"file": f"{name}.csv", **keys} for name, (_, keys) in tables.items()}
    values = {"method": "life", "unit": "days", "backtest": {"enabled": False}, **top}
    values |= {"tables": sources, "model": model, "plan": PLAN | (plan or {})}
    study = parse_study(tomli_w.dumps(values).encode(), STUDY_FILE, METHODS)
    study_id = library.workspace().add(study, {f"{name}.csv": csv(frame) for name, (frame, _) in tables.items()})
    if not study.has_parts:
        requests.request_fit(study_id, lambda study: study)
    return study_id


def together(*study_ids, **plan):
    plant = plants.plant_of(study_ids).with_plan(as_of=START, **plan).changed(backtest={"enabled": False})
    return library.workspace().add(plant, {})


def worn(name="Seals", count=4, **plan):
    """Parts that are overdue, and whose successors outlast the plan."""
    assets = pd.DataFrame({"asset": [f"P{pump}" for pump in range(count)], "age": 970})
    return added({"assets": assets}, NEVER_FAILS_EARLY, plan, name=name)


def logged(*parts, **plan):
    """Work orders, split by part if there are several."""
    split = {"by": "kind"} if len(parts) > 1 else {}
    return added({"history": (work_orders(*parts), HISTORY)}, {"estimator": "mle"}, plan, name="Pumps", **split)


class Planner:
    def __init__(self, study_id):
        self.id = study_id

    @property
    def study(self):
        return library.workspace().open(self.id)

    @property
    def plant(self):
        return plan_plant(fit_plant(self.study))

    @cached_property
    def first_plant(self):
        """What a page that has not been drawn again would show."""
        return self.plant

    def edit(self, change, part=""):
        """With a part, as that part's widgets do in a plant."""
        if part and self.study.has_parts:
            plants.decide(self.id, self.first_plant, part, change)
        else:
            edit_study(self.id, change)

    def choose(self, part="", **keys):
        self.edit(lambda study: study.with_plan(**keys), part)

    def mark(self, asset, date, what="replaced", part="", parts=None):
        self.edit(partial(decisions.mark, asset=asset, date=date, what=what, parts=parts), part)

    def count(self, quantity, date=None, part=""):
        self.edit(partial(stock.count, quantity=quantity, date=date), part)

    def place(self, due, quantity, part=""):
        self.edit(partial(stock.place, due=due, quantity=quantity), part)

    def receive(self, date, quantity=None, part=""):
        """The first open order."""
        order = self.shelf(part).plan.open_orders[0]
        self.edit(partial(stock.receive, order=order, date=date, quantity=quantity), part)

    def load(self, table, frame):
        """A newer file: added to a table that grows, and otherwise in place of the old one."""
        spec = next(spec for spec in specs_of(self.study) if spec.name == table)
        (library.add_to_table if spec.join else library.upload_table)(self.id, spec, "newer.csv", csv(frame))

    @property
    def ledgers(self):
        return ledgers_of(members_of(self.study, silent).members)

    def shelf(self, part=""):
        ledgers = self.ledgers
        return ledgers[part] if part else next(iter(ledgers.values()))

    def held(self, part=""):
        """The parts on hand and on order that the plan starts from."""
        parts = self.plant.parts
        plan = (parts[part] if part else next(iter(parts.values()))).plan
        return plan.on_hand, sum(order.quantity for order in plan.open_orders)

    @property
    def changes(self):
        """Those that stand, the latest first."""
        return [change for change in history.changes_of(self.id) if not change.undone]

    def undo(self, words=""):
        """The latest change that is described with these words."""
        history.undo(self.id, next(change for change in self.changes if words in change.text).id)
