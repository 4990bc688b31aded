"""Set Wearcast up in `.venv`, then start it. Needs only Python 3.8 or later, and never touches the system's packages.

python launch.py [ARGUMENTS]    the dashboard, or any other `wearcast` command
python launch.py test [...]     the tests, with any arguments for pytest
python launch.py install        only the set-up, with the tools for testing and linting
"""

# Even Python 2 can read this file, so that it can be told that it is too old.
import os
import runpy
import sys

if sys.version_info < (3, 8):  # noqa: UP036
    sys.exit(
        "Wearcast needs Python 3.8 or later to set itself up, and this is " + sys.version.split()[0] + ". Try "
        "`python3 launch.py` or `py launch.py`, or install Python 3.12, on which Wearcast itself runs."
    )
runpy.run_path(os.path.join(os.path.dirname(__file__), "engine", "launcher.py"), run_name="__main__")  # noqa: PTH118, PTH120
