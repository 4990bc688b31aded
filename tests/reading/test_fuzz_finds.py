"""Inputs that the fuzzer found."""

import pytest

from engine.core.errors import InputError
from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES
from engine.reading import dates
from engine.reading.tables import read_table


def test_thousands_of_empty_columns_change_nothing():
    rows = ["Hours,Status", "100,failed", "250,running", "300,failed", "Total,650"]
    narrow, wide = (
        read_table("\n".join(row.replace(",", commas) for row in rows).encode(), LIVES, TableSource(file="f"), "hours")
        for commas in (",", "," * 2500)
    )
    assert wide.frame.equals(narrow.frame)
    assert list(wide.floats("start")) == [100, 250, 300]


@pytest.mark.parametrize("form", ["1800-1-{}", "1 May {}", "{}:30", "{}-2020", "1 per {}"])
def test_a_cell_with_thousands_of_digits_is_no_date_and_is_refused_as_an_age(form):
    cell = form.format("9" * 10_000)
    assert (dates.is_date(cell), dates.middle_of(cell)) == (False, None)
    with pytest.raises(InputError):
        read_table(f"Hours\n100\n{cell}\n".encode(), LIVES, TableSource(file="f"), "hours")
