"""The ways in which people write down lives, each brought to a row with an age and a status."""

from engine.core.data.tables import Table
from engine.methods.life.layouts import ages, counts, survivors


def as_lives(table: Table) -> Table:
    """The table with only the usual roles."""
    for step in (ages.from_dates, ages.from_meter, ages.with_entry, counts.from_warranty_chart):
        table = step(table)
    for step in (counts.from_life_table, survivors.from_two_columns, survivors.from_marks):
        table = step(table)
    return table
