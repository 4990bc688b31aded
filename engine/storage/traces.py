"""Fits on disk: one netCDF file each, which ArviZ can open."""

import dataclasses
import io
import json
import threading
from pathlib import Path

from engine.core.fit import Diagnostics, Estimate, Fit, Scores
from engine.core.notes import Note
from engine.core.version import VERSION
from engine.storage.files import home, write_whole

TRACE_FORMAT = 1
_ONE_AT_A_TIME = threading.Lock()


class DamagedTrace(Exception):
    """A cached fit cannot be read, and must be made again."""


def trace_bytes(fit: Fit) -> bytes:
    """The draws as netCDF, with the rest of the fit as JSON in an attribute."""
    record = {
        "estimates": [dataclasses.asdict(row) for row in fit.estimates],
        "diagnostics": dataclasses.asdict(fit.diagnostics),
        "scores": dataclasses.asdict(fit.scores),
        "notes": [dataclasses.asdict(note) for note in fit.notes],
    }
    tree = fit.trace.copy()
    tree.attrs = {
        "wearcast_format": TRACE_FORMAT,
        "wearcast_version": VERSION,
        "wearcast_fit": json.dumps(record, default=lambda value: value.item()),
    }
    with _ONE_AT_A_TIME:
        return bytes(tree.to_netcdf(engine="h5netcdf"))


def trace_path(key: str) -> Path:
    """Where the fit with this key is kept. Each format has its own folder, so no version meets another's files."""
    return home() / "traces" / str(TRACE_FORMAT) / f"{key}.nc"


def save_trace(key: str, fit: Fit) -> None:
    """Keep a fit."""
    write_whole(trace_path(key), trace_bytes(fit))


def load_trace(key: str) -> Fit | None:
    """The kept fit, if there is one."""
    import xarray as xr

    try:
        content = trace_path(key).read_bytes()
    except OSError:
        return None
    try:
        with _ONE_AT_A_TIME, xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as opened:
            tree = opened.load()
        record = json.loads(tree.attrs.pop("wearcast_fit"))
        return Fit(
            tree,
            tuple(Estimate(**row) for row in record["estimates"]),
            Diagnostics(**record["diagnostics"]),
            Scores(**record["scores"]),
            tuple(Note(**note) for note in record["notes"]),
        )
    except Exception as error:  # HDF5 has no one error for a damaged file.
        raise DamagedTrace from error
