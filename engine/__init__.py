"""Wearcast's engine. Three functions and `InputError` are public, under this name and as `wearcast`."""

import os
import sys
from typing import TYPE_CHECKING

if sys.version_info < (3, 12):  # noqa: UP036
    raise ImportError(
        f"Wearcast needs Python 3.12 or later, and this is {sys.version.split()[0]}. Run `python launch.py`."
    )

from engine.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from engine.core.fit import Fit
    from engine.core.study.study import Study

__all__ = ["InputError", "fit", "load", "run"]


def load(path: str | os.PathLike[str]) -> "Study":
    """Read a study file, or the `study.toml` in a folder."""
    from engine.workflow import studies

    return studies.load(path)


def fit(study: "Study", cache: bool = True) -> "Fit":
    """Fit the model that plans. With `cache`, a fit made before is loaded and a new one is kept."""
    from engine.workflow.fitted_plant import fit_part
    from engine.workflow.lazy_likelihood import with_lazy_log_likelihood

    if study.has_parts:
        raise InputError("A plant has a fit for each of its parts. Use `wearcast.run`, whose summary holds them all.")
    return with_lazy_log_likelihood(fit_part(study, cache=cache))


def run(study: "Study") -> "dict[str, pd.DataFrame]":
    """Every result table, by name."""
    from engine.workflow.planning import analyse
    from engine.workflow.tables import result_tables

    return result_tables(analyse(study))
