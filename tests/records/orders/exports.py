"""Small raw exports, written as a study."""

import datetime as dt

import numpy as np
import pandas as pd
import tomli_w

import engine
from engine.workflow.orders import order_book

START = dt.date(2015, 1, 1)


def on(day):
    return START + dt.timedelta(int(day))


def study_of(folder, rows, register=None, table=None, **keys):
    """`rows` are (asset, day, text), and optionally the order type and the cost."""
    frame = pd.DataFrame(rows, columns=["Equipment", "Date", "Description", "Order type", "Cost"][: len(rows[0])])
    frame.assign(Date=frame["Date"].map(on)).to_csv(folder / "orders.csv", index=False)
    tables = {"work_orders": {"file": "orders.csv", **(table or {})}}
    if register is not None:
        pd.DataFrame(register).to_csv(folder / "register.csv", index=False)
        tables["assets"] = {"file": "register.csv"}
    values = {"method": "life", "unit": "days", "tables": tables, "backtest": {"enabled": False}, **keys}
    (folder / "study.toml").write_text(tomli_w.dumps(values))
    return engine.load(folder)


def book_of(folder, rows, register=None, table=None, **keys):
    return order_book(study_of(folder, rows, register, table, **keys))


def renewals(text, assets, shape, scale, days, seed):
    """Rows for a part with Weibull lives, new on day 0."""
    rng, rows = np.random.default_rng(seed), []
    for asset in assets:
        ends = np.ceil(scale * rng.weibull(shape, 60)).cumsum()
        rows += [(asset, day, text) for day in ends[ends < days]]
    return rows


def routine(assets, days, every=30):
    return [(asset, day, "Monthly inspection") for asset in assets for day in range(0, days + 1, every)]
