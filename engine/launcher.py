"""What `launch.py` does. It runs as a script, on Python 3.8 or later, before any library is installed."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
ENVIRONMENT = TOP / ".venv"
TOOLS = TOP / ".tools"
SCRIPTS, SUFFIX = ("Scripts", ".exe") if os.name == "nt" else ("bin", "")
PYTHON = ENVIRONMENT / SCRIPTS / f"python{SUFFIX}"


def succeeds(*command: str | Path) -> bool:
    """Run one step of the set-up."""
    return subprocess.run([str(part) for part in command], cwd=TOP, check=False).returncode == 0


def find_uv() -> Path:
    """The uv on the PATH, or else a private copy, which fetches the right Python and installs quickly."""
    if found := shutil.which("uv"):
        return Path(found)

    def private() -> Path | None:
        return next((path for path in TOOLS.glob(f"*/uv{SUFFIX}") if path.is_file()), None)

    # `--target` is allowed where the system's pip refuses to install. Some systems have no pip, but do have venv.
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv")
    if not private() and not succeeds(sys.executable, *pip, "--upgrade", "--target", TOOLS):
        _ = succeeds(sys.executable, "-m", "venv", TOOLS) and succeeds(TOOLS / SCRIPTS / f"python{SUFFIX}", *pip)
    return private() or sys.exit(
        "Wearcast could not fetch its installer, uv. Check the network, or install pip or uv yourself "
        "(on Debian or Ubuntu: sudo apt install python3-pip), and run this again."
    )


def install(groups: list[str]) -> None:
    """Do nothing if these groups were installed from the same requirements before."""
    wanted = b"".join((TOP / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")) + bytes(TOP)
    stamps = [ENVIRONMENT / f"{group}-{hashlib.sha256(wanted).hexdigest()[:12]}.done" for group in ["main", *groups]]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print("Setting Wearcast up. This takes a minute or two, once.", flush=True)
    uv = find_uv()
    if not PYTHON.exists() and not succeeds(uv, "venv", "--quiet", "--clear", "--python", ">=3.12,<3.14", ENVIRONMENT):
        sys.exit(
            "Wearcast needs Python 3.12 or 3.13, and none could be found or fetched. Install one and run this again."
        )
    extra = [word for group in groups for word in ("--group", group)]
    if not succeeds(
        uv, "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON, "--editable", ".", *extra
    ):
        sys.exit(
            "Wearcast's libraries could not be installed; the cause is above. Check the network and run this again."
        )
    for stamp in stamps:
        stamp.touch()


def main(arguments: list[str]) -> int:
    """Set up, then hand over."""
    task = arguments[0] if arguments else ""
    install({"test": ["test"], "install": ["test", "lint"]}.get(task, []))
    if task == "install":
        return 0
    if task == "test":
        os.chdir(TOP)
        command = [str(PYTHON), "-m", "pytest", *(arguments[1:] or ["-n", "2", "--dist", "worksteal"])]
    else:
        command = [str(PYTHON.with_name(f"wearcast{SUFFIX}")), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
