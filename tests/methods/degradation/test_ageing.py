"""Which part is in service, and how old it is on 4 January 2027."""

import datetime as dt

import numpy as np
import pytest

from tests.helpers import MONDAY
from tests.methods.degradation.conftest import KNOWN

AGES = "asset,years,mm\nA,0,12\nA,2,10.1\nA,4,8.4\n"
DATES = "asset,date,mm\nA,2019-01-04,12\nA,2021-01-04,10.1\nA,2023-01-04,8.4\n"
BOTH = "asset,years,date,mm\nA,0,2019-01-04,12\nA,2,2021-01-04,10.1\nA,4,2023-01-04,8.4\n"
UNREAD = np.nan


def replaced(when, heading="date"):
    return {"history": f"asset,{heading},reason\nA,{when},planned\n"}


@pytest.fixture
def today(state):
    def find(readings, others=None, **keys):
        service = state({"readings": readings, **(others or {})}, {"as_of": MONDAY}, limit=5, **KNOWN, **keys).service
        life = service.present[0]
        warnings = {note.code for note in service.notes if note.level == "warning"}
        return service.fleet.age[0], life.value[-1] if life else UNREAD, warnings

    return find


CASES = {
    "replaced since": (DATES, replaced("2025-01-04"), 2, UNREAD),
    "fitted at the first reading": (DATES, replaced("2019-01-04"), 8, 8.4),
    "last look at the old part": (DATES, replaced("2023-01-04"), 4, UNREAD),
    "last look, with a dip": (DATES + "A,2023-06-04,8.5\n", replaced("2023-06-04"), 3.59, UNREAD),
    "last look just after the order's date": (DATES, replaced("2023-01-01"), 4, UNREAD),
    "old and new read on the day": (DATES + "A,2023-01-04,12\n", replaced("2023-01-04"), 4, 12),
    "new part read before the order's date": (DATES + "A,2024-01-01,12\n", replaced("2024-01-04"), 3, 12),
    "new part read later": (DATES + "A,2025-01-04,10\n", replaced("2023-01-20"), 3.96, 10),
    "installed since": (DATES, {"assets": "asset,installed\nA,2025-01-04\n"}, 2, UNREAD),
    "an age beside dates": (DATES, {"assets": "asset,age\nA,9\n"}, 9, 8.4),
    "ages, fitted earlier": (AGES, replaced("2021-01-04"), 6, 8.4),
    "ages, fitted too lately": (AGES, replaced("2026-01-04"), 1, UNREAD),
    "by the meter": ((AGES, {"as_of": dt.date(2025, 1, 4)}), replaced(4, "years"), 2, UNREAD),
    "idle since": (BOTH, {"assets": "asset,age\nA,4.5\n"}, 4.5, 8.4),
    "an older list of assets": (BOTH, {"assets": ("asset,age\nA,1\n", {"as_of": dt.date(2020, 1, 4)})}, 8, 8.4),
    "the meter runs on": (BOTH + "A,6,2025-01-04,11\n", replaced("2024-01-04"), 3, 11),
}


@pytest.mark.parametrize(("readings", "others", "age", "reading"), CASES.values(), ids=CASES)
def test_the_part_in_service_and_its_age(today, readings, others, age, reading):
    *found, warnings = today(readings, others)
    assert (found, warnings) == (pytest.approx([age, reading], abs=0.02, nan_ok=True), set())


@pytest.mark.parametrize("unit", ["hours", "cycles"])
def test_ages_with_dates_give_the_use_per_day(today, unit):
    text = f"asset,{unit},date,mm\nA,0,2025-01-04,12\nA,2920,2026-01-04,11\n"
    assert today(text, unit=unit)[0] == pytest.approx(8 * 730)


def test_a_mark_needs_no_use_per_day(today):
    event = {"asset": "A", "date": MONDAY - dt.timedelta(days=9), "what": "replaced"}
    found = today(AGES.replace("years", "cycles"), unit="cycles", top={"events": [event]})
    assert found[:2] == pytest.approx((0, UNREAD), nan_ok=True)


@pytest.mark.parametrize(
    ("readings", "others", "code"),
    [
        (DATES + "A,2024-01-04,7.5\n", replaced("2023-06-04"), "replacement_not_seen"),
        (DATES, {"assets": "asset,age\nA,1\n"}, "age_conflict"),
        (AGES, {"assets": "asset,age\nA,1\n"}, "age_conflict"),
    ],
)
def test_records_that_disagree_get_a_warning(today, readings, others, code):
    assert today(readings, others)[2] == {code}
