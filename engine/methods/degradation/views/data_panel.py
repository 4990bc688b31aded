"""What wear adds to the data page: the paths, the limit or the failures that it is learned from, and replacements."""

from functools import partial

import numpy as np

from engine.core import wording
from engine.core.display.panel import Panel, PanelForm
from engine.core.display.report import Report
from engine.core.errors import InputError
from engine.methods.degradation.evidence import main_table
from engine.methods.degradation.sudden import SuddenFailures
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.clocks import AFTER_EVERY_RECORD
from engine.methods.degradation.tables.lives import Jump, read_lives
from engine.methods.degradation.tables.readings import signal
from engine.methods.degradation.views import charts, controls, learning
from engine.methods.degradation.views.panels import WearContext


def panels(context: WearContext) -> tuple[Panel, ...]:
    """One panel, if there are readings."""
    return (
        (Panel("The paths and the limit", partial(_records, context), leads=True),) if main_table(context.data) else ()
    )


def _records(context: WearContext, form: PanelForm) -> None:
    draft = learning.ask_source(form, context.settings, context.data)
    if draft != context.settings:
        form.use(draft)
    elif draft.learns_limit:
        form.report(learning.overview(draft, context.data))
    else:
        _paths(context, form)
        _offer_sudden(context, form)


def _offer_sudden(context: WearContext, form: PanelForm) -> None:
    both = context.settings.changed(sudden=True)
    if (sudden := SuddenFailures.short_of_limit(context.data, both, AFTER_EVERY_RECORD)).assets:
        form.report(Report(sudden.in_words(context.data.unit)))
        if not context.settings.sudden and form.button("sudden", "Forecast such failures too", primary=True):
            form.use(both)


def _paths(context: WearContext, form: PanelForm) -> None:
    data, pictures, (top, middle, bottom) = context.data, [], (form.columns(1)[0] for _ in range(3))
    draft, lacking = controls.ask_ends(top, context.settings, data), False
    for name, title in (("readings", "In service"), ("tests", "In the tests")):
        if table := data.tables.get(name):
            records = read_lives(table, data, draft.start)
            lives, names = records.lives, np.array([life.asset for life in records.lives], dtype=object)
            starts = np.array([life.value[0] if np.isnan(life.start) else life.start for life in lives])
            ends = limits.limits_of(names, starts, draft.limit, limits.own_limits(data) if name == "readings" else {})
            lacking |= bool(np.isnan(ends).any()) and (name == "readings" or "readings" not in data.tables)
            pictures.append(charts.paths_chart(title, lives, ends, signal(table), data.unit))
            if records.jumps:
                _offer(middle, name, context, records.jumps)
            elif confirmed := table.source.replaced:
                who = "every unit" if isinstance(confirmed, bool) else wording.listing(confirmed)
                middle.text(f"For {who}, a jump back to new counts as a replacement.")
                if middle.button(f"undo_{name}", "Undo that"):
                    form.set_table(name, replaced=())
    bottom.charts(*pictures)
    if lacking:
        top.report(Report("At what reading is a part worn out? Give that as the limit."))
    else:
        try:
            controls.check_limit(draft, data)
        except InputError as error:  # Said beside its box, and not below the charts.
            top.report(Report(error.problems[0]))
            return
    if draft != context.settings:
        form.use(draft)


def _offer(form: PanelForm, name: str, context: WearContext, unexplained: tuple[Jump, ...]) -> None:
    jumps = {jump.asset: f"{jump.asset}: {jump.before:g} to {jump.after:g}, line {jump.line}" for jump in unexplained}
    form.report(Report(f"The readings of {wording.count(len(jumps), 'unit')} jump back to new. Was the part replaced?"))
    why = (
        "Take out any that is a wrong reading, and correct it in the file. Until then its later readings are not used."
    )
    picked = form.choices(f"jumps_{name}", "Replaced", jumps, list(jumps), why)
    before = context.data.tables[name].source.replaced
    if form.button(f"replaced_{name}", "Yes, count these as new parts", primary=True, disabled=not picked):
        form.set_table(name, replaced=[*(() if isinstance(before, bool) else before), *picked])
