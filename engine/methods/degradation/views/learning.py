"""Which kind of model the records call for, and the controls and rivals of one that learns from failures."""

import contextlib
from collections.abc import Mapping

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.form import Form
from engine.core.display.report import Axis, Chart, Report, Series
from engine.core.errors import InputError
from engine.core.fit import Fit, named
from engine.methods.degradation.evidence import learned_from, main_table
from engine.methods.degradation.health.dial import signals_table
from engine.methods.degradation.health.fitting import on_regimes
from engine.methods.degradation.health.model import FEWEST_PARTS
from engine.methods.degradation.health.records import Histories, learned
from engine.methods.degradation.held_out.processes import FEWEST_FAILURES
from engine.methods.degradation.settings import LEARN, DegradationSettings
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.runs import read_runs
from engine.methods.degradation.tables.signals import changing, endings, signal_names
from engine.methods.degradation.views.charts import path_lines

LEARNING = DegradationSettings(signals="all", limit=LEARN)
_SOURCES = {"limit": "One reading, and a limit that I give", "learn": "The signals of parts that failed"}
_MOST_ALONE = 3


def failures_on_record(data: Dataset) -> int:
    """How many of the parts that a fit would learn from ended in a failure."""
    if (table := main_table(data)) is None or not (
        "tests" in data.tables or "history" in data.tables or endings(table) is not None
    ):
        return 0
    return sum(run.ending == "failed" for run in read_runs(table, data, signal_names(table)[:1])[0])


def suggested(data: Dataset) -> DegradationSettings:
    """Many signals call for a health index. Failures on record beside one reading may be sudden ones."""
    if (table := main_table(data)) is None:
        return DegradationSettings()
    failures, is_many = failures_on_record(data), len(changing(table)) > 1
    if is_many and (failures >= FEWEST_PARTS or "value" not in table.frame) and not limits.own_limits(data):
        return LEARNING
    return DegradationSettings(sudden=bool(failures and "tests" not in data.tables))


def ask_source(form: Form, settings: DegradationSettings, data: Dataset) -> DegradationSettings:
    """The settings, or fresh ones of the other kind. Asked only where the records allow a limit to be learned."""
    table = main_table(data)
    could = table and not settings.stresses and ("value" not in table.frame or failures_on_record(data) >= FEWEST_PARTS)
    if not (settings.learns_limit or could):
        return settings
    now = "learn" if settings.learns_limit else "limit"
    why = "Parts that were run to failure show which signals tell of wear, and how far they drift before the end."
    picked = form.columns(2)[0].choice("source", "Forecast from", _SOURCES, now, why)
    return settings if picked == now else LEARNING if picked == "learn" else DegradationSettings()


def ask_signals(form: Form, settings: DegradationSettings, data: Dataset) -> DegradationSettings:
    """Which columns the health index may draw on."""
    every = signal_names(table) if (table := main_table(data)) else []
    if len(every) < 2:
        return LEARNING
    named_now = [name for name in every if name in settings.signals] if settings.signals != "all" else []
    why = "Leave it empty to try them all. Those that are flat or lost in noise are dropped in any case."
    picked = form.choices("signals", "Only these signals", {name: name for name in every}, named_now, why)
    return LEARNING.changed(signals=tuple(picked) or "all")


def overview(settings: DegradationSettings, data: Dataset) -> Report:
    """What the failures teach, before any fit: the signals that drift, and the paths of the clearest."""
    try:
        histories, model = learned(learned_from(data), settings)
    except InputError as error:
        return Report(error.problems[0])
    table = signals_table(model, histories.signals).dropna(subset="share")
    charts = []
    for name in table["signal"][:2]:
        column = histories.signals.index(name)
        lives = [run.of_signal(column).life for run in model.worn[:: -(-len(model.worn) // 20)]]
        axes = Axis(f"Age ({data.unit})"), Axis(name)
        charts.append(
            Chart(f"{name} in parts that wore out", "A line for each part.", *axes, (path_lines("", lives, 0),))
        )
    answer = (
        f"{wording.count(len(model.worn), 'part')} wore out on record, and the limit is learned from them. "
        f"{len(table)} of {wording.count(len(histories.signals), 'signal')} drifted as they wore."
    )
    return Report(answer, points=tuple(note.text for note in on_regimes(histories)), charts=tuple(charts))


def rivals(form: Form, settings: DegradationSettings, data: Dataset) -> list[DegradationSettings]:
    """The index, and each of its strongest signals alone."""
    histories, model = learned(learned_from(data), settings)
    used = list(signals_table(model, histories.signals).dropna(subset="share")["signal"])
    why = "Whether one sensor would do. Every model is also held against age alone."
    alone = form.choices("alone", "Signals to try alone", {name: name for name in used}, used[:_MOST_ALONE], why)
    return [settings, *(settings.changed(signals=(name,)) for name in alone if len(histories.signals) > 1)]


def can_hide_lives(settings: DegradationSettings, data: Dataset) -> bool:
    """Whether enough parts reached the one stated limit for models to be judged on their lives."""
    if not settings.stresses and not limits.own_limits(data):
        with contextlib.suppress(InputError):
            return (
                sum(run.ending == "failed" for run in Histories.of(learned_from(data), settings).runs)
                >= FEWEST_FAILURES
            )
    return False


def contrast(fits: Mapping[str, Fit], data: Dataset, settings: DegradationSettings) -> tuple[Chart, ...]:
    """Each model's miss on hidden parts, beside that of age alone."""
    errors = {name: named(fit.estimates, "held_out_error").estimate for name, fit in fits.items()}
    if not (errors := {name: error for name, error in errors.items() if np.isfinite(error)}):
        return ()
    by_age = named(fits[next(iter(errors))].estimates, "age_alone_error").estimate
    series = (
        Series("row_bars", "", np.array(list(errors.values())), np.array(list(errors), dtype=object)),
        Series("row_bars", "", np.array([by_age]), np.array(["Age alone"], dtype=object), -1),
    )
    caption = "Lower is better. Each part was forecast from its early readings, by a model fitted to the other parts."
    axes = Axis(f"Miss in the remaining life ({data.unit})"), Axis("", "category")
    return (Chart("How far the lives of unseen parts were missed", caption, *axes, series),)
