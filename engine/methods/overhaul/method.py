"""Overhaul counts as a `Method`: what is asked for, said and drawn."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset, TableSpec
from engine.core.display.estimators import ask_estimator, place_for_parameters, titles
from engine.core.display.form import Form
from engine.core.display.headlines import SHAPE_HELP, aside, life_headline
from engine.core.display.report import Axis, Chart, Columns, Headline, Report, Series
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.method import Method
from engine.inference.summaries import prior_and_posterior
from engine.methods.overhaul import backtest, fitting, forecast
from engine.methods.overhaul.settings import OverhaulSettings
from engine.methods.overhaul.tables import FITTED, OVERHAULS, assemblies
from engine.records.assets import ASSETS

_PAPER = {"times_lsm": "Okoh et al., least squares", "times_mle": "Okoh et al., maximum likelihood"}
_PAPER_HELP = "The two from Okoh et al. are there to reproduce that paper: they ignore the counts."
_MODEL_NAMES = titles(_PAPER) | {
    "bayes": "Bayesian, on the counts",
    "nuts": "Bayesian by NUTS, on the counts",
    "mle": "Maximum likelihood, on the counts",
}
_NOT_FOR_ASSEMBLIES = ("failure_cost", "threshold")
_ASSEMBLIES = replace(
    ASSETS,
    label="Assemblies in service",
    help="Each assembly's total age today and its use per day, which turn its overhauls into dates.",
    roles=(*(role for role in ASSETS.roles if role.name not in _NOT_FOR_ASSEMBLIES), FITTED),
    template="asset,age,usage_per_day,fitted\nE-1,2600,3,40\nE-2,2150,2,36\nE-3,0,3,40\n",
)
_MOST_DRAWN = 24


class OverhaulMethod(Method[OverhaulSettings]):
    """How many parts each overhaul rejected."""

    title = "Parts rejected at overhaul"
    version = 3
    settings = OverhaulSettings
    tables: tuple[TableSpec, ...] = (OVERHAULS, _ASSEMBLIES)
    compared_by: Columns = {  # noqa: RUF012
        "mean_absolute_error": ("Mean error (parts)", "tenths"),
        "total_replacements": ("Total replacements", "tenths"),
    }

    fit = staticmethod(fitting.fit)
    forecast = staticmethod(forecast.forecast)
    folds_for = staticmethod(backtest.folds)

    def strategy(self, settings: OverhaulSettings) -> str:
        return "programme"

    def evidence(self, data: Dataset) -> Dataset:
        return data.only("overhauls")

    def describe(self, data: Dataset) -> Report:
        sentences, charts = [], []
        if table := data.tables.get("overhauls"):
            time, rejected, names = table.floats("time"), table.floats("rejected"), table.texts("asset")
            sentences.append(
                f"{wording.count(len(table), 'overhaul')} of "
                f"{wording.count(len(set(names)), 'assembly', 'assemblies')}, with "
                f"{wording.count(rejected.sum(), 'part')} rejected, at ages up to {wording.number(time.max(), 4)} "
                f"{data.unit}."
            )
            points = Series("points", "", time, rejected, 1, labels=names)
            across = Axis(f"Age of the assembly ({data.unit})")
            charts.append(Chart("Parts rejected", "", across, Axis("Parts", "whole"), (points,)))
        if table := data.tables.get("assets"):
            sentences.append(f"{wording.count(table.floats('count').sum(), 'assembly', 'assemblies')} in service.")
        return Report(" ".join(sentences), charts=tuple(charts))

    def label(self, settings: OverhaulSettings) -> str:
        words = [_MODEL_NAMES[settings.estimator]]
        if settings.parameters and settings.estimator != "given":
            words.append(f"{wording.listing(settings.parameters)} fixed")
        if settings.estimator.startswith("times") and settings.forgetting != 1:
            words.append("with forgetting")
        return ", ".join(words)

    def edit(self, form: Form, settings: OverhaulSettings, data: Dataset) -> OverhaulSettings:
        left, middle, right = form.columns(3)
        estimator = ask_estimator(middle, settings.estimator, "overhauls" in data.tables, _PAPER, _PAPER_HELP)
        why = "How many of these parts one assembly holds. Needed only where the tables do not say."
        fitted = left.number("fitted", "Parts in an assembly", settings.fitted or None, why, "From the tables")
        if fitted is not None and (fitted < 1 or fitted % 1):
            raise InputError("The parts in an assembly must be a whole number, 1 or more.")
        if estimator.startswith("times"):
            why = "What each overhaul counts for beside the next: 1 weighs all alike, and 0.5 favours the latest."
            factor = settings.forgetting if isinstance(settings.forgetting, float) else None
            forgetting = right.number("forgetting", "Forgetting factor", factor, why, "As in the study")
            return settings.changed(
                estimator=estimator, fitted=fitted or 0, forgetting=forgetting or settings.forgetting, parameters={}
            )
        left, right = place_for_parameters(form, estimator, bool(settings.parameters)).columns(2)
        held = settings.parameters
        scale = left.number("scale", f"Scale ({data.unit})", held.get("scale"), "By this age, 63% are rejected.")
        shape = right.number("shape", "Shape", held.get("shape"), "1 is random damage; 2 to 4 is ordinary wear.")
        stated = {name: value for name, value in (("scale", scale), ("shape", shape)) if value is not None}
        return settings.changed(estimator=estimator, fitted=fitted or 0, parameters=stated)

    def rivals(self, form: Form, settings: OverhaulSettings, data: Dataset) -> list[OverhaulSettings]:
        if "overhauls" not in data.tables:
            raise InputError(
                "Estimators are compared on overhaul records, and this study has none. Add them on the data page."
            )
        offered = {name: titles(_PAPER)[name] for name in ("bayes", "mle", "times_lsm", "times_mle")}
        tried = form.choices("estimators", "Estimators to try", offered, list(offered), _PAPER_HELP)
        return [settings.changed(estimator=name, parameters={}) for name in tried]

    def explain(self, fit: Fit, data: Dataset, settings: OverhaulSettings) -> Report:
        b10, b50, shape = (fit.estimate(name) for name in ("b10", "b50", "shape"))
        if shape.low < 1 < shape.high:
            pattern, wear = "Unsettled", "The records do not settle whether older parts are rejected more often."
        elif shape.estimate > 1:
            pattern, wear = "Wears out", "Older parts are rejected more often."
        else:
            pattern, wear = "No wear-out", "Older parts are rejected no more often than new ones."

        life = f"One in ten would be rejected by {wording.number(b10.estimate)} {data.unit}{aside(b10.low, b10.high)}."
        if any(note.code == "no_failures" for note in fit.notes):
            wear = "No part has been rejected yet."
            life = f"Half of new parts probably last over {wording.number(b50.low)} {data.unit}."
        return Report(
            f"{wear} {life}",
            (
                Headline("Rejection pattern", pattern, f"Weibull shape {wording.number(shape.estimate)}", SHAPE_HELP),
                *(life_headline(row, data.unit, "would be rejected") for row in (b10, b50)),
            ),
            charts=self.contrast({"The model": fit}, data, settings),
        )

    def contrast(self, fits: Mapping[str, Fit], data: Dataset, settings: OverhaulSettings) -> tuple[Chart, ...]:
        if (table := data.tables.get("overhauls")) is None:
            return ()
        records = assemblies(table, settings.fitted)[:_MOST_DRAWN]
        names = [
            f"{assembly.name + ', ' if len(records) > 1 else ''}{wording.exact(at)}"
            for assembly in records
            for at in assembly.times
        ]
        x = np.array(names[:_MOST_DRAWN], dtype=object)
        seen = np.concatenate([assembly.rejected for assembly in records])
        series = [Series("bars", "Seen", x, seen[: len(x)], -1)]
        for colour, (name, fit) in enumerate(fits.items()):
            expected = fitting.forecast_from_new(records, fitting.life_of(fit))
            series.append(Series("open_points" if colour else "diamonds", name, x, expected[: len(x)], colour))
        rejected = table.floats("rejected").sum()
        caption = f"Each forecast starts from a new assembly. In all, {rejected:,.0f} were rejected."
        if len(x) < len(table):
            caption += f" The first {len(x)} overhauls."
        across = Axis(f"Overhaul at ({data.unit})", "category")
        return (Chart("Rejections expected and seen", caption, across, Axis("Parts", "whole"), tuple(series)),)

    def details(self, fit: Fit, data: Dataset, settings: OverhaulSettings) -> tuple[Chart, ...]:
        if not fit.has_uncertainty:
            return ()
        before, after = (
            fitting.quantities(fit.draws("scale", group), fit.draws("shape", group), data.unit)
            for group in ("prior", "posterior")
        )
        return tuple(
            prior_and_posterior(*pair)
            for pair in zip(before, after, strict=True)
            if pair[0].name not in settings.parameters
        )
