"""What is loaded before the first page shows, and by a run. Each new library there is felt at every start."""

import subprocess
import sys
from pathlib import Path

import pytest

from engine.core.study.source import COMMON_KEYS, TableSource
from engine.methods import METHODS

_FIRST_PAGE = """
from streamlit.testing.v1 import AppTest
from engine import jobs
jobs.warm_up = lambda: None
app = AppTest.from_file("app.py", default_timeout=200).run()
assert not app.exception and app.button
"""
_RUN = """
from engine.cli import main
main(["run", "sample_data/pump_orders", "--no-fit", "--out", sys.argv[1]], standalone_mode=False)
"""


def loaded_by(code, *arguments):
    command = [sys.executable, "-c", f"import sys\n{code}\nprint(*sys.modules)", *arguments]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.slow
def test_the_first_page_waits_for_no_library_that_it_does_not_use():
    """At the top of a module, write `import scipy` and use `scipy.stats.gamma`: SciPy then loads it at first use.

    For `scipy.special`, write `from engine.core import special`.
    """
    slow = {f"scipy.{name}" for name in ("stats", "optimize", "sparse", "interpolate", "ndimage", "integrate")}
    slow |= {"scipy.special", "scipy.linalg"}
    assert loaded_by(_FIRST_PAGE) & {*slow, "xarray", "h5py", "xlsxwriter", "rapidfuzz", "jinja2"} == set()


@pytest.mark.slow
def test_a_run_loads_only_its_own_method(tmp_path):
    loaded = loaded_by(_RUN, tmp_path)
    assert [name for name in METHODS if f"engine.methods.{name}" in loaded] == ["life"]
    assert loaded & {"streamlit", "plotly", "engine.workspace.drafting"} == set()


def test_every_key_of_a_table_is_common_or_some_tables_own():
    own = {key for method in METHODS.values() for spec in method.tables for key in spec.keys}
    assert sorted([*own, *COMMON_KEYS]) == sorted(TableSource.model_fields)
