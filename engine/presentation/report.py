"""The plan as one HTML file for a budget meeting. It opens offline and prints on A4 or Letter."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from engine.core import wording
from engine.core.display.report import Chart, Columns, Report
from engine.core.study.study import Study
from engine.core.version import VERSION
from engine.planning.part_plan import PartPlan
from engine.presentation.figures import money, plan, tables
from engine.presentation.figures.draw import draw
from engine.presentation.sentences import schedule, spares
from engine.workflow.results import FittedPart
from engine.workflow.studies import method_of
from engine.workflow.tables import scenarios_table
from engine.workspace.decisions import describe_decisions

_MOST_ROWS = 200
_RULES = {"cost": "at the age that costs least in the long run", "run_to_failure": "only when they fail"}


@dataclass(frozen=True)
class Section:
    """A heading, an answer and perhaps a table."""

    title: str
    report: Report
    columns: list[tuple[str, str]] = field(default_factory=list)
    rows: list[tuple[str, ...]] = field(default_factory=list)
    more: int = 0


def with_table(title: str, report: Report, table: pd.DataFrame, columns: Columns) -> Section:
    """With the first rows of a table."""
    shown = {name: each for name, each in columns.items() if table[name].notna().any()}
    cells = [tables.in_words(table[name].head(_MOST_ROWS), kind) for name, (_, kind) in shown.items()]
    return Section(title, report, list(shown.values()), list(zip(*cells, strict=True)), max(len(table) - _MOST_ROWS, 0))


def trade_off(part_plan: PartPlan) -> tuple[Chart, ...]:
    """The chart of cost and failures against the threshold, where there is a trade-off."""
    economics = part_plan.economics
    if economics.trade_off.empty:
        return ()
    practice = None if economics.practice is None else (economics.practice_threshold, economics.practice.mean(axis=1))
    return (money.trade_off_chart(economics.trade_off, part_plan.plan, practice),)


def _sections(results: FittedPart) -> Iterator[Section]:
    part_plan, study, unit = results.part_plan, results.study, results.study.unit
    points = tuple(filter(None, [schedule.savings(part_plan), schedule.overrides_answer(part_plan)]))
    yield Section(
        "",
        Report(
            schedule.schedule_answer(part_plan), schedule.schedule_headlines(part_plan), points, trade_off(part_plan)
        ),
    )
    if len(budget := part_plan.spares.budget):
        report = Report(schedule.budget_answer(part_plan), charts=(money.budget_chart(budget, study.plan),))
        yield with_table("Budget", report, *tables.budget_view(budget, study.plan))
    if len(scenarios := scenarios_table(results)):
        yield with_table("Scenarios", Report(""), *tables.scenarios_view(scenarios, study.plan, unit))
    if part_plan.spares.stock:
        report = spares.stock_report(part_plan)
        yield Section(
            "Spares",
            Report(report.answer, report.headlines, charts=(plan.demand_chart(part_plan.spares.table, study.plan),)),
        )
    if (orders := part_plan.spares.orders) and len(orders.table):
        yield with_table(
            "Order list", Report(spares.orders_answer(part_plan)), orders.table, tables.orders_columns(study.plan)
        )
    fitted = method_of(study).explain(results.choice.fit, results.data, results.choice.settings)
    yield Section(f"The model: {results.choice.name}", Report(fitted.answer, (), fitted.points, fitted.charts[:1]))
    yield Section("Assumptions", Report("", points=tuple(_assumptions(results))))
    if len(part_plan.shutdowns):
        yield with_table("Shutdowns", Report(""), part_plan.shutdowns, tables.shutdowns_columns(study.plan))
    if len(part_plan.schedule):
        report = Report(
            "", charts=() if results.forecast.programme else (plan.risk_chart(part_plan.assets, study.plan),)
        )
        yield with_table("Schedule", report, *tables.schedule_view(part_plan.schedule, study.plan, unit))


def _assumptions(results: FittedPart) -> Iterator[str]:
    study, settings = results.study, results.study.plan
    yield method_of(study).describe(results.data).answer
    measure = "reliability" if settings.threshold_on == "mean" else "lower band of reliability"
    threshold = f"when their {measure} falls to {wording.percent(settings.threshold)}"
    if not results.forecast.programme and results.forecast.wears_out:
        yield f"Parts are replaced {_RULES.get(settings.rule, threshold)}."
    if settings.planned_cost is not None and settings.failure_cost is not None:
        planned, failure = (
            wording.money(cost, settings.currency, 12) for cost in (settings.planned_cost, settings.failure_cost)
        )
        yield f"A planned job costs {planned} and a failure {failure}, unless an asset has its own costs."
    lead = wording.count(settings.lead_time_days, "day")
    yield f"Parts take {lead} to come. The stock is for a service level of {wording.percent(settings.service_level)}."
    for decisions in describe_decisions(results.study).values():
        yield from decisions
    yield from dict.fromkeys(note.text for note in results.notes if note.level == "info")


def report_html(results: FittedPart) -> bytes:
    """Of a study of one part."""
    warnings = [note.text for note in results.notes if note.level == "warning"]
    return rendered(results.study, list(_sections(results)), warnings, results.data.fingerprint)


def rendered(study: Study, sections: list[Section], warnings: list[str], fingerprint: str) -> bytes:
    """With the charts' script inside it."""

    def drawn(chart: Chart) -> str:
        figure = draw(chart).update_layout(template="plotly_white", width=680)
        return figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True})

    days = wording.count(study.plan.horizon_days, "day")
    template = jinja2.Template(Path(__file__).with_suffix(".html").read_text("utf-8"), autoescape=True)
    return template.render(
        name=study.name,
        subtitle=f"Maintenance plan for {days} from {wording.day(study.plan.today)}",
        sections=sections,
        warnings=list(dict.fromkeys(warnings)),
        drawn=drawn,
        plotly=get_plotlyjs(),
        version=VERSION,
        fingerprint=fingerprint,
    ).encode()
