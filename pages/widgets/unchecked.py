"""A figure for Streamlit that plotly neither checks nor copies. That would take four times as long as sending it."""

import base64
from functools import cache
from typing import Any

import numpy as np
import plotly.graph_objects as go


class Unchecked(go.Figure):  # type: ignore[misc]
    """Streamlit only asks a figure for `to_dict`. The tests put every kind of chart through plotly's checks."""

    def __init__(self, keys: dict[str, Any]) -> None:
        self._keys = keys

    def to_dict(self) -> dict[str, Any]:
        """The keys, with Streamlit's template."""
        traces = [{key: _packed(value) for key, value in trace.items()} for trace in self._keys["data"]]
        return {"data": traces, "layout": self._keys["layout"] | {"template": _template()}}


@cache
def _template() -> dict[str, Any]:
    """Streamlit makes its own the default. No chart here has the other kinds of trace."""
    template = go.Figure().to_dict()["layout"]["template"]
    return template | {"data": {kind: template["data"].get(kind, []) for kind in ("scatter", "bar", "contour")}}


def _packed(value: Any) -> Any:
    """Numbers as plotly's typed arrays, which are far quicker to write than digits."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu" or not value.size:
        return value
    packed = {"dtype": "f8", "bdata": base64.b64encode(value.astype("<f8").tobytes()).decode()}
    return packed | ({"shape": ", ".join(map(str, value.shape))} if value.ndim > 1 else {})
