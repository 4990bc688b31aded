"""Writes the simulated order list and register of this sample."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
FIRST_DAY, LAST_DAY = dt.date(2019, 1, 7), dt.date(2026, 12, 18)
PUMPS = [f"SP-{number}" for number in range(101, 126)]
RETIRED = {"SP-107": dt.date(2022, 3, 31)}
NOT_IN_REGISTER = "HIRE-2"

type Order = tuple[dt.date, str, str, str, float, float]
"""Date, asset, order type, text, cost and hours of downtime."""


@dataclass(frozen=True)
class Part:
    """A part's true Weibull life in days, its typical costs, and the words that the fitters use for it."""

    shape: float
    scale: float
    planned_cost: float
    failure_cost: float
    names: tuple[str, ...]
    faults: tuple[str, ...]
    positions: tuple[tuple[str, ...], ...] = (("",),)


PARTS = (
    Part(2.8, 620, 1400, 7800, ("mech seal", "mechanical seal", "mech. seal", "GSU"), ("leaking", "failed", "blown")),
    Part(
        2.4,
        1150,
        900,
        6200,
        ("bearing", "brg", "bearing", "bearng"),
        ("seized", "noisy", "u/s", "collapsed"),
        (("DE", "drive end", "D/E"), ("NDE", "non drive end", "N/D/E")),
    ),
    Part(3.2, 480, 260, 1500, ("drive belt", "drive belts", "drv belt"), ("snapped", "broken", "worn out", "u/s")),
    Part(3.0, 1000, 3800, 11500, (*("impeller", "impellor") * 8, "spinner"), ("worn", "cracked", "worn through")),
)
AFTER_FAILURE = (
    "{part} {fault} - replaced",
    "Replace {fault} {part}",
    "{part} {fault}, c/o",
    "c/o {part} {fault}",
    "{part} {fault}. Fitted new",
    "Repl {part} ({fault})",
)
PLANNED = ("Planned c/o {part}", "Replace {part} on shutdown", "Change out {part}", "Renew {part} as per PM")
OTHER_WORK = (
    ("PM02", 140, ("6 monthly inspection", "Vibration check", "Inspect drive belt", "Check mech seal - no leak found")),
    ("PM02", 90, ("Grease bearings", "Grease DE brg", "Tension drive belts", "Clean pump", "Take oil sample")),
    ("PM01", 420, ("Pump tripped - reset", "Pump noisy, investigate", "Low flow", "Adjust drive belt - slipping")),
    ("PM03", 60, ("Return spare to store", "Update drawings", "Order spare impeller", "Scaffold for access")),
)
RARE_FAULTS = ("Replaced pressure gauge", "Weld cracked guard", "Check valve failed", "Repair L/H guard")


def pick[T](rng: np.random.Generator, choices: tuple[T, ...]) -> T:
    """One of the choices, each as likely."""
    return choices[rng.integers(len(choices))]


def as_typed(rng: np.random.Generator, text: str) -> str:
    """In capitals, in lower case or with a stray full stop, as different people type."""
    text = " ".join(text.split())
    return pick(rng, (text.upper(), text.upper(), text.lower(), text[0].upper() + text[1:])) + pick(rng, ("", "", "."))


def renewals(rng: np.random.Generator, pump: str, start: dt.date, end: dt.date) -> Iterator[Order]:
    """Each position fails at the end of its life, unless it is one of the 30% due for a planned change before that."""
    for part in PARTS:
        for position in part.positions:
            day = start
            while True:
                life = part.scale * rng.weibull(part.shape)
                planned_at = part.scale * rng.uniform(0.5, 0.9) if rng.random() < 0.3 else np.inf
                day += dt.timedelta(max(round(min(life, planned_at)), 1))
                if day > end:
                    break
                failed, name = life < planned_at, f"{pick(rng, position)} {pick(rng, part.names)}"
                text = pick(rng, AFTER_FAILURE if failed else PLANNED).format(part=name, fault=pick(rng, part.faults))
                cost = (part.failure_cost if failed else part.planned_cost) * rng.lognormal(0, 0.25)
                yield day, pump, "PM01" if failed else "PM02", text, cost, rng.gamma(4, 3 if failed else 0.75)


def other_orders(rng: np.random.Generator, pump: str, start: dt.date, end: dt.date) -> Iterator[Order]:
    """Inspections, servicing and paperwork, about four a year, and now and then a fault of some other part."""
    day = start
    while (day := day + dt.timedelta(round(rng.uniform(25, 160)))) <= end:
        order_type, cost, texts = pick(rng, OTHER_WORK) if rng.random() > 0.015 else ("PM01", 350, RARE_FAULTS)
        downtime = rng.gamma(2, 1) if order_type == "PM01" else 0
        yield day, pump, order_type, pick(rng, texts), cost * rng.lognormal(0, 0.4), downtime


def tables(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The order list and the register. Every pump is new on its start-up date."""
    rng = np.random.default_rng(seed)
    started = {pump: FIRST_DAY + dt.timedelta(int(rng.integers(0, 400))) for pump in PUMPS}
    rows = list(other_orders(rng, NOT_IN_REGISTER, dt.date(2025, 9, 1), LAST_DAY))
    for pump, start in started.items():
        end = RETIRED.get(pump, LAST_DAY)
        rows += [*renewals(rng, pump, start, end), *other_orders(rng, pump, start, end)]
    orders = pd.DataFrame(
        [
            (4100000 + 7 * number, order_type, pump, day, as_typed(rng, text), round(cost, 2), round(downtime, 1))
            for number, (day, pump, order_type, text, cost, downtime) in enumerate(sorted(rows))
        ],
        columns=["Order", "Order Type", "Equipment", "Bas. start date", "Short text", "Total act.costs", "Downtime"],
    )
    return orders, pd.DataFrame({"Equipment": PUMPS, "Start-up date": list(started.values())})


if __name__ == "__main__":
    for name, table in zip(("orders.csv", "register.csv"), tables(), strict=True):
        table.to_csv(HERE / name, index=False, lineterminator="\n")
