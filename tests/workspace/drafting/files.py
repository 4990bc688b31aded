"""Small exports to draft studies from."""

import datetime as dt

import pandas as pd

from engine.workspace.drafting.draft import draft

TODAY = dt.date.today()
TEXTS = (
    "DE bearing seized, replaced",
    "Replace leaking mech seal",
    "Check coupling for wear",
    "NDE brg noisy - changed out",
    "Grease all points as per list",
    "Seal leaking badly, renewed",
    "Belt snapped on start up",
    "Replace worn drive belt",
    "Inspect impeller, no fault found",
    "Tighten loose guard bolts",
)


def orders(rows=10, last=TODAY - dt.timedelta(20), first_number=4000):
    """Raw orders on four pumps, 23 days apart."""
    return pd.DataFrame(
        {
            "Order": range(first_number, first_number + rows),
            "Equipment": [f"P-{101 + row % 4}" for row in range(rows)],
            "Date": [last - dt.timedelta(23 * (rows - 1 - row)) for row in range(rows)],
            "Description": [f"{TEXTS[row % 10]} ({row // 10})" for row in range(rows)],
        }
    )


def register():
    return pd.DataFrame({"Equipment": [f"P-{101 + row}" for row in range(5)], "Install date": "2010-03-15"})


def csv(table):
    return (table if isinstance(table, str) else table.to_csv(index=False)).encode()


def written(folder, **tables):
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(csv(table))
    return [f"{name}.csv" for name in tables]


def drafted(folder, **tables):
    return draft(written(folder, **tables), folder)
