"""A plant's plan as one HTML file."""

from collections.abc import Iterator
from dataclasses import replace

from engine.core.display.report import Report
from engine.presentation.figures import money, plant, tables
from engine.presentation.report import Section, rendered, with_table
from engine.presentation.sentences import plant as plant_answers
from engine.presentation.sentences.warnings import digest
from engine.workflow.memory import key_of
from engine.workflow.plant.planning import Plant
from engine.workflow.plant.tables import parts_table


def _sections(found: Plant) -> Iterator[Section]:
    overview, plan = found.overview, found.together.plan
    charts = plant.jobs_chart(overview.schedule, plan), plant.worst_chart(overview.assets, plan)
    yield Section("", replace(plant_answers.schedule_report(overview), charts=charts))
    if len(curve := found.together.buy_down):
        charts = plant.buy_down_chart(curve, plan), money.budget_chart(overview.budget, plan)
        yield Section(
            "Budget", Report(plant_answers.buy_down_answer(overview), charts=charts[: 1 + bool(len(overview.budget))])
        )
    columns = {**plant.parts_columns(plan), "model": ("Model", "text")}
    yield with_table("Parts", Report(""), parts_table(found), columns)
    yield with_table(
        "Order list", plant_answers.orders_report(overview), overview.orders, plant.plant_orders_columns(plan)
    )
    yield Section(
        "Assumptions",
        Report(
            "", points=tuple(note.text for note in digest(found.notes, found.overview.parts) if note.level == "info")
        ),
    )
    if len(overview.shutdowns):
        yield with_table("Shutdowns", Report(""), overview.shutdowns, tables.shutdowns_columns(plan))
    yield with_table("Schedule", Report(""), *plant.jobs_view(overview.schedule, plan))


def plant_html(found: Plant) -> bytes:
    """For a budget meeting."""
    warnings = [note.text for note in digest(found.notes, found.overview.parts) if note.level == "warning"]
    fingerprint = key_of([each.data.fingerprint for each in found.fitted.results.values()])
    return rendered(found.study, list(_sections(found)), warnings, fingerprint)
