"""Life regression as a `Method`."""

from dataclasses import replace

from engine.core import wording
from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.panel import Page, Panel, PanelContext
from engine.core.display.report import Chart, Report
from engine.core.fit import Fit
from engine.core.forecast import Forecast
from engine.core.method import Method
from engine.core.study.plan import Plan
from engine.inference.summaries import prior_and_posterior
from engine.methods.life import backtest, fitting, pooling
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting import forecast
from engine.methods.life.forecasting.removals import without_marks
from engine.methods.life.lives import LIVES
from engine.methods.life.parameters import Parameters
from engine.methods.life.recurrent.verdict import with_extras
from engine.methods.life.settings import LifeSettings
from engine.methods.life.signs.findings import findings
from engine.methods.life.signs.tables import with_signs
from engine.methods.life.views import controls, verdict
from engine.methods.life.views.charts import cost_contours
from engine.records.assets import ASSETS
from engine.records.history import calendar
from engine.records.history.lives import CODED_ORDERS
from engine.records.meters import METERS
from engine.records.orders.table import WORK_ORDERS
from engine.records.sensors.table import SENSORS


class LifeMethod(Method[LifeSettings]):
    """Ages at failure, and of parts still running."""

    title = "Failure records"
    version = 4
    settings = LifeSettings
    tables: tuple[TableSpec, ...] = (LIVES, WORK_ORDERS, CODED_ORDERS, ASSETS, SENSORS, METERS)

    describe = staticmethod(verdict.describe)
    record_tables = staticmethod(calendar.own_tables)
    label = staticmethod(controls.label)
    edit = staticmethod(controls.edit)
    rivals = staticmethod(controls.rivals)
    fit = staticmethod(fitting.fit)
    findings = staticmethod(findings)
    folds_for = staticmethod(backtest.folds)
    borrow = staticmethod(pooling.borrowed_priors)

    def strategy(self, settings: LifeSettings) -> str:
        return "repair" if settings.is_patched else "replacement"

    def forecast(self, fit: Fit, data: Dataset, settings: LifeSettings, plan: Plan) -> Forecast:
        return with_signs(forecast.forecast(fit, data, settings, plan), fit, data, settings)

    def evidence(self, data: Dataset) -> Dataset:
        return without_marks(data.only("lives"))

    def panels(self, page: Page, context: PanelContext[LifeSettings]) -> tuple[Panel, ...]:
        return calendar.panels(context.data, context.plan) if page == "data" else ()

    def explain(self, fit: Fit, data: Dataset, settings: LifeSettings) -> Report:
        fitted = Fitted.of(fit, data, settings)
        report = with_extras(verdict.explain(fit, fitted), fitted, settings)
        if (log := data.tables.get("sensors")) and log.others and not settings.stresses:
            hint = (
                f"This fit ignores the logged {wording.listing(log.others)}. If that changes life, choose it as a "
                'condition under "Change the model": short peaks then count for the damage that they do.'
            )
            report = replace(report, points=(*report.points, hint))
        return report

    def details(self, fit: Fit, data: Dataset, settings: LifeSettings) -> tuple[Chart, ...]:
        fitted = Fitted.of(fit, data, settings)
        pictures = []
        if fit.has_uncertainty:
            before, after = (
                Parameters.of(fit, fitted.family, group).quantities(fitted.family, fitted.design, data.unit)
                for group in ("prior", "posterior")
            )
            pictures = [
                prior_and_posterior(prior, posterior)
                for prior, posterior in zip(before, after, strict=False)
                if prior.name not in ("b50", "scale", "intercept") and posterior.varies
            ]
        return (*pictures, *filter(None, [cost_contours(fitted)]))
