"""A chart's description as a plotly figure, in one palette that suits colour-blind readers on light and dark."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.core.display.report import Axis, Chart, Mark, Series, Values

# After Okabe and Ito, with the blue lightened to show on a dark page.
PALETTE = ((31, 132, 200), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233))
GREY = (133, 144, 155)
_HEIGHT, _ROW_HEIGHT, _PANEL_HEIGHT = 300, 15, 100


def draw(chart: Chart) -> go.Figure:
    """The title and caption are left to the page."""
    return go.Figure(keys_of(chart))


def keys_of(chart: Chart) -> dict[str, Any]:
    """The figure as plotly's plain keys, unchecked and with no template."""
    rows = len({name for series in chart.series for name in series.y}) if chart.y.scale == "category" else 0
    panels, named = (chart, *chart.above), {series.name for panel in (chart, *chart.above) for series in panel.series}
    height = max(_HEIGHT, 90 + _ROW_HEIGHT * rows) + _PANEL_HEIGHT * max(
        len(panels) - 1 - (chart.x.scale == "percent"), 0
    )
    layout: dict[str, Any] = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 30, "b": 8},
        "barmode": "stack",
        "bargap": 0.15,
        "showlegend": len(named) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1},
        "xaxis": _axis(chart.x, [series.x for series in chart.series]) | _margins(chart),
        "shapes": [],
        "annotations": [_label(mark, getattr(chart, mark.axis)) for mark in chart.marks if mark.label],
    }
    traces, listed = [], {""}
    share = min(0.36, _PANEL_HEIGHT / (height - 100))
    for index, panel in enumerate(panels):
        number, top = str(index + 1) if index else "", 1 - share * (len(panels) - 1 - index)
        heights = [series.y if series.high is None else series.high for series in panel.series]
        axis = _axis(panel.y, heights) | {"domain": (top - share + 0.07 if index else 0, top)}
        layout[f"yaxis{number}"] = axis | ({"autorange": "reversed", "dtick": 1} if rows else {})
        layout["shapes"] += [_line(mark, f"y{number}") for mark in panel.marks]
        for series in panel.series:
            *bands, main = _traces(series, panel)
            main.update(showlegend=series.name not in listed and series.kind != "contours")
            traces += [trace | {"yaxis": f"y{number}"} for trace in (*bands, main)]
            listed.add(series.name)
    return {"data": traces, "layout": layout}


def _margins(chart: Chart) -> dict[str, Any]:
    """Room at the ends, so that the first category or a job on the first day is clear of the axis."""
    if chart.x.scale == "category":
        return {"range": (-0.5, len(chart.series[0].x) - 0.5)}
    if chart.x.scale == "date" and chart.series and {series.kind for series in chart.series} <= {"line", "dashed"}:
        ends = np.concatenate([series.x[[0, -1]] for series in chart.series]).astype("datetime64[s]")
        return {"range": [str(ends.min() - np.ptp(ends) // 40), str(ends.max() + np.ptp(ends) // 40)]}
    return {}


def _text(text: str) -> str:
    """Plotly reads tags and entities in every label."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def _values(values: Values) -> Any:
    return [_text(str(value)) for value in values] if values.dtype.kind in "OUT" else values


def _colour(place: int, opacity: float = 1.0) -> str:
    red, green, blue = GREY if place < 0 else PALETTE[place % len(PALETTE)]
    return f"rgba({red},{green},{blue},{opacity})"


def _axis(axis: Axis, values: list[Values]) -> dict[str, Any]:
    kinds = {"log": "log", "date": "date", "category": "category"}
    shown: dict[str, Any] = {"title": {"text": _text(axis.title)}} if axis.title else {}
    shown |= {"type": kinds.get(axis.scale, "linear")}
    shown |= {"automargin": True, "zeroline": False, "separatethousands": True}
    formats: dict[str, dict[str, Any]] = {
        "percent": {"tickformat": ".1~%", "hoverformat": ".1%"},
        "date": {"hoverformat": "%-d %b %Y", "showgrid": True},
        "category": {},
        "whole": {"tickformat": ",~g", "hoverformat": ",.3~r", "rangemode": "tozero"},
    }
    shown |= formats.get(axis.scale, {"tickformat": ",~g" if axis.scale == "log" else ",~r", "hoverformat": ",.3~r"})
    if axis.scale == "log":
        shown |= _log_ticks(values)
    elif axis.scale == "whole" and max((np.max(entry, initial=0) for entry in values), default=9) < 4:
        shown |= {"dtick": 1}
    if axis.ticks:
        shown |= {"tickvals": list(axis.ticks), "ticktext": [_text(label) for label in axis.ticks.values()]}
    return shown | ({"range": axis.limits} if axis.limits else {})


def _log_ticks(values: list[Values]) -> dict[str, Any]:
    """Plotly labels every digit of a decade, which crowds a narrow chart."""
    shown = np.concatenate(values).astype(float)
    low, high = np.log10(np.clip([np.nanmin(shown), np.nanmax(shown)], 1e-300, 1e300))
    if high - low < 0.8:
        return {"nticks": 4}
    steps = (1, 2, 5) if high - low < 2.2 else (1,)
    decades = range(int(low) - 3, int(high) + 4, 1 + int((high - low) / 6))
    return {"tickvals": [step * 10.0**decade for decade in decades for step in steps]}


def _trace(kind: str, **keys: Any) -> dict[str, Any]:
    """Plain keys, since plotly's own objects are checked at each change and copy."""
    return {"type": kind, **keys}


def _traces(series: Series, chart: Chart) -> list[dict[str, Any]]:
    x, y, colour = _values(series.x), _values(series.y), _colour(series.colour)
    common: dict[str, Any] = {"x": x, "y": y, "name": _text(series.name), "legendgroup": _text(series.name)}
    if series.labels is not None:
        across = "" if series.kind == "row_bars" else "%{x}: "
        common |= {"text": _values(series.labels), "hovertemplate": across + "%{text}"}
    if series.kind == "spans":
        assert series.low is not None
        common |= {"x": (series.x - series.low) / np.timedelta64(1, "ms"), "hovertemplate": "%{text}<extra></extra>"}
        edged = {"color": colour, "line": {"color": "white", "width": 1}}
        return [
            _trace("bar", **common, base=series.low.astype(str), orientation="h", marker=edged, textposition="none")
        ]
    if series.kind == "contours":
        lines = {"coloring": "none", "showlabels": True, "labelformat": ",.3~r", "labelfont": {"color": colour}}
        return [
            _trace(
                "contour", **common, z=series.z, contours=lines, ncontours=8, line={"color": colour}, showlegend=False
            )
        ]
    if series.kind == "paths":
        thin = {"color": _colour(series.colour, 0.55), "width": 1.1}
        return [_trace("scatter", **common, mode="lines+markers", line=thin, marker={"size": 3.5, "color": colour})]
    if series.kind == "area":
        fill = _colour(series.colour, 0.6)
        return [
            _trace(
                "scatter", **common, mode="lines", stackgroup="all", fillcolor=fill, line={"color": colour, "width": 1}
            )
        ]
    if series.kind in ("line", "dashed", "steps"):
        style = {"color": colour, "width": 2.2, "dash": "dash" if series.kind == "dashed" else "solid"}
        line = _trace(
            "scatter", **common, mode="lines", line=style | {"shape": "hv" if series.kind == "steps" else "linear"}
        )
        return [*_band(series), line]
    if series.low is not None and series.high is not None:
        along = "x" if chart.y.scale == "category" else "y"
        middle = getattr(series, along)
        up, down = np.maximum(series.high - middle, 0), np.maximum(middle - series.low, 0)
        common[f"error_{along}"] = {
            "array": up,
            "arrayminus": down,
            "color": _colour(-1) if series.kind == "bars" else colour,
            "thickness": 1.4,
            "width": 4,
        }
    if series.kind in ("bars", "row_bars"):
        orientation = "h" if series.kind == "row_bars" else "v"
        return [_trace("bar", **common, marker={"color": colour}, orientation=orientation, textposition="none")]
    small = len(series.x) > 100 and chart.y.scale != "category"
    symbol = {"points": "circle", "open_points": "circle-open", "diamonds": "diamond"}[series.kind]
    marker = {
        "color": colour,
        "size": 5 if small else 10 if series.kind == "diamonds" or len(series.x) == 1 else 8,
        "symbol": symbol,
    }
    return [_trace("scatter", **common, mode="markers", marker=marker)]


def _band(series: Series) -> list[dict[str, Any]]:
    if series.low is None or series.high is None:
        return []
    return [
        _trace(
            "scatter",
            x=np.concatenate([series.x, series.x[::-1]]),
            y=np.concatenate([series.low, series.high[::-1]]),
            mode="none",
            fill="toself",
            fillcolor=_colour(series.colour, 0.2),
            legendgroup=_text(series.name),
            showlegend=False,
            hoverinfo="skip",
        )
    ]


def _line(mark: Mark, panel: str) -> dict[str, Any]:
    other = "y" if mark.axis == "x" else "x"
    place = {f"{mark.axis}0": mark.at, f"{mark.axis}1": mark.at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"}
    return {"type": "line", "line": {"color": _colour(-1), "width": 1.5, "dash": "dot"}, "yref": panel, **place}


def _label(mark: Mark, axis: Axis) -> dict[str, Any]:
    at = np.log10(mark.at) if axis.scale == "log" else mark.at
    upright = {"x": at, "y": 0, "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    level = {"y": at, "x": 1, "xref": "paper", "xanchor": "right", "yanchor": "top"}
    return {"text": _text(mark.label), "showarrow": False, **(upright if mark.axis == "x" else level)}
