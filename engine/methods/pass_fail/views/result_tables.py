"""The result tables that only this method has. Its panels show them."""

from collections.abc import Callable, Iterator

import pandas as pd

from engine.core.display.report import Report, ResultTable
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.comparison import limits_table
from engine.methods.pass_fail.demonstration import trials_needed
from engine.methods.pass_fail.system import gains


def own_table(name: str, table: Callable[[], pd.DataFrame]) -> ResultTable:
    """A table for the downloads and the command."""
    return ResultTable(name, name, "panel", {}, table, lambda _: Report(""))


def own_tables(analysis: Analysis) -> Iterator[ResultTable]:
    """This method's result tables. Each is there when the study has what it needs."""
    tallies, settings = analysis.tallies, analysis.settings
    yield own_table("components", lambda: analysis.components)
    if len(tallies):
        yield own_table("priors", lambda: limits_table(analysis, tallies))
    if analysis.prior == "all":
        yield own_table("sources", lambda: analysis.sources)
    if (tallies.item != "").any():
        yield own_table("items", lambda: analysis.items)
    if tallies.graded.any():
        yield own_table("state_limits", lambda: analysis.state_limits)
    if len(tallies) and settings.target:
        yield own_table("trials_needed", lambda: trials_needed(analysis, settings.target))
    if system := settings.diagram:
        yield own_table("gains", lambda: gains(system, analysis))
