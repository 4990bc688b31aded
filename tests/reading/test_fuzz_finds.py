"""Inputs that the fuzzer found."""

from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES
from engine.reading.tables import read_table


def test_thousands_of_empty_columns_change_nothing():
    rows = ["Hours,Status", "100,failed", "250,running", "300,failed", "Total,650"]
    narrow, wide = (
        read_table("\n".join(row.replace(",", commas) for row in rows).encode(), LIVES, TableSource(file="f"), "hours")
        for commas in (",", "," * 2500)
    )
    assert wide.frame.equals(narrow.frame)
    assert list(wide.floats("start")) == [100, 250, 300]
