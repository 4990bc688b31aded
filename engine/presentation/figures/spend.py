"""Where the money goes, before any model: sentences and charts from the totals of a raw export's orders."""

from typing import Literal

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Series

type Measure = Literal["cost", "failures", "downtime", "orders"]

_BARS_SHOWN, _LONGEST_NAME = 12, 32
_VITAL_SHARE = 0.8


def large_amount(amount: float, currency: str) -> str:
    """An amount to three digits, in words from a million up: "€21.3 million"."""
    size, word = (
        (1e9, " billion") if abs(amount) >= 999.5e6 else (1e6, " million") if abs(amount) >= 999.5e3 else (1, "")
    )
    digits = wording.number(amount / size) + word
    return f"{currency}{digits}" if len(currency) < 2 else f"{digits} {currency}"


def measures(by_asset: pd.DataFrame) -> list[Measure]:
    """What the orders can be ranked by, the most telling first. There is always their number."""
    wanted: tuple[Measure, ...] = ("cost", "failures", "downtime")
    return [*(measure for measure in wanted if by_asset[measure].sum() > 0), "orders"]


def summary(by_asset: pd.DataFrame, parts: pd.DataFrame, currency: str) -> str:
    """The size of the export, the few parts that take half of it, and how many parts can be planned."""
    size = f"{wording.count(by_asset['orders'].sum(), 'order')} on {wording.count(len(by_asset), 'asset')}"
    if (cost := by_asset["cost"].sum()) > 0:
        first, few = f"{size} cost {large_amount(cost, currency)}", _fewest_for(parts["cost"], cost / 2)
        share = "took half of it"
    else:
        failures = by_asset["failures"].sum()
        first = f"{size}, with {wording.count(failures, 'failure')}"
        few, share = _fewest_for(parts["failures"], failures / 2), "had half of them"
    planned = int(parts["planned"].sum())
    enough = "No part has" if not planned else "1 part has" if planned == 1 else f"{planned:,} parts have"
    vital_few = f"; {wording.count(few, 'part')} {share}" if few and len(parts) > 1 else ""
    return f"{first}{vital_few}. {enough} enough evidence to plan."


def pareto_chart(table: pd.DataFrame, by: str, measure: Measure, total: float, currency: str) -> Chart:
    """The largest rows of `table`, named by its column `by`. `total` includes the orders that belong to no row."""
    ranked = table[table[measure] > 0].sort_values(measure, ascending=False, kind="stable")
    top = ranked.head(_BARS_SHOWN)
    values, names = top[measure].to_numpy(float), _short_names(top[by])
    shares = values / total
    running = shares.cumsum()
    labels = np.array(
        [
            f"{name}: {_amount(value, measure, currency)}, {wording.percent(share)} "
            f"({wording.percent(min(so_far, 1))} with those above)"
            for name, value, share, so_far in zip(top[by], values, shares, running, strict=True)
        ],
        dtype=object,
    )
    vital = running - shares < _VITAL_SHARE
    groups = ((f"Within the first {_VITAL_SHARE:.0%}", vital, 0), ("The rest", ~vital, -1))
    series = tuple(
        Series("row_bars", name, values[rows], names[rows], colour, labels=labels[rows])
        for name, rows, colour in groups
        if rows.any()
    )
    caption = _pareto_caption(ranked, by, measure, total)
    return Chart(f"{measure.capitalize()} by {by}", caption, _axis(measure, currency), Axis("", "category"), series)


def trend_chart(by_year: pd.DataFrame, measure: Measure, currency: str) -> Chart:
    """A bar for each calendar year, from the first with an order to the last."""
    years = np.arange(int(by_year["year"].min()), int(by_year["year"].max()) + 1)
    values = by_year.set_index("year")[measure].reindex(years).fillna(0).to_numpy(float)
    bars = Series("bars", measure.capitalize(), years.astype(str), values, 1 if measure == "failures" else 0)
    caption = "The first and last year may be partial."
    return Chart(
        f"{measure.capitalize()} per year", caption, Axis("Year", "category"), _axis(measure, currency), (bars,)
    )


def _fewest_for(values: pd.Series, amount: float) -> int:
    """How many of the largest values reach `amount`; 0 if all of them together do not."""
    reached = np.sort(values.fillna(0).to_numpy(float))[::-1].cumsum() >= amount
    return int(reached.argmax()) + 1 if amount > 0 and reached.any() else 0


def _pareto_caption(ranked: pd.DataFrame, by: str, measure: Measure, total: float) -> str:
    if ranked.empty:
        return f"None of the {measure} can be put down to a {by}."
    shown = ranked[measure].head(_BARS_SHOWN).sum() / total
    unnamed = 1 - ranked[measure].sum() / total
    first, share = ranked[by].iloc[0], ranked[measure].iloc[0] / total
    sentences = [f"{wording.capital(first)} has {wording.percent(min(share, 1))} of the {measure}."]
    if len(ranked) > _BARS_SHOWN:
        sentences.append(f"These {_BARS_SHOWN} {by}s have {wording.percent(min(shown, 1))}.")
    if unnamed >= 0.005:
        sentences.append(f"Orders that name no {by} have {wording.percent(unnamed)}.")
    return " ".join(sentences)


def _short_names(names: pd.Series) -> np.ndarray:
    """Names that fit beside a bar, and stay distinct."""
    short: list[str] = []
    for name in map(str, names):
        short.append(wording.unused(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…", short))
    return np.array(short, dtype=object)


def _amount(value: float, measure: Measure, currency: str) -> str:
    if measure == "cost":
        return large_amount(value, currency)
    return f"{wording.number(value)} hours" if measure == "downtime" else wording.count(value, measure[:-1])


def _axis(measure: Measure, currency: str) -> Axis:
    if measure == "cost":
        return Axis(f"Cost ({currency or 'currency of the export'})")
    return Axis("Downtime (hours)") if measure == "downtime" else Axis(f"Number of {measure}", "whole")
