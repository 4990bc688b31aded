"""The time to level a fleet on a crew's calendar, and to make its capital plan. All data are simulated.

`python -m benchmarks.crew [ASSETS]`. Times are CPU seconds of one process.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import engine
from benchmarks.timeline import distinct_assets, write_study
from engine.core.study.plan import MONDAY_TO_FRIDAY
from engine.planning.plant.plant_plan import PlantPlan
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitted_plant import fit_part, plant_of_one
from engine.workflow.planning import plan_plant

_WORKING_DAYS = 261


def planned(fitted: FittedPart, **keys: object) -> tuple[PlantPlan, int, float]:
    """The plan with these keys changed, its jobs, and the time until each job has its day."""
    began = time.process_time()
    plan = plan_plant(plant_of_one(replace(fitted, study=fitted.study.with_plan(**keys)))).plan
    return plan, sum(len(part.jobs) for part in plan.parts.values()), time.process_time() - began


def main(count: int) -> None:
    """Print each measurement. No two assets are alike, and about half start overdue."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WEARCAST_HOME"] = folder
        fitted = fit_part(engine.load(write_study(Path(folder), "assets", distinct_assets(count))))
        _, jobs, took = planned(fitted, as_of="2027-01-04")
        print(f"{count:,} assets, no calendar: {jobs:,} jobs in {took:.1f} s, with the forecast")
        for label, share in (("a crew with room to spare", 1.3), ("a crew that cannot keep up", 0.5)):
            limit = max(round(share * jobs / _WORKING_DAYS), 1)
            plan, dated, took = planned(fitted, as_of="2027-01-04", work_days=MONDAY_TO_FRIDAY, jobs_per_day=limit)
            began = time.process_time()
            _ = plan.crew_load.estimates, plan.crew_load.notes
            print(
                f"{label} ({limit} jobs a day): {dated:,} jobs levelled in {took:.1f} s; what that costs, and what "
                f"would be enough, {time.process_time() - began:.1f} s later"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
