"""Whose processes come first."""

import os
import subprocess
import sys

import pytest

_SERVER = """
import os, subprocess, sys
from engine.inference import priority
if sys.argv[1] == "serving":
    priority.put_pages_first()
worker = "import os; from engine.inference import priority; priority.stand_behind_pages(); print(os.nice(0))"
subprocess.run([sys.executable, "-c", worker], check=True)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has classes of priority, and no niceness")
def test_only_a_servers_workers_stand_back():
    def niceness(kind):
        return int(subprocess.run([sys.executable, "-c", _SERVER, kind], capture_output=True, check=True).stdout)

    assert (niceness("running"), niceness("serving")) == (os.nice(0), max(os.nice(0), 10))
