"""Inspection grades as a `Method`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from engine.core import wording
from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.estimators import titles
from engine.core.display.form import Form
from engine.core.display.panel import Page, Panel, PanelContext
from engine.core.display.report import Report
from engine.core.method import Method
from engine.core.progress import Progress
from engine.methods.three_state import backtest, fitting, screening
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting import forecast
from engine.methods.three_state.settings import Priors, ThreeStateSettings
from engine.methods.three_state.stays import STATES
from engine.methods.three_state.tables.inspections import INSPECTIONS, totals
from engine.methods.three_state.views import charts, controls, selection, verdict
from engine.records.assets import ASSETS
from engine.records.history.table import HISTORY

_ASSETS = replace(
    ASSETS,
    help="The assets to plan for, with the age of the part in each and its conditions. "
    "Not needed if the inspected parts are themselves the fleet.",
)


class ThreeStateMethod(Method[ThreeStateSettings]):
    """What state each part was in when somebody looked."""

    title = "Inspection grades"
    version = 1
    settings = ThreeStateSettings
    tables: tuple[TableSpec, ...] = (INSPECTIONS, _ASSETS, HISTORY)

    edit = staticmethod(controls.edit)
    fit = staticmethod(fitting.fit)
    explain = staticmethod(verdict.explain)
    details = staticmethod(verdict.details)
    forecast = staticmethod(forecast.forecast)
    folds_for = staticmethod(backtest.folds)

    def suggested(self, data: Dataset) -> ThreeStateSettings:
        return ThreeStateSettings(look="all")

    def unfitted_in(self, settings: ThreeStateSettings) -> frozenset[str]:
        """Keys at their defaults stay out of a fit's key, so that fits saved without them are still found."""
        plain = ThreeStateSettings()
        return frozenset(key for key in ("effects", "average") if getattr(settings, key) == getattr(plain, key))

    def has_signs(self, settings: ThreeStateSettings) -> bool:
        return not settings.destructive

    def evidence(self, data: Dataset) -> Dataset:
        return data.only("inspections")

    def describe(self, data: Dataset) -> Report:
        sentences, pictures = [], []
        if data.obstacle:
            return Report("The ages of the inspected parts are not known yet.")
        if table := data.tables.get("inspections"):
            counts, ages = totals(table), table.floats("time")
            by_state = wording.listing(f"{many:,.0f} {name}" for many, name in zip(counts, STATES, strict=True))
            span = " to ".join(dict.fromkeys(wording.number(age, 4) for age in (ages.min(), ages.max())))
            sentences.append(f"{wording.count(counts.sum(), 'inspection')} at ages {span} {data.unit}: {by_state}.")
            pictures.append(charts.grades_by_age(table, data.unit))
        if table := data.tables.get("assets"):
            sentences.append(f"{wording.count(table.floats('count', 1).sum(), 'asset')} in service.")
        return Report(" ".join(sentences) or "Add the inspections, or the assets in service.", charts=tuple(pictures))

    def label(self, settings: ThreeStateSettings) -> str:
        if settings.estimator == "given":
            return titles()["given"]
        priors, sampled = settings.priors, settings.estimator != "mle"
        parts = [wording.listing(["Age", *settings.covariates], 8) if settings.covariates else "Age alone"]
        parts += ["weighted average of subsets"] if settings.average else []
        parts += ["effects per stay"] if settings.effects == "per_stay" and settings.covariates else []
        parts += [{"nuts": "by NUTS", "mle": "by maximum likelihood"}.get(settings.estimator, "")]
        parts += ["expert's view"] if sampled and (priors.sound or priors.degraded) else []
        parts += ["rising risk"] if sampled and priors.wears_out else []
        parts += [f"{wording.listing(settings.parameters)} fixed"] if settings.parameters else []
        return "; ".join(filter(None, parts))

    def rivals(self, form: Form, settings: ThreeStateSettings, data: Dataset) -> list[ThreeStateSettings]:
        """Other assumptions about the two stays, with the same conditions."""
        if "inspections" not in data.tables:
            form.text("Models are compared on inspections, and this study has none. Add them on the data page.")
            return [settings]
        estimator = "nuts" if settings.estimator == "nuts" else "bayes"
        free = settings.changed(
            estimator=estimator, parameters={}, priors=Priors(), select=False, screened=(), average=False
        )
        offered = {
            "The records alone": free,
            "Risk that can only rise": free.changed(priors=Priors(wears_out=True)),
            "Constant risk in each state": free.changed(parameters={"shape_1": 1.0, "shape_2": 1.0}),
        }
        if settings.covariates and settings.effects == "shared":
            offered["Conditions that act differently on sound and degraded parts"] = free.changed(effects="per_stay")
        elif settings.covariates:
            offered["Conditions that act on both stays alike"] = free.changed(effects="shared")
        why = "Each is another view of how the risk changes with age. All use the same conditions."
        tried = form.choices("assumptions", "Assumptions to try", {name: name for name in offered}, list(offered), why)
        mine = settings.changed(select=False)
        return [mine, *(offered[name] for name in tried if self.label(offered[name]) != self.label(mine))]

    def expand(self, data: Dataset, settings: ThreeStateSettings, progress: Progress) -> Sequence[ThreeStateSettings]:
        return screening.subsets_to_try(data, settings, progress) if settings.select else ()

    def panels(self, page: Page, context: PanelContext[ThreeStateSettings]) -> tuple[Panel, ...]:
        table = context.data.tables.get("inspections")
        if page == "compare" and table and table.others:
            return (Panel("Which conditions matter", partial(selection.draw, context), leads=True),)
        if page == "fit" and context.fit and context.settings.covariates:
            fitted = Fitted.before(context.data, context.settings).after(context.fit)
            return (Panel("Try other conditions", partial(verdict.other_conditions, fitted)),)
        return ()
