"""Save a workspace, its study zips and their results as this version writes them, for later versions to open.

python -m tests.storage.saved.write FOLDER    a new folder beside this file, once per release. Never rewrite an old one.
"""

import os
import sys
import tempfile
from pathlib import Path

import engine
from engine.storage.archive import pack
from engine.workspace import library, requests

SAMPLES = {
    "life": "feed_pumps",
    "degradation": "wall_thickness",
    "three_state": "diaphragms",
    "pass_fail": "fire_water",
    "overhaul": "okoh_overhauls",
}
TABLES = ("summary", "assets", "spares")


def without_backtest(study):
    return study.changed(backtest={"enabled": False}) if hasattr(study, "backtest") else study


def write(folder, home):
    studies, samples = library.workspace(), {sample.folder.name: sample for sample in library.samples()}
    ids = {kind: library.open_sample(samples[name]) for kind, name in SAMPLES.items() if name in samples}
    for study_id in ids.values():
        requests.request_fit(study_id, lambda study: without_backtest(study).with_plan(lead_time_days=35))
    if "whole_plant" in samples:
        from engine.workspace.plants import plant_of

        ids["plant"] = studies.add(without_backtest(plant_of([ids["life"], ids["degradation"]])), {})
    studies.delete(studies.copy(ids["life"]))
    for kind, study_id in ids.items():
        (folder / kind).mkdir(parents=True)
        (folder / kind / f"{study_id}.zip").write_bytes(studies.as_zip(study_id))
        for name, table in engine.run(studies.open(study_id)).items():
            if name in TABLES and len(table):
                table.to_csv(folder / kind / f"{name}.csv", index=False, float_format="%.10g")
    files = [path for path in sorted(home.rglob("*")) if path.is_file() and path.suffix != ".lock"]
    (folder / "workspace.zip").write_bytes(
        pack({path.relative_to(home).as_posix(): path.read_bytes() for path in files})
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["WEARCAST_HOME"] = temporary
        write(Path(sys.argv[1]), Path(temporary))
