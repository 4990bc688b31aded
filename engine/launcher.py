"""What `launch.py` does. It runs as a script, on Python 3.8 or later, before any library is installed."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[1]
ENVIRONMENT = TOP / ".venv"
TOOLS = TOP / ".tools"
SCRIPTS, SUFFIX = ("Scripts", ".exe") if os.name == "nt" else ("bin", "")
PYTHON = ENVIRONMENT / SCRIPTS / f"python{SUFFIX}"
INTERRUPTED = 130
NEVER_COMPILE = ("--only-binary", ":all:", "--no-binary", "wearcast", "--no-binary", "odfpy")
"""Wheels only, but for the two packages that have none and are pure Python."""
_YES = ("1", "true", "yes", "on", "y", "t")


def succeeds(*command: str | Path, env: dict[str, str] | None = None) -> bool:
    """Run one step of the set-up."""
    return subprocess.run([str(part) for part in command], cwd=TOP, env=env, check=False).returncode == 0


def pip_settings() -> dict[str, str]:
    """What `pip install` is set to use, by the name of its option."""
    command, env = [sys.executable, "-m", "pip", "config", "list"], {**os.environ, "PYTHONIOENCODING": "utf-8"}
    listing = subprocess.run(command, env=env, capture_output=True, check=False).stdout.decode(errors="replace")
    lines = re.findall(r"^(\S+?)\.([\w-]+)=(['\"].*['\"])\s*$", listing, re.MULTILINE)
    settings = {
        name: ast.literal_eval(value) for wanted in ("global", "install") for at, name, value in lines if at == wanted
    }
    from_environment = {
        name[4:].lower().replace("_", "-"): os.environ[name] for name in os.environ if name[:4] == "PIP_"
    }
    return {**settings, **from_environment}


def uv_environment(pip: dict[str, str]) -> dict[str, str]:
    """The environment in which uv reaches packages as pip does, since it reads none of pip's settings."""
    extra_indexes = [url for url in pip.get("extra-index-url", "").split() if url.startswith(("http:", "https:"))]
    wanted = {
        "UV_SYSTEM_CERTS": "true",  # A company that inspects TLS puts its certificate among the system's.
        "UV_NATIVE_TLS": "true",  # The same, for an older uv.
        "UV_LINK_MODE": "copy" if os.name == "nt" else "",  # A OneDrive folder takes no hard links.
        "UV_DEFAULT_INDEX": "" if "UV_INDEX_URL" in os.environ else pip.get("index-url", ""),
        "UV_EXTRA_INDEX_URL": " ".join(extra_indexes),
        "UV_INSECURE_HOST": " ".join(pip.get("trusted-host", "").split()),
        "SSL_CERT_FILE": pip.get("cert", ""),
        "SSL_CLIENT_CERT": pip.get("client-cert", ""),
        "HTTPS_PROXY": pip.get("proxy", ""),
        "HTTP_PROXY": pip.get("proxy", ""),
    }
    return {**{name: value for name, value in wanted.items() if value}, **os.environ}


def uv_options(pip: dict[str, str]) -> list[str]:
    """The rest of pip's settings: folders or pages of wheels, and whether those are all that there is."""
    options = [
        f"--find-links={Path(place).expanduser() if place[0] == '~' else place}"
        for place in pip.get("find-links", "").split()
    ]
    return [*options, "--no-index"] if pip.get("no-index", "").lower() in _YES else options


def remedy(complaint: str) -> str:
    """What to do about uv's complaint."""
    complaint = " ".join(complaint.split())
    if re.search(r"no usable wheels|no wheels with a matching|wheel for the current platform", complaint):
        ways = {
            "Windows": 'Install Python 3.12 for "Windows (64-bit)", not ARM64 or 32-bit: Windows on ARM runs it too. '
            "Delete the folder .venv, and run this again with that Python.",
            "Darwin": "On Apple silicon, install Python 3.12 for arm64, delete the folder .venv, and run this again. "
            "On an Intel Mac, run Wearcast in a Linux virtual machine.",
        }
        way = ways.get(platform.system(), "It runs on 64-bit Linux with glibc, such as Debian or Ubuntu.")
        return (
            f"A library that Wearcast needs has no ready-made build for this computer ({platform.machine()}), and "
            f"nothing was compiled. {way} Or use Wearcast on a colleague's computer from your browser: docs/team.md."
        )
    if "in the provided package locations" in complaint:
        return (
            "pip is set to use no package server (no-index), and its find-links lack the library named above. Ask "
            "whoever keeps them to add its wheel, and run this again."
        )
    if "certificate" in complaint.lower():
        return (
            "The package server's certificate is not trusted. If your company inspects TLS, ask for its root "
            "certificate, set SSL_CERT_FILE to that file, and run this again."
        )
    return (
        "Wearcast's libraries could not be installed; the cause is above. Check the network, and if your company "
        "has a proxy or a package mirror, set HTTPS_PROXY or pip's index-url. Then run this again."
    )


def find_uv() -> Path:
    """The uv on the PATH, or else a private copy, which fetches the right Python and installs quickly."""
    if found := shutil.which("uv"):
        return Path(found)

    def private() -> Path | None:
        return next((path for path in TOOLS.glob(f"*/uv{SUFFIX}") if path.is_file()), None)

    # `--target` is allowed where the system's pip refuses to install. Some systems have no pip, but do have venv.
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary", "uv", "uv")
    into_tools = (sys.executable, *pip, "--upgrade", "--target", TOOLS)
    # Before version 24.2, pip trusts the system's certificates only when told to.
    if not private() and not succeeds(*into_tools) and not succeeds(*into_tools, "--use-feature=truststore"):
        _ = succeeds(sys.executable, "-m", "venv", TOOLS) and succeeds(TOOLS / SCRIPTS / f"python{SUFFIX}", *pip)
    return private() or sys.exit(
        "Wearcast could not fetch its installer, uv. Check the network, or install pip or uv yourself "
        "(on Debian or Ubuntu: sudo apt install python3-pip), and run this again."
    )


def python_to_use() -> str:
    """The one that runs this, if it will do: left to choose, uv may take a build for which there are no wheels."""
    return sys.executable if (3, 12) <= sys.version_info[:2] < (3, 14) else ">=3.12,<3.14"


def install(groups: list[str]) -> None:
    """Do nothing if these groups were installed from the same requirements before."""
    wanted = b"".join((TOP / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")) + bytes(TOP)
    stamps = [ENVIRONMENT / f"{group}-{hashlib.sha256(wanted).hexdigest()[:12]}.done" for group in ["main", *groups]]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print("Setting Wearcast up. This takes a minute or two, once.", flush=True)
    uv, pip = find_uv(), pip_settings()
    env = uv_environment(pip)
    create = (uv, "venv", "--quiet", "--clear", "--python", python_to_use(), ENVIRONMENT)
    if not PYTHON.exists() and not succeeds(*create, env=env):
        sys.exit(
            "Wearcast needs Python 3.12 or 3.13, and none could be found or fetched. Install one and run this again."
        )
    command = [str(uv), "pip", "install", "--quiet", "--compile-bytecode", "--python", str(PYTHON), "--editable", "."]
    command += [*NEVER_COMPILE, *uv_options(pip), *(word for group in groups for word in ("--group", group))]
    ended = subprocess.run(command, cwd=TOP, env=env, stderr=subprocess.PIPE, check=False)
    if ended.returncode:
        complaint = ended.stderr.decode(errors="replace")
        sys.exit(f"{complaint}\n{remedy(complaint)}")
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
    return wait_for(subprocess.Popen(command))


def wait_for(child: subprocess.Popen[bytes]) -> int:
    """The child's exit status. Ctrl+C reaches the child too, which is given the time to end; that is no success."""
    try:
        return child.wait()
    except KeyboardInterrupt:
        with contextlib.suppress(KeyboardInterrupt, subprocess.TimeoutExpired):
            child.wait(10)
        child.kill()
        return INTERRUPTED


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
