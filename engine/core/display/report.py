"""What a method has to show, described without any drawing library. All text here is plain text."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd
from numpy.typing import NDArray

type Values = NDArray[Any]


@dataclass(frozen=True)
class Axis:
    """One axis of a chart. Its title carries the unit."""

    title: str
    scale: Literal["linear", "log", "percent", "date", "category", "whole"] = "linear"
    ticks: Mapping[float, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    """One thing drawn. `low` and `high` give a line its band, and points or bars their whiskers.

    Areas stack. Spans run along a date axis from `low` to `x`. Paths are many thin lines, parted by NaN.
    """

    kind: Literal[
        "line",
        "dashed",
        "steps",
        "points",
        "open_points",
        "diamonds",
        "bars",
        "row_bars",
        "contours",
        "area",
        "spans",
        "paths",
    ]
    name: str
    x: Values
    y: Values
    colour: int = 0
    """A place in the palette; -1 is neutral grey."""
    low: Values | None = None
    high: Values | None = None
    z: Values | None = None
    """For contours: a row per y and a column per x."""
    labels: Values | None = None
    """What to say of each point under the pointer."""


@dataclass(frozen=True)
class Mark:
    """A labelled line across a chart."""

    axis: Literal["x", "y"]
    at: Any
    label: str


@dataclass(frozen=True)
class Chart:
    """A figure, with a sentence on how to read it."""

    title: str
    caption: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    marks: tuple[Mark, ...] = ()
    above: tuple["Chart", ...] = ()
    """Small panels stacked on top, which share this chart's x axis and its upright marks."""


@dataclass(frozen=True)
class Headline:
    """A figure large enough to read from across the room."""

    label: str
    value: str
    detail: str = ""
    help: str = ""


@dataclass(frozen=True)
class Report:
    """The answer in a sentence, then its figures, its reasons and its charts."""

    answer: str
    headlines: tuple[Headline, ...] = ()
    points: tuple[str, ...] = ()
    charts: tuple[Chart, ...] = ()


type Columns = Mapping[str, tuple[str, str]]
"""The columns of a table to show, each with its title and kind: text, date, whole, tenths, age, percent, money..."""


@dataclass(frozen=True)
class ResultTable:
    """A result table that only one method has, and how to present it."""

    name: str
    title: str
    page: Literal["fit", "timeline", "fleet", "asset", "panel"]
    """With "fleet" and "asset" it joins that tab of the timeline. With "panel", one of the method's panels shows it."""
    columns: Columns
    table: Callable[[], pd.DataFrame]
    report: Callable[[pd.DataFrame], Report]
    pick: str = ""
    """A column of which the user picks one value at a time."""
