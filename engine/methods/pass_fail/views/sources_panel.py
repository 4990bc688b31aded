"""The fitting page's panel on what the history and the experts each add to the field trials."""

import numpy as np

from engine.core.display.chances import fine_percent
from engine.core.display.panel import PanelForm
from engine.core.display.report import Axis, Chart, Report, Series
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.views.verdict import weakest

_STEPS = {
    "trials_alone": "Field trials alone",
    "with_history": "With the history",
    "with_experts": "With the experts",
    "with_both": "With both",
}
_NOTICED = 1e-3


def sources(analysis: Analysis, form: PanelForm) -> None:
    """The weakest component in words and as a chart, then every component in a table."""
    row = analysis.sources.iloc[weakest(analysis)]
    limits = row[list(_STEPS)].to_numpy(dtype=float)
    alone, history, experts, both = (fine_percent(limit, down=True) for limit in limits)
    answer = (
        f"The field trials alone give {row['component']} a lower limit of {alone}. With the history it is {history}, "
        f"with the experts {experts}, and with both {both}."
    )
    cautions = ["If the experts drew on this same history, it counts twice. Then use only one of the two."]
    if row["with_both"] < row["with_history"] - _NOTICED:
        cautions.insert(0, "With both, the history shares its weight with the experts, so it lifts the limit less.")
    points = Series("diamonds", "", limits, np.array(list(_STEPS.values()), dtype=object))
    caption = f"At {fine_percent(analysis.settings.confidence)} confidence."
    across, up = Axis("Lower limit", "percent"), Axis("", "category")
    form.report(
        Report(
            answer,
            points=tuple(cautions),
            charts=(Chart("The lower limit, by source", caption, across, up, (points,)),),
        )
    )
    columns = {name: (title, "limit") for name, title in _STEPS.items()}
    form.table("sources", analysis.sources, {"component": ("Component", "text"), **columns})
