"""The servers that are measured, their studies, and the CPU that they use."""

import contextlib
import datetime as dt
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
import psutil
import tomli_w

from benchmarks.dashboard import Server
from benchmarks.labelling import write_export

TOP = Path(__file__).parents[2]
THRESHOLDS = [f"{percent}%" for percent in (*range(79, 59, -1), *range(81, 99))]
"""A step at a time from the studies' own 80%, with none twice."""
WARMING = 3
BARE_PAGE = """
import numpy as np, plotly.graph_objects as go, streamlit as st
level = st.select_slider("Threshold", range(10, 100), 80, format_func="{}%".format)
ages = np.linspace(0, 1, 200)
st.plotly_chart(go.Figure(go.Scatter(x=ages, y=(level / 100) ** ages)))
"""
ADD_STUDIES = """
import pathlib, sys
try:
    from engine.workspace.requests import load_zip
except ImportError:
    from engine.workflow.requests import load_zip
for path in map(pathlib.Path, sys.argv[1:]):
    print(load_zip(path.read_bytes(), path.name))
"""


class BareServer(Server):
    """A page with a slider and a chart, under the dashboard's own settings or else Streamlit's defaults."""

    def __init__(self, home: Path, has_our_settings: bool) -> None:
        super().__init__(home)
        if has_our_settings:
            shutil.copytree(TOP / ".streamlit", home / ".streamlit")

    def command(self) -> list[str]:
        (app := self.home / "bare.py").write_text(BARE_PAGE)
        flags = [f"--server.address={self.address}", f"--server.port={self.port}", "--server.headless=true"]
        # Streamlit also takes settings from the folder that it is started in.
        at_home = f"import os, streamlit.web.cli; os.chdir({str(self.home)!r}); streamlit.web.cli.main()"
        return [sys.executable, "-c", at_home, "run", str(app), *flags, "--browser.gatherUsageStats=false"]


def feed_pumps(folder: Path, seed: int = 0) -> None:
    """The sample as it opens. Under another seed it shares no fit or plan with the first."""
    shutil.copytree(TOP / "sample_data" / "feed_pumps", folder, dirs_exist_ok=True)
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    keys["plan"]["as_of"] = dt.date.today()
    if seed:
        keys["seed"] = 1000 + seed
    (folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")


def free_text_reasons(folder: Path) -> None:
    """A history whose 15,100 orders give 15,060 different reasons, none of them marked yet."""
    write_export(folder, 15_100)
    orders = pd.read_csv(folder / "orders.csv")[["Equipment", "Date", "Short text"]]
    orders.to_csv(folder / "orders.csv", header=["asset", "date", "reason"], index=False)
    tables = {"history": {"file": "orders.csv", "new_reasons": "ask"}}
    (folder / "study.toml").write_text(tomli_w.dumps({"method": "life", "unit": "days", "tables": tables}))


@contextlib.contextmanager
def serving(checkout: Path, *writers: Callable[[Path], object]) -> Iterator[tuple[Server, list[str]]]:
    """A checkout's dashboard with a study from each writer, and the studies' ids."""
    with tempfile.TemporaryDirectory() as scratch:
        zips, python = [], [sys.executable, "-c"]
        for number, write in enumerate(writers):
            (folder := Path(scratch, str(number))).mkdir()
            write(folder)
            zips.append(shutil.make_archive(str(folder), "zip", folder))
        its_code = f"import os; os.chdir({str(checkout)!r})\n"
        server = Server(Path(scratch, "home"), [*python, f"{its_code}from engine.cli import main; main()"])
        its_home = f"os.environ['WEARCAST_HOME'] = {str(server.home)!r}"
        added = subprocess.run([*python, its_code + its_home + ADD_STUDIES, *zips], capture_output=True, text=True)
        if added.returncode:
            sys.exit(f"{checkout} cannot open a study, so name fewer rows. {added.stderr.splitlines()[-1]}")
        with server:
            yield server, added.stdout.split()


def cpu_seconds(server: Server) -> float:
    """Used so far by the server and its workers."""
    process = psutil.Process(server.pid)
    return sum(sum(each.cpu_times()[:4]) for each in (process, *process.children(recursive=True)))
