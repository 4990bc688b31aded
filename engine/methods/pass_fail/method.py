"""Pass/fail evidence as a `Method`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.chances import fine_percent
from engine.core.display.panel import Page, Panel, PanelContext
from engine.core.display.report import Chart, Columns
from engine.core.fit import Fit
from engine.core.method import Method
from engine.methods.pass_fail import backtest, fitting, forecast
from engine.methods.pass_fail.analysis import EVIDENCE, analyse
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.tables.opinions import EXPERTS, VOTES
from engine.methods.pass_fail.tables.trials import TRIALS
from engine.methods.pass_fail.tables.units import IN_SERVICE, KNOWN_STATES
from engine.methods.pass_fail.views import (
    component_panels,
    controls,
    prior_panel,
    sources_panel,
    system_panels,
    verdict,
)

_SHORT = {
    "auto": "Automatic",
    "all": "All the evidence as",
    "unknown": "Uniform",
    "medium": "Jeffreys",
    "two_level": "Two-level",
    "experts": "Experts'",
}


class PassFailMethod(Method[PassFailSettings]):
    """How many trials each component passed, and what was known before."""

    title = "Pass/fail trials"
    version = 2
    settings = PassFailSettings
    tables: tuple[TableSpec, ...] = (TRIALS, IN_SERVICE, EXPERTS, VOTES, KNOWN_STATES)
    compared_by: Columns = {"lower_limit": ("Lower limit", "percent")}  # noqa: RUF012
    is_ranked = False

    describe = staticmethod(verdict.describe)
    edit = staticmethod(controls.edit)
    fit = staticmethod(fitting.fit)
    explain = staticmethod(verdict.explain)
    forecast = staticmethod(forecast.forecast)
    folds_for = staticmethod(backtest.folds)

    def suggested(self, data: Dataset) -> PassFailSettings:
        return PassFailSettings(prior="all")

    def strategy(self, settings: PassFailSettings) -> str:
        return "on_demand"

    def evidence(self, data: Dataset) -> Dataset:
        return data.only(*EVIDENCE)

    def label(self, settings: PassFailSettings) -> str:
        prior = _SHORT.get(settings.prior, settings.prior.capitalize())
        return f"{prior} prior, {fine_percent(settings.confidence)} confidence"

    def details(self, fit: Fit, data: Dataset, settings: PassFailSettings) -> tuple[Chart, ...]:
        return ()

    def panels(self, page: Page, context: PanelContext[PassFailSettings]) -> tuple[Panel, ...]:
        return tuple(_panels(page, context))


def _panels(page: Page, context: PanelContext[PassFailSettings]) -> Iterator[Panel]:
    analysis, settings = analyse(context.data, context.settings), context.settings
    if page == "compare":
        yield Panel("Priors", partial(prior_panel.priors, analysis))
    elif page == "fit":
        if settings.system or (context.fit and len(analysis.names) > 1):
            leads = bool(settings.system) or not len(analysis.tallies)
            yield Panel("The system", partial(system_panels.system, analysis, context.fit), leads, mends=True)
        if context.fit and analysis.prior == "all":
            yield Panel("What each source adds", partial(sources_panel.sources, analysis), leads=True)
        if context.fit:
            yield Panel("Each component", partial(component_panels.components, analysis))
        if context.fit and len(analysis.tallies):
            yield Panel("How many more trials?", partial(component_panels.more_trials, analysis), bool(settings.target))
    elif page == "timeline" and settings.system:
        yield Panel("The system", partial(system_panels.demands, context))
    elif page == "spares":
        fleet, component = forecast.in_service(context.data, analysis.names, context.plan)
        if len(set(component)) > 1 and not np.isnan(fleet.usage_per_day).all():
            yield Panel("By component", partial(component_panels.stock, context), leads=True)
