"""Save a workspace whose studies use, between them, every key that release 61c3d56 did not have. It holds no results.

python -m tests.storage.saved.write_settings FILE.zip    a new file in settings/. Never rewrite an old one.
"""

import datetime as dt
import os
import sys
import tempfile
from pathlib import Path

import tomli_w

from engine.storage.archive import pack
from engine.workspace import library

START = dt.date(2026, 12, 1)
PLAN = {"as_of": START, "usage_per_day": 1, "planned_cost": 2000, "failure_cost": 20000}
CREW = {"work_days": ["Mon", "Tue"], "days_off": [dt.date(2026, 12, 28)], "jobs_per_day": 2}
MONEY = {"rule": "cost", "discount_rate": 0.04, "yearly_budget": 9000}
STOCK = {"part_cost": 500, "downtime_cost": 100, "stock_budget": 2000}
LIVES = "asset,days,status\n" + "".join(
    f"Düse {n},{200 + 31 * n},{('leak', 'rewind', 'running')[n % 3]}\n" for n in range(18)
)
TOTALS = "asset,days,status\n" + "".join(f"M{n % 3},{100 + 57 * n},failed\n" for n in range(18))
HISTORY = "asset,date,reason\n" + "".join(f"M{n % 4},{START - dt.timedelta(9 + 41 * n)},failure\n" for n in range(30))
ORDERS = "asset,date,text\n" + "".join(
    f"P{n % 4},{START - dt.timedelta(9 + 41 * n)},Seal leak - replaced\n" for n in range(30)
)
GRADES = "days,grade,steam\n" + "".join(
    f"{20 + 9 * n},{('sound', 'degraded', 'failed')[(n + n % 7) // 12]},{n % 5}\n" for n in range(30)
)
WEAR = "asset,days,wear,heat\n" + "".join(
    f"W{n % 4},{50 * (n // 4)},{n // 4 * (1 + n % 4 / 9):.2f},{n % 7}\n" for n in range(24)
)
PATCHED = {"restoration": "learn", "asset_effects": True, "changed_on": dt.date(2025, 6, 1), "seasonal": True}
STUDIES = {
    "Crew and stock": (
        ("life", "lives", LIVES),
        {"encoding": "cp1252", "failed": ["leak"], "unavoidable": ["rewind"]},
        {"early_failures": True},
        CREW | STOCK,
    ),
    "Proof tests": (
        ("life", "lives", TOTALS),
        {"cumulative": True},
        {},
        {"rule": "proof_test", "max_unavailable": 0.02},
    ),
    "Patched": (("life", "history", HISTORY), {"failed": ["failure"], "as_of": START}, PATCHED, MONEY),
    "Retired": (("life", "work_orders", ORDERS), {"retired": ["P3"], "as_of": START}, {}, {"stock_level": 3}),
    "Inspected": (
        ("three_state", "inspections", GRADES),
        {},
        {"covariates": ["steam"], "effects": "per_stay", "average": True},
        {"rule": "inspect", "inspection_cost": 100},
    ),
    "Wear": (
        ("degradation", "readings", WEAR),
        {},
        {"limit": 9, "power_sd": 0.2, "sudden": True, "score": "lives"},
        {},
    ),
}
"""By name: the method with its one simulated table, then the keys of that table, of the model and of the plan."""


def save():
    for name, ((method, table, rows), keys, model, plan) in STUDIES.items():
        study = {"format": 1, "name": f"{name} (simulated)", "method": method, "unit": "days", "model": model}
        study |= {"tables": {table: {"file": "rows.csv", **keys}}, "plan": PLAN | plan}
        files = {"study.toml": tomli_w.dumps(study).encode(), "rows.csv": rows.encode("cp1252")}
        library.workspace().add_zip(pack(files), "study.zip")
    library.open_sample(next(sample for sample in library.samples() if sample.folder.name == "gas_compressors"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["WEARCAST_HOME"] = temporary
        save()
        home = Path(temporary)
        saved = [home / "workspace.json", *(path for path in sorted(home.glob("studies/**/*")) if path.is_file())]
        Path(sys.argv[1]).write_bytes(pack({path.relative_to(home).as_posix(): path.read_bytes() for path in saved}))
