"""Wear readings as a `Method`."""

from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.panel import Page, Panel, PanelContext
from engine.core.display.report import Chart, Columns, Report
from engine.core.fit import Fit
from engine.core.folds import Folds
from engine.core.forecast import Forecast
from engine.core.method import Method
from engine.core.progress import Progress
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.inference.summaries import prior_and_posterior
from engine.methods.degradation import backtest, fitting, forecast
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.draws import quantities, vectors_of
from engine.methods.degradation.evidence import Evidence, learned_from
from engine.methods.degradation.health import fitting as path_fitting
from engine.methods.degradation.health import forecast as path_forecast
from engine.methods.degradation.held_out import folds as by_parts
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD
from engine.methods.degradation.tables.readings import READINGS, TESTS, WATCHED
from engine.methods.degradation.views import controls, data_panel, health, learning, panels, verdict
from engine.records.history.table import HISTORY


class DegradationMethod(Method[DegradationSettings]):
    """A measure of wear, read now and then as it runs towards a limit."""

    title = "Wear readings"
    version = 1
    settings = DegradationSettings
    tables: tuple[TableSpec, ...] = (READINGS, TESTS, WATCHED, HISTORY)
    compared_by: Columns = {"c": ("Curvature", "thousandths")}  # noqa: RUF012
    own_score = (
        "Each model is scored on the lives of parts that it has not seen, forecast from their early readings. Where "
        "too few have reached the limit, it sees the first half of every part's readings, and is scored on the rest."
    )
    unfitted = frozenset({"limit", "sudden"})

    evidence = staticmethod(learned_from)
    describe = staticmethod(verdict.describe)
    suggested = staticmethod(learning.suggested)
    label = staticmethod(controls.label)
    edit = staticmethod(controls.edit)
    rivals = staticmethod(controls.rivals)
    contrast = staticmethod(learning.contrast)

    def has_signs(self, settings: DegradationSettings) -> bool:
        return not settings.follows_path

    def unfitted_in(self, settings: DegradationSettings) -> frozenset[str]:
        """To learn from lives takes the limit. Without them, the keys that ask for that are at their defaults."""
        return frozenset({"sudden", "power_sd", *(() if settings.rests_on_lives else ("limit", "signals", "score"))})

    def fit(self, data: Dataset, settings: DegradationSettings, seed: int, progress: Progress) -> Fit:
        return (path_fitting.fit if settings.follows_path else fitting.fit)(data, settings, seed, progress)

    def forecast(self, fit: Fit, data: Dataset, settings: DegradationSettings, plan: Plan) -> Forecast:
        return (path_forecast.forecast if settings.follows_path else forecast.forecast)(fit, data, settings, plan)

    def folds_for(
        self, settings: DegradationSettings, data: Dataset, plan: Plan, asked: Backtesting, seed: int
    ) -> Folds[DegradationSettings]:
        return (
            by_parts.folds(data, settings, asked)
            if settings.rests_on_lives
            else backtest.folds(data, plan, asked, seed)
        )

    def panels(self, page: Page, context: PanelContext[DegradationSettings]) -> tuple[Panel, ...]:
        if page == "data":
            return data_panel.panels(context)
        return (health.panels if context.settings.follows_path else panels.panels)(page, context)

    def explain(self, fit: Fit, data: Dataset, settings: DegradationSettings) -> Report:
        if settings.follows_path:
            return health.explain(path_forecast.state_of(fit, data, settings, AFTER_EVERY_RECORD))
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
