"""Wear readings as a `Method`."""

from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.report import Chart, Columns, Report
from engine.core.fit import Fit
from engine.core.method import Method
from engine.inference.summaries import prior_and_posterior
from engine.methods.degradation import backtest, fitting, forecast
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.draws import quantities, vectors_of
from engine.methods.degradation.evidence import Evidence, learned_from
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD
from engine.methods.degradation.tables.readings import READINGS, TESTS, WATCHED
from engine.methods.degradation.views import controls, panels, verdict
from engine.records.history.table import HISTORY


class DegradationMethod(Method[DegradationSettings]):
    """A measure of wear, read now and then as it runs towards a limit."""

    title = "Wear readings"
    version = 1
    settings = DegradationSettings
    tables: tuple[TableSpec, ...] = (READINGS, TESTS, WATCHED, HISTORY)
    compared_by: Columns = {"c": ("Curvature", "thousandths")}  # noqa: RUF012
    own_score = (
        "Each model sees the first half of every part's readings, and is scored on how well it forecasts the rest."
    )
    unfitted = frozenset({"limit"})

    evidence = staticmethod(learned_from)
    describe = staticmethod(verdict.describe)
    label = staticmethod(controls.label)
    edit = staticmethod(controls.edit)
    rivals = staticmethod(controls.rivals)
    fit = staticmethod(fitting.fit)
    forecast = staticmethod(forecast.forecast)
    folds = staticmethod(backtest.folds)
    panels = staticmethod(panels.panels)

    def explain(self, fit: Fit, data: Dataset, settings: DegradationSettings) -> Report:
        return verdict.explain(forecast.state_of(fit, data, settings, AFTER_EVERY_RECORD))

    def details(self, fit: Fit, data: Dataset, settings: DegradationSettings) -> tuple[Chart, ...]:
        if "prior" not in fit.trace.children:
            return ()
        process, terms = PROCESSES[settings.process], Evidence.of(learned_from(data), settings).design.names
        before, after = (
            quantities(vectors_of(fit, process, group), process, terms) for group in ("prior", "posterior")
        )
        return tuple(
            prior_and_posterior(prior, posterior)
            for prior, posterior in zip(before, after, strict=True)
            if ":" not in prior.name and posterior.varies
        )
