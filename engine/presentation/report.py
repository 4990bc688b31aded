"""The plan as one HTML file for a budget meeting. It opens offline and prints on A4 or Letter."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from engine.core import wording
from engine.core.display.report import Chart, Columns, Report
from engine.core.progress import Progress, silent
from engine.core.version import VERSION
from engine.planning.part_plan import PartPlan
from engine.presentation.figures import crew, money, plan, tables
from engine.presentation.figures import plant as parts
from engine.presentation.figures.draw import draw
from engine.presentation.sentences import schedule as sentences
from engine.presentation.sentences import spares
from engine.presentation.sentences.availability import stock_basis
from engine.presentation.sentences.capital import capital_answer
from engine.presentation.sentences.crew import crew_answer
from engine.presentation.sentences.decisions import describe_decisions
from engine.presentation.sentences.plant import buy_down_answer
from engine.presentation.sentences.scenarios import scenarios_answer
from engine.presentation.sentences.totals import totals_answer
from engine.presentation.sentences.warnings import notes_of
from engine.workflow.fitted_part import FittedPart
from engine.workflow.memory import key_of
from engine.workflow.planning import Plant
from engine.workflow.studies import method_of
from engine.workflow.tables import parts_table
from engine.workflow.what_if import scenarios_table

_MOST_ROWS = 200


@dataclass(frozen=True)
class Section:
    """A heading, an answer and perhaps a table."""

    title: str
    report: Report
    columns: list[tuple[str, str]] = field(default_factory=list)
    rows: list[tuple[str, ...]] = field(default_factory=list)
    more: int = 0


def with_table(title: str, report: Report, table: pd.DataFrame, columns: Columns) -> Section:
    """A section that ends with the first rows of a table."""
    shown = {name: column for name, column in columns.items() if table[name].notna().any()}
    cells = [tables.in_words(table[name].head(_MOST_ROWS), kind) for name, (_, kind) in shown.items()]
    return Section(title, report, list(shown.values()), list(zip(*cells, strict=True)), max(len(table) - _MOST_ROWS, 0))


def _sections(plant: Plant) -> Iterator[Section]:
    study, overview, settings, part = plant.study, plant.overview, plant.plan.plan, plant.only_part
    figures = sentences.schedule_figures(plant)
    if part:
        points, charts = (*figures.points, sentences.overrides_answer(part)), money.trade_off_charts(part)
    else:
        points, charts = (
            figures.points,
            (parts.jobs_chart(overview.schedule, settings), parts.worst_chart(overview.assets, settings)),
        )
    yield Section("", Report(sentences.schedule_answer(plant), figures.headlines, tuple(filter(None, points)), charts))
    if study.is_plant and len(curve := plant.plan.funding.curve):
        yield Section(
            "What the money buys", Report(buy_down_answer(overview), charts=(parts.buy_down_chart(curve, settings),))
        )
    if len(budget := overview.budget):
        points = tuple(filter(None, [totals_answer(plant)]))
        report = Report(sentences.budget_answer(plant), points=points, charts=(money.budget_chart(budget, settings),))
        yield with_table("Budget", report, *tables.budget_view(budget, settings))
    if (capital := plant.plan.capital).is_asked_for:
        report = Report(capital_answer(capital), charts=(crew.capital_chart(capital.table, settings),))
        yield with_table("Capital plan", report, capital.table, crew.capital_columns(capital.table, settings))
    if (load := plant.plan.crew_load).has_calendar:
        weekly = (crew.weeks_chart(load.weeks),) if settings.jobs_per_day else ()
        yield Section("The crew", Report(crew_answer(load), charts=weekly))
    if len(scenarios := scenarios_table(plant)):
        yield with_table(
            "Scenarios",
            Report(scenarios_answer(scenarios, settings)),
            *tables.scenarios_view(scenarios, settings, study.unit),
        )
    yield from _of_one_part(part, plant.fitted.first) if part else _of_many_parts(plant)
    assumptions = [*(_assumptions(part, plant.fitted.first) if part else ())]
    assumptions += dict.fromkeys(note.text for note in notes_of(plant) if note.level == "info")
    yield Section("Assumptions", Report("", points=tuple(assumptions)))
    if len(overview.shutdowns):
        yield with_table("Shutdowns", Report(""), overview.shutdowns, tables.shutdowns_columns(settings))
    if len(jobs := overview.schedule):
        report = Report("", charts=(plan.risk_chart(part.assets, settings),) if part and part.parts_fail else ())
        view = tables.schedule_view(jobs, settings, study.unit) if part else parts.jobs_view(jobs, settings)
        yield with_table("Schedule", report, *view)


def _of_many_parts(plant: Plant) -> Iterator[Section]:
    settings = plant.plan.plan
    columns = {**parts.parts_columns(settings), "model": ("Model", "text")}
    yield with_table("Parts", Report(""), parts_table(plant), columns)
    yield with_table(
        "Order list", spares.spares_report(plant), plant.overview.orders, parts.plant_orders_columns(settings)
    )


def _of_one_part(part: PartPlan, fitted: FittedPart) -> Iterator[Section]:
    if part.spares.stock:
        yield Section(
            "Spares", replace(spares.stock_report(part), charts=(plan.demand_chart(part.spares.table, part.plan),))
        )
    if (orders := part.spares.orders) and len(orders.table):
        yield with_table(
            "Order list", Report(spares.orders_answer(part)), orders.table, tables.orders_columns(part.plan)
        )
    model = method_of(fitted.study).explain(fitted.choice.fit, fitted.data, fitted.choice.settings)
    yield Section(f"The model: {fitted.choice.name}", Report(model.answer, (), model.points, model.charts[:1]))


def _assumptions(part: PartPlan, fitted: FittedPart) -> Iterator[str]:
    settings = part.plan
    yield from filter(None, [method_of(fitted.study).describe(fitted.data).answer, part.rule_sentence()])
    if settings.planned_cost is not None and settings.failure_cost is not None:
        planned, failure = (
            wording.money(cost, settings.currency, 12) for cost in (settings.planned_cost, settings.failure_cost)
        )
        yield f"A planned job costs {planned} and a failure {failure}, unless an asset has its own costs."
    lead = wording.count(settings.lead_time_days, "day")
    yield f"Parts take {lead} to come. {stock_basis(part)}"
    for decisions in describe_decisions(fitted.study).values():
        yield from decisions


def report_html(plant: Plant, is_what_if: bool = False, progress: Progress = silent) -> bytes:
    """The report of a part or a plant, with the charts' script inside it."""
    study, prints = plant.study, [fitted.data.fingerprint for fitted in plant.fitted.results.values()]

    def drawn(chart: Chart) -> str:
        figure = draw(chart).update_layout(template="plotly_white", width=680)
        return figure.to_html(full_html=False, include_plotlyjs=False, config={"staticPlot": True})

    progress(0.0, "Writing the report")
    days = wording.count(study.plan.horizon_days, "day")
    template = jinja2.Template(Path(__file__).with_suffix(".html").read_text("utf-8"), autoescape=True)
    return template.render(
        name=wording.as_tried(study.name, is_what_if),
        subtitle=f"Maintenance plan for {days} from {wording.day(study.plan.today)}",
        sections=list(_sections(plant)),
        warnings=list(dict.fromkeys(note.text for note in notes_of(plant) if note.level == "warning")),
        drawn=drawn,
        plotly=get_plotlyjs(),
        version=VERSION,
        fingerprint=key_of(prints) if study.has_parts else prints[0],
    ).encode()
