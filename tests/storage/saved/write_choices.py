"""Save a workspace of small simulated studies that hold a planner's own choices, with every result table.

python -m tests.storage.saved.write_choices FOLDER    a new folder beside this file. Never rewrite an old one.
"""

import datetime as dt
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import tomli_w

import engine
from engine.storage.archive import pack
from engine.workspace import library, requests

START = dt.date(2027, 1, 4)
PUMPS = [f"P-{number}" for number in range(1, 9)]
PLAN = {"as_of": START, "horizon_days": 180, "usage_per_day": 10, "threshold": 0.8, "lead_time_days": 21}
PRICES = {"planned_cost": 500, "failure_cost": 4000, "part_cost": 120, "holding_cost": 25, "shortage_cost": 900}
QUICK = {"estimator": "mle"}


def day(days):
    return START + dt.timedelta(days)


def lives(*scales):
    """Three failures and a running part on each pump, for a seal and then a bearing."""
    rng, rows = np.random.default_rng(1), ["asset,part,hours,status"]
    for part, scale in zip(("Seal", "Bearing"), scales, strict=False):
        for pump in PUMPS:
            rows += [f"{pump},{part},{age:.0f},failed" for age in scale * rng.weibull(3, 3)]
            rows.append(f"{pump},{part},{scale * rng.uniform(0.1, 0.7):.0f},running")
    return "\n".join(rows)


def exports():
    """Work orders up to 200 days before the start, and those since."""
    rng, first, later = np.random.default_rng(2), ["asset,date,reason"], ["asset,date,reason"]
    for pump in PUMPS:
        for days in np.cumsum(300 * rng.weibull(3, 9)).astype(int) - 1500:
            if days < 0:
                (first if days < -200 else later).append(f"{pump},{day(int(days))},leak")
    return {"orders.csv": "\n".join(first), "later.csv": "\n".join(later)}


def studies():
    """By folder: a study's keys and its files."""
    table, plan = {"lives": {"file": "lives.csv"}}, PLAN | PRICES
    edits = {"corrections": [{"line": 2, "column": "hours", "value": "2750"}], "set_aside": [{"line": 3}]}
    choices = {
        "tables": {"lives": table["lives"] | edits},
        "plan": plan
        | {"forced": [{"asset": "P-1", "date": day(30)}], "barred": [{"asset": "P-2"}]}
        | {"on_hand": 2, "open_orders": [{"date": day(10), "quantity": 3}], "end_of_service": day(700)},
        "events": [{"asset": "P-3", "date": day(-5), "what": "failed"}],
        "scenarios": [{"name": "Careful", "threshold": 0.9}, {"name": "Cheapest", "rule": "cost"}],
        "export": {"separator": ";", "decimal": ","},
    }
    history = {"file": "orders.csv", "failed": ["leak"], "as_of": day(-200)}
    later = {
        "tables": {"history": history | {"added": [{"file": "later.csv", "as_of": START}]}},
        "model": QUICK,
        "plan": plan,
        "backtest": {"cutoffs": 2},
    }
    split = {
        "tables": table,
        "model": QUICK,
        "by": "part",
        "candidates": [{"name": name, "distribution": name.lower()} for name in ("Weibull", "Lognormal")],
        "plan": plan | {"shutdowns": [{"date": day(20), "jobs": 6}, {"date": day(110), "jobs": 6}]},
        "parts": {
            "Seal": {"plan": {"threshold": 0.7, "on_hand": 4}, "chosen": "Lognormal"},
            "Bearing": {"events": [{"asset": "P-4", "date": day(-9), "what": "replaced"}]},
        },
    }
    budget = {"tables": table, "model": QUICK, "plan": plan | {"budget": 2000}}
    return {
        "life": (choices, {"lives.csv": lives(3000)}),
        "later_export": (later, exports()),
        "split": (split, {"lives.csv": lives(3000, 5000)}),
        "budget": (budget, {"lives.csv": lives(3000)}),
    }


def write(folder, home):
    workspace = library.workspace()
    for kind, (keys, texts) in studies().items():
        keys = {"format": 1, "name": kind, "method": "life", "backtest": {"enabled": False}} | keys
        files = {name: text.encode() for name, text in (texts | {"study.toml": tomli_w.dumps(keys)}).items()}
        study_id = workspace.add_zip(pack(files), f"{kind}.zip")
        requests.request_fit(study_id, lambda study: study)
        (folder / kind).mkdir(parents=True)
        (folder / kind / f"{study_id}.zip").write_bytes(workspace.as_zip(study_id))
        for name, table in engine.run(workspace.open(study_id)).items():
            table.to_csv(folder / kind / f"{name}.csv", index=False, float_format="%.10g")
    workspace.delete(workspace.copy(study_id))
    saved = [path for path in sorted(home.rglob("*")) if path.is_file() and path.suffix != ".lock"]
    (folder / "workspace.zip").write_bytes(
        pack({path.relative_to(home).as_posix(): path.read_bytes() for path in saved})
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["WEARCAST_HOME"] = temporary
        write(Path(sys.argv[1]), Path(temporary))
