"""Exports of a simulated plant, with the flaws of real ones, give back the lives that it had."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from engine import InputError
from engine.methods.life.lives import LIVES
from engine.records.assets import ASSETS
from engine.records.sensors.table import SENSORS
from engine.workflow.studies import dated, read
from tests.helpers import codes
from tests.reading.test_forms import read as read_table

OPENING, END = pd.Timestamp(2020, 1, 1), pd.Timestamp(2026, 12, 1)


def plant(commissioned=OPENING):
    """Maximo-like orders, the register, each life that ended in the records or still runs, and the parts' dates."""
    rng, orders, register, lives, fitted = np.random.default_rng(1), [], [], [], {}
    for asset in (f"P{number:02}" for number in range(40)):
        begin = commissioned + pd.Timedelta(days=int(rng.integers(900)))
        register.append({"ASSETNUM": asset, "INSTALLDATE": begin})
        while True:
            fails, planned = np.ceil([500 * rng.weibull(2.6), rng.uniform(600, 1400)])
            fitted[asset] = begin if begin < OPENING else fitted.get(asset)
            if (end := begin + pd.Timedelta(days=min(fails, planned))) > END:
                break
            if end >= OPENING:
                failed = fails <= planned
                orders.append(
                    (asset, "CM" if failed else "PM", end - pd.Timedelta(days=9), end if failed else None, end)
                )
                lives.append(((end - begin).days, "failed" if failed else "removed"))
            begin = end
        lives.append(((END - begin).days, "running"))
    table = pd.DataFrame(orders, columns=["ASSETNUM", "WORKTYPE", "REPORTDATE", "FAILDATE", "ACTFINISH"])
    return table.assign(WONUM=table.index + 1000, STATUS="CLOSE"), pd.DataFrame(register), sorted(lives), fitted


ORDERS, REGISTER, TRUE, _ = plant()


@pytest.fixture
def exported(study):
    def make(orders, register=REGISTER, **keys):
        keys = {"failed": ["CM"], "as_of": END.date(), **keys}
        tables = {"history": (orders.to_csv(index=False), keys), "assets": register.to_csv(index=False)}
        return study(tables, unit="days").with_plan(as_of=None)

    return make


def found(study):
    return sorted(map(tuple, read(study).tables["lives"].frame[["start", "status"]].to_numpy()))


def test_the_lives_run_to_the_day_of_the_export_and_the_plan_starts_there(exported):
    study = exported(ORDERS)
    assert found(study) == TRUE
    assert dated(study, read(study)).plan.today == END.date()


def test_a_failure_date_that_planned_work_lacks_loses_no_renewal(exported):
    assert 0.7 < ORDERS["FAILDATE"].notna().mean() < 1
    mostly = pd.concat([ORDERS, *[ORDERS.dropna()] * 3])
    assert found(exported(mostly)) == TRUE


def test_open_orders_renew_nothing(exported):
    waiting = ORDERS.head(30).assign(STATUS="WAPPR", REPORTDATE=END, FAILDATE=pd.NaT, ACTFINISH=pd.NaT, WONUM=1)
    every = pd.concat([ORDERS, waiting])
    assert found(exported(every)) == TRUE
    planned = every.assign(ACTFINISH=every["ACTFINISH"].fillna(END + pd.Timedelta(days=400)))
    assert {"cancelled_orders", "records_end"} <= codes(read(exported(planned)))
    assert found(exported(planned, cancelled={"STATUS": ["WAPPR"]})) == TRUE


@pytest.mark.parametrize(("hours", "shift"), [(3, 9000), (72, 0)])
def test_a_second_order_hours_later_or_a_second_row_of_one_order_is_the_same_job(exported, hours, shift):
    again = ORDERS[ORDERS["ACTFINISH"] < END - pd.Timedelta(days=3)]
    again = again.assign(ACTFINISH=again["ACTFINISH"] + pd.Timedelta(hours=hours), WONUM=again["WONUM"] + shift)
    assert found(exported(pd.concat([ORDERS, again]))) == TRUE


def test_parts_that_last_hours_are_not_merged(exported):
    times = pd.date_range("2026-11-20", periods=20, freq="6h")
    orders = pd.DataFrame({"asset": "P00", "date": times, "reason": "CM", "order": 7})
    assert found(exported(orders, REGISTER.head(1))).count((0.25, "failed")) == 19


def test_a_register_that_names_the_assets_otherwise_is_not_taken_for_assets_that_never_failed(exported):
    orders = ORDERS.assign(LOCATION=ORDERS["ASSETNUM"], ASSETNUM="77" + ORDERS["ASSETNUM"])
    assert 'columns = { asset = "LOCATION" }' in str(read(exported(orders)).obstacle)
    assert found(exported(orders, columns={"asset": "LOCATION"})) == TRUE
    assert "Give both the same names" in str(read(exported(orders.drop(columns="LOCATION"))).obstacle)


def test_the_date_of_an_old_machine_is_not_the_start_of_its_part(exported):
    orders, register, true, fitted = plant(pd.Timestamp(2005, 1, 1))
    study = exported(orders, register, records_from=dt.date(2020, 1, 1))
    assert "machine_dates" in codes(read(study))
    assert set(found(study)) < set(true)
    assert len(found(study)) == len(true) - 40
    of_parts = register.assign(INSTALLDATE=register["ASSETNUM"].map(fitted))
    assert found(exported(orders, of_parts, records_from=dt.date(2020, 1, 1))) == true


@pytest.mark.parametrize("spec", [LIVES, ASSETS])
@pytest.mark.parametrize("heading", ["Location", "Km to coast", "Length (km)", "Cycles per hour"])
def test_a_condition_is_taken_for_neither_the_asset_nor_the_age(spec, heading):
    table = read_table(f"Service hours,{heading}\n100,1\n250,1\n300,2\n", spec)
    assert list(table.others) == [heading]


def test_a_quality_marks_bad_readings_only_beside_a_value():
    long = read_table(
        "Timestamp,TagName,Value,Quality\n2026-01-01,P1.Load,5,Good\n2026-01-02,P1.Load,999,Bad\n", SENSORS
    )
    assert np.isnan(long.others["Load"].numbers).tolist() == [False, True]
    wide = read_table("asset,time,quality\nP1,2026-01-01,0.9\nP1,2026-01-02,0.8\n", SENSORS)
    assert wide.numbers("quality").tolist() == [0.9, 0.8]


def test_a_mistyped_year_is_pointed_out(exported):
    mistyped = ORDERS.assign(ACTFINISH=ORDERS["ACTFINISH"].mask(ORDERS.index == 2, pd.Timestamp(2004, 3, 1)))
    assert "long_lives" in codes(read(exported(mistyped))) - codes(read(exported(ORDERS)))


@pytest.mark.parametrize("form", ["%Y-%m-%d-%H.%M.%S.%f", "%d-%b-%y %I.%M.%S.%f %p", "%d-%m-%y", "%m/%d/%y %I:%M %p"])
def test_a_database_timestamp_reads_as_any_other(exported, form):
    assert found(exported(ORDERS.assign(ACTFINISH=ORDERS["ACTFINISH"].dt.strftime(form)))) == TRUE


def test_a_short_year_in_front_is_never_read_as_the_day(exported):
    with pytest.raises(InputError, match="seem to begin with the year"):
        read(exported(ORDERS.assign(ACTFINISH=ORDERS["ACTFINISH"].dt.strftime("%y-%m-%d"))))
