"""Save a workspace in which a simulated plant has lived for a month: its inputs and stored records, and no results.

python -m tests.storage.saved.write_upkeep FILE.zip    a new file in upkeep/ beside this one. Never rewrite an old one.
"""

import datetime as dt
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tomli_w

from engine.records.orders.table import WORK_ORDERS
from engine.storage.archive import pack
from engine.workspace import labelling, library, scenarios
from engine.workspace.last_plan import take_as_the_plan
from tests.workspace.upkeep.planner import Planner

START = dt.date(2024, 3, 4)
OWNER, PLANNER, READER = (f"{name}@example.com" for name in ("ana", "ben", "cleo"))
HEADINGS = "order,asset,date,type,text"


def day(days):
    return START + dt.timedelta(days)


def first_export():
    """Four failures of the seal and of the bearing on each of five pumps."""
    rng, rows = np.random.default_rng(1), [HEADINGS]
    for text in ("Seal leaking - replaced", "Bearing seized - replaced"):
        for pump in range(1, 6):
            for ago in 70 + np.cumsum(250 * rng.weibull(4, 4)).astype(int):
                rows.append(f"{4000 + len(rows)},P-{pump},{day(-int(ago))},ZM1,{text}")
    return "\n".join([*rows, f"4098,P-1,{day(-9)},ZM2,Look at gland", f"4099,P-2,{START},ZM2,Oil sample"])


def later_export():
    """The failure that was marked, booked two days late, and one that was not."""
    rows = [f"5001,P-2,{day(14)},ZM1,Seal leaking - replaced", f"5002,P-3,{day(25)},ZM1,Seal leaking - replaced"]
    return "\n".join([HEADINGS, *rows])


def labelled(study):
    study = labelling.correct(study, "Look at gland", part="seal", work="inspect")
    study = labelling.add_rule(labelling.define(study, "ms", "mechanical seal"), "oil sample", work="inspect")
    study = labelling.set_left_out(labelling.rename(study, ["gland"], "seal"), ["guard"], True)
    return labelling.set_in_service(labelling.set_order_type(study, "ZM1", "corrective"), ["P-5"], True)


def live():
    """The seal's shelf ends with 3 + 4 - 2 parts and 2 on order, and the bearing's with 2 - 2."""
    keys = {"format": 1, "name": "Pumps (simulated)", "method": "life", "unit": "days", "model": {"estimator": "mle"}}
    keys |= {"tables": {"work_orders": {"file": "orders.csv", "as_of": START}}, "plan": {"as_of": START}}
    files = {"study.toml": tomli_w.dumps(keys).encode(), "orders.csv": first_export().encode()}
    library.identify_by(lambda: OWNER)
    planner = Planner(library.workspace().add_zip(pack(files), "pumps.zip"))
    library.workspace().share(planner.id, [PLANNER])
    library.workspace().share(planner.id, [READER], read_only=True)
    planner.edit(labelled)
    planner.count(3, part="seal")
    planner.count(2, part="bearing")
    planner.choose("seal", threshold=0.7, forced=[{"asset": "P-4", "date": day(60)}])
    planner.edit(partial(scenarios.keep, name="Early"))
    planner.place(day(10), 6, "seal")
    take_as_the_plan(planner.id, planner.plant)
    library.identify_by(lambda: PLANNER)
    planner.receive(day(10), 4, "seal")
    planner.mark("P-5", day(11), part="seal")
    planner.undo()
    planner.mark("P-2", day(12), "failed", "seal")
    planner.mark("P-1", day(20), part="bearing", parts=2)
    library.add_to_table(planner.id, WORK_ORDERS, "later.csv", later_export().encode())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["WEARCAST_HOME"] = temporary
        live()
        home = Path(temporary)
        saved = [home / "workspace.json", *(path for path in sorted(home.glob("studies/**/*")) if path.is_file())]
        Path(sys.argv[1]).write_bytes(pack({path.relative_to(home).as_posix(): path.read_bytes() for path in saved}))
