"""Fits on disk: one netCDF file each, which ArviZ can open."""

import contextlib
import dataclasses
import hashlib
import json
import os
import threading
from pathlib import Path

from engine.core.fit import Diagnostics, Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.version import VERSION
from engine.storage import cache
from engine.storage.files import patiently
from engine.storage.netcdf import read_tree, tree_bytes

TRACE_FORMAT = 1
_ONE_AT_A_TIME = threading.Lock()
_SEAL, _DIGEST_BYTES = b"wearcast-sha256:", 32
"""HDF5 would read a changed number without complaint, so a cached file ends with a digest, which HDF5 passes over."""


class DamagedTrace(Exception):
    """A cached fit cannot be used, and must be made again. Its text tells the user why."""

    def __init__(self, cause: str = "was damaged") -> None:
        super().__init__(f"The saved fit {cause}, so the model was fitted again.")


def trace_bytes(fit: Fit, sealed: bool = False) -> bytes:
    """The draws as netCDF, with the rest of the fit as JSON in an attribute."""
    record = {
        "estimates": [dataclasses.asdict(row) for row in fit.estimates],
        "diagnostics": dataclasses.asdict(fit.diagnostics),
        "scores": dataclasses.asdict(fit.scores),
        "notes": [dataclasses.asdict(note) for note in fit.notes],
    }
    attributes: dict[str, str | int] = {
        "wearcast_format": TRACE_FORMAT,
        "wearcast_version": VERSION,
        "wearcast_fit": json.dumps(record, default=lambda value: value.item()),
        "wearcast_sealed": int(sealed),
    }
    with _ONE_AT_A_TIME:
        content = tree_bytes(fit.trace, attributes)
    return content + _SEAL + hashlib.sha256(content).digest() if sealed else content


def trace_path(key: str) -> Path:
    """Where the fit with this key is kept. Each format has its own folder, so no version meets another's files."""
    return cache.folder() / str(TRACE_FORMAT) / f"{key}.nc"


def save_trace(key: str, fit: Fit) -> None:
    """Keep a fit."""
    cache.keep(trace_path(key), trace_bytes(fit, sealed=True))


def load_trace(key: str) -> Fit | None:
    """The kept fit, if there is one."""
    path = trace_path(key)
    try:
        content = patiently(path.read_bytes)
    except OSError:
        return None
    body, ending = content[: -len(_SEAL) - _DIGEST_BYTES], content[-len(_SEAL) - _DIGEST_BYTES :]
    if (has_seal := ending.startswith(_SEAL)) and ending != _SEAL + hashlib.sha256(body).digest():
        raise DamagedTrace
    try:
        fit = _parsed(body if has_seal else content, has_seal)
    except DamagedTrace:
        raise
    except Exception as error:  # HDF5 has no one error for a damaged file.
        raise DamagedTrace from error
    with contextlib.suppress(OSError):
        os.utime(path)  # The cache drops what has gone unused for longest.
    return fit


def _parsed(content: bytes, has_seal: bool) -> Fit:
    with _ONE_AT_A_TIME:
        tree = read_tree(content)
    if tree.attrs["wearcast_format"] > TRACE_FORMAT:
        raise DamagedTrace("is in the format of a newer Wearcast, which this one cannot read")
    if tree.attrs.pop("wearcast_sealed", 0) and not has_seal:
        raise DamagedTrace
    record = json.loads(tree.attrs.pop("wearcast_fit"))
    return Fit(
        tree,
        tuple(Estimate(**row) for row in record["estimates"]),
        Diagnostics(**record["diagnostics"]),
        Scores(**record["scores"]),
        tuple(Note(**note) for note in record["notes"]),
    )
