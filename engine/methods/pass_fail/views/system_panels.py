"""The panels on a system: its builder, diagram and weak points, and its chance of meeting every demand."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from engine.core import wording
from engine.core.display.chances import fine_percent
from engine.core.display.panel import PanelContext, PanelForm
from engine.core.display.report import Axis, Chart, Mark, Report, Series
from engine.core.errors import InputError
from engine.core.fit import Fit, named
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.blocks import DEEPEST, Block, block_name, parse_system
from engine.methods.pass_fail.fitting import STATE_LABELS
from engine.methods.pass_fail.forecast import hazards
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.system import gains
from engine.methods.pass_fail.views.layout import block_diagram

_KINDS = {"series": "All (series)", "parallel": "Any one (parallel)", "of": "Some (k of n)"}
_MOST_INSIDE, _LONGEST_DAYS = 200, 36_500


def system(analysis: Analysis, fit: Fit | None, form: PanelForm) -> None:
    """The saved system's results, then its builder."""
    if saved := analysis.settings.diagram:
        if fit:
            _results(analysis, fit, saved, form)
        form = form.section("Change the system", opened=fit is None)
    else:
        form.text("Combine units into a system. For backups, put a block inside and let any one of its units do.")
    builder(analysis, form)


def _safe(analysis: Analysis) -> Mapping[str, float]:
    return dict(zip(analysis.names, 1 - analysis.best.unsafe[:, 0], strict=True))


def _results(analysis: Analysis, fit: Fit, saved: Block, form: PanelForm) -> None:
    table = gains(saved, analysis)
    first, safe, failed = table.iloc[0], *(fit.estimate(f"system_{state}").estimate for state in ("safe", "failed"))
    answer = (
        f"Improving {first['component']} gains most: if it were always safe, the system would be safe with a chance of "
        f"{fine_percent(safe + first['safe_gain'])}, up from {fine_percent(safe)}."
    )
    points, against = [], table.loc[table["failed_drop"].idxmax()]
    if against["failed_drop"] > 1.001 * first["failed_drop"]:
        points.append(
            f"Against outright failure, improve {against['component']}: that would take the chance from "
            f"{fine_percent(failed)} to {fine_percent(failed - against['failed_drop'])}."
        )
    if np.isfinite(fit.estimate("system_safe").sd):
        cautious = (
            f"{label.lower()} {fine_percent(named(fit.estimates, f'system_{state}_on_limits').estimate)}"
            for state, label in STATE_LABELS.items()
        )
        points.append(f"With every item at its lower limit, which is very cautious: {', '.join(cautious)}.")
    helps = first["safe_gain"] > 0
    form.report(
        Report(answer if helps else "No one unit's improvement would make the system safer.", points=tuple(points))
    )
    form.diagram(block_diagram(saved, _safe(analysis), first["component"] if helps else ""))
    columns = {"component": ("Unit", "text"), "safe_gain": ("Gain in the system's safety", "chance")}
    columns |= {"failed_drop": ("Drop in its failure", "chance")}
    form.text("What making each unit always safe would gain, beside the best estimates of its own states.")
    form.table("gains", table, columns | {state: (label, "chance") for state, label in STATE_LABELS.items()})


def builder(analysis: Analysis, form: PanelForm) -> None:
    """A row of controls per block, and the diagram as it stands."""
    saved = analysis.settings.diagram
    written = _ask(form, saved, (), {name: name for name in analysis.names})
    actions = form.columns(4)
    if saved and actions[1].button("remove", "Remove the system"):
        form.use(analysis.settings.changed(system={}))
    if any(members == [] for members in written.values()):
        form.text("Choose its units to see the diagram.")
    else:
        try:
            draft = parse_system(written)
        except ValueError as error:
            raise InputError(wording.capital(str(error))) from None
        changed = saved is None or _sorted(draft) != _sorted(saved)
        if changed:
            form.diagram(block_diagram(draft, _safe(analysis), ""))
        if actions[0].button("save", "Use this system", primary=True, disabled=not changed):
            form.use(analysis.settings.changed(system=written))


def _sorted(block: Block) -> Block:
    """The builder lists a block's units before its inner blocks."""
    return Block(
        block.need, (*(member for member in block.members if isinstance(member, str)), *map(_sorted, block.inner))
    )


def _ask(form: PanelForm, saved: Block | None, path: tuple[int, ...], units: Mapping[str, str]) -> dict[str, Any]:
    key, name = ".".join(map(str, path)), wording.capital(block_name(path)) if path else "The system"
    members, rest = form.columns(2)
    held = [member for member in saved.members if isinstance(member, str) and member in units] if saved else []
    chosen: list[Any] = [
        *members.choices(
            f"units:{key}",
            f"{name} holds these units",
            units,
            held,
            "The components that belong directly to it.",
        )
    ]
    inside, needs, some = rest.columns(3)
    inner = saved.inner if saved else []
    most = max(_MOST_INSIDE, len(inner)) if len(path) + 1 < DEEPEST else 0
    why = "A block is a group with a rule of its own, such as two pumps of which one is enough."
    count = inside.whole(f"inner:{key}", "and blocks inside", len(inner), 0, most, why) if most else 0
    before = saved.written() if saved else {"parallel" if path else "series": []}
    now, why = (
        next(option for option in _KINDS if option in before),
        "How many of its units and blocks must work for it to work.",
    )
    kind = needs.choice(f"kind:{key}", "Of those it needs", _KINDS, now, why)
    need = {"k": some.whole(f"k:{key}", "How many", before.get("k", 2), 1, 100_000, why)} if kind == "of" else {}
    chosen += [_ask(form, inner[at] if at < len(inner) else None, (*path, at + 1), units) for at in range(count)]
    return need | {kind: chosen}


def demands(context: PanelContext[PassFailSettings], form: PanelForm) -> None:
    """The system's chance of no failed demand over time, at the plan's demand rate."""
    assert context.fit
    plan, hazard = context.plan, hazards(context.fit.draws("system_reliability"))

    def curves(use: Any) -> Any:
        chances = np.exp(-np.multiply.outer(use, hazard))
        return chances.mean(axis=-1), *np.quantile(chances, [0.05, 0.95], axis=-1)

    def excess(log_use: float) -> float:
        return curves(np.exp(log_use))[plan.threshold_on == "lower"] - plan.threshold

    level, rate = wording.percent(plan.threshold), plan.usage_per_day
    use = np.exp(scipy.optimize.brentq(excess, -40, 30)) if excess(30) < 0 < excess(-40) else np.inf
    answer = f"The system's chance of no failed demand falls to {level} after {wording.number(use)} demands"
    if np.isinf(use):
        answer = f"The system's chance of no failed demand never falls to {level}"
    elif use < 1:
        answer = f"A single demand already takes the system's chance of no failure below {level}"
    elif rate and use / rate < _LONGEST_DAYS:
        answer += f", on {wording.day(plan.today + dt.timedelta(int(use / rate)))}"
    shown = 1.5 * use if rate and use / rate < _LONGEST_DAYS else 0
    along = np.linspace(0, max(rate * plan.horizon_days, shown) if rate else 3 * min(use, 1e9), 100)
    x = np.datetime64(plan.today, "s") + (along / rate * 86400).astype("timedelta64[s]") if rate else along
    mean, low, high = curves(along)
    chart = Chart(
        "The system's chance of no failed demand",
        "A unit fails a demand if any of its items does, and is mended before the next. The band is a 90% range.",
        Axis("", "date") if rate else Axis("Demands"),
        Axis("Chance of no failed demand", "percent"),
        (Series("line", "System", x, mean, 0, low, high),),
        (Mark("y", plan.threshold, f"Threshold {level}"),),
    )
    points = () if rate else ("For a date, give the demands per year above.",)
    form.report(Report(f"{answer}.", points=points, charts=(chart,)))
