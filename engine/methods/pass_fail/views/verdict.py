"""The lower limit in a sentence, and the prior, the trials and the posterior in one picture."""

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.chances import fine_percent
from engine.core.display.headlines import range_of
from engine.core.display.report import Axis, Chart, Headline, Mark, Report, Series
from engine.core.fit import Fit, named
from engine.methods.pass_fail.analysis import Analysis, analyse
from engine.methods.pass_fail.evidence import Tallies, ballot, prior_name
from engine.methods.pass_fail.fitting import STATE_LABELS
from engine.methods.pass_fail.posterior import Posterior
from engine.methods.pass_fail.priors import level_prior
from engine.methods.pass_fail.settings import PRIORS, PassFailSettings

_MOST_DRAWN = 20


def describe(data: Dataset) -> Report:
    """What the tables hold."""
    sentences, charts = [], []
    if "trials" in data.tables:
        tallies = Tallies.of(data)
        items = f" in {wording.count(len(tallies), 'test item')}" if len(tallies) > len(tallies.starts) else ""
        past = f" The history adds {wording.count(tallies.past.sum(), 'trial')}." if tallies.past.any() else ""
        sentences.append(
            f"{wording.count(tallies.trials.sum(), 'field trial')} of {wording.count(len(tallies.starts), 'component')}"
            f"{items}, with {wording.count(tallies.failures.sum(), 'failure')}.{past}"
        )
        if tallies.trials.any() and len(tallies) > 1:
            charts.append(_outcomes_chart(tallies))
    for name, one, many in (
        ("experts", "expert's range", "experts' ranges"),
        ("votes", "vote", "votes"),
        ("states", "unit with known states", "units with known states"),
    ):
        sentences += [f"{wording.count(len(data.tables[name]), one, many)}."] if name in data.tables else []
    if table := data.tables.get("assets"):
        sentences.append(f"{wording.count(table.floats('count').sum(), 'asset')} in service.")
    return Report(" ".join(sentences), charts=tuple(charts))


def _outcomes_chart(tallies: Tallies) -> Chart:
    shown = tallies[np.argsort(-tallies.trials, kind="stable")[:_MOST_DRAWN]]
    bars = tuple(
        Series("row_bars", name, counts, shown.names, colour)
        for name, counts, colour in zip(
            ("Passed", "Potential failure", "Failed"), shown.field.T, (0, 4, 1), strict=True
        )
        if counts.any()
    )
    caption = f"The {len(shown)} most tried of {len(tallies):,}." if len(shown) < len(tallies) else ""
    return Chart("Field trials", caption, Axis("Trials", "whole"), Axis("", "category"), bars)


def weakest(analysis: Analysis) -> int:
    """Of the components with trials, the one with the lowest limit."""
    return int(analysis.on_limits.reliability[: len(analysis.tallies.starts), 0].argmin())


def limit_sentence(analysis: Analysis, unit: int) -> str:
    """The lower limit of a component with trials, in a sentence."""
    return (
        f"With {fine_percent(analysis.settings.confidence)} confidence, {analysis.names[unit]} works on at least "
        f"{fine_percent(analysis.on_limits.reliability[unit, 0], down=True)} of demands."
    )


def system_report(fit: Fit) -> Report:
    """The system's three states."""
    rows = {state: named(fit.estimates, f"system_{state}") for state in STATE_LABELS}
    safe, potential, failed = (fine_percent(row.estimate) for row in rows.values())

    why = {"potential": "It still works, with a fault on its way."}
    strictly = 1 - fit.estimate("system_reliability").estimate
    caution = (
        "Here a failure of a unit's weakest test item counts as a potential failure. If it stops the unit, the system "
        f"fails with {fine_percent(strictly)}."
    )
    return Report(
        f"The system is safe with a chance of {safe}, in potential failure with {potential}, and failed with {failed}.",
        tuple(
            Headline(
                f"System: {STATE_LABELS[state].lower()}",
                fine_percent(row.estimate),
                range_of(row.low, row.high, fine_percent),
                why.get(state, ""),
            )
            for state, row in rows.items()
        ),
        (caution,) if fine_percent(strictly) != failed else (),
    )


def to_inspect(analysis: Analysis) -> list[str]:
    """The unit most likely to be in potential failure, if any can be."""
    table, system = analysis.components, analysis.settings.diagram
    table = table[table["component"].isin(list(system.units))] if system else table
    row = table.loc[table["potential"].idxmax()]
    if row["potential"] < 1e-12:
        return []
    track = f' Track its item "{row["item_to_track"]}".' if row["item_to_track"] else ""
    basis = " on its lower limits" if np.isfinite(row["trials"]) else ""
    return [
        f"Inspect {row['component']} more: it is the most likely to be in potential failure "
        f"({fine_percent(row['potential'])}{basis}).{track}"
    ]


def component_headlines(analysis: Analysis, unit: int) -> tuple[Headline, ...]:
    """The headline figures of a component with trials."""
    row, settings = analysis.components.iloc[unit], analysis.settings
    of_item = f"Of the item {row['item_to_track']}" if row["item_to_track"] else ""
    figures = [
        Headline(
            "Lower limit",
            fine_percent(row["lower_limit"], down=True),
            f"At {fine_percent(settings.confidence)} confidence",
            "The least share of demands that the evidence lets you claim it meets.",
        ),
        Headline("Best estimate", fine_percent(row["estimate"]), "That the next demand is met"),
        Headline("Field trials passed", f"{row['successes']:,.0f} of {row['trials']:,.0f}", of_item),
    ]
    if np.isfinite(row["history_weight"]):
        before, why = (
            f"Was {wording.percent(settings.inheritance)}",
            "How far the history applies, given the field trials.",
        )
        figures.append(Headline("Weight the history kept", wording.percent(row["history_weight"]), before, why))
    return tuple(figures)


def explain(fit: Fit, data: Dataset, settings: PassFailSettings) -> Report:
    """A system's states come first; else the component with the lowest limit."""
    analysis = analyse(data, settings)
    points = to_inspect(analysis)
    if not len(analysis.tallies):
        failed = analysis.best.failed[:, 0]
        worst = (
            f"{analysis.names[failed.argmax()]} is the unit most likely to have failed ({fine_percent(failed.max())})."
        )
        report = system_report(fit) if settings.system else Report(worst)
        return Report(report.answer, report.headlines, tuple(points))
    unit, components = weakest(analysis), len(analysis.tallies.starts)
    answer = limit_sentence(analysis, unit)
    if components > 1:
        answer += f" That is the lowest of {components:,} components."
    if prior_name(data, settings) == "delphi" and np.isfinite((panel := ballot(data, settings)).trust):
        points.append(panel.sentence)
    charts = (*([_limits_chart(analysis)] if components > 1 else []), belief_chart(analysis, analysis.tracked[unit]))
    if settings.system:
        report = system_report(fit)
        return Report(report.answer, report.headlines, (*report.points, answer, *points), charts)
    return Report(answer, component_headlines(analysis, unit), tuple(points), charts)


def belief_chart(analysis: Analysis, item: int) -> Chart:
    """Prior, trials and posterior as densities, over the reliabilities that the last two allow."""
    rows, none = np.array([item]), np.zeros(1)
    prior, tally = analysis.posterior.prior[rows], analysis.tallies[rows]
    after = Posterior(prior, tally.successes, tally.failures)
    alone = Posterior(level_prior("unknown", none, none), tally.successes, tally.failures)
    shares = (np.arange(60) + 0.5) / 60
    low = max(1.1 * min(posterior.quantile(0.005)[0] for posterior in (after, alone)) - 0.1, 0)
    high = min(2 * max(posterior.quantile(0.995)[0] for posterior in (after, alone)) - low, 1)
    ends = low + (high - low) * np.array([0.002, 0.998])
    grid = np.r_[np.linspace(ends[0], ends[1], 240), [after.quantile(share)[0] for share in shares[::3]]]
    grid = np.unique(np.clip(grid, *ends))
    curves = [Series("line", "Both together", grid, after.density(grid)[0], 0)]
    if tally.trials[0]:
        curves.insert(0, Series("line", "Field trials alone", grid, alone.density(grid)[0], 4))
    # A density that has no top at 100% would flatten the others.
    top = 1.15 * max(curve.y[grid <= low + 0.985 * (high - low)].max() for curve in curves)
    curves.insert(0, Series("dashed", "Known before (the prior)", grid, prior.heights(grid)[0], -1))
    limit, flat = analysis.limits[item], (", which adds nothing to the trials" if analysis.prior == "unknown" else "")
    return Chart(
        f"What is known of {tally.names[0]}",
        f'Where a curve is high, that reliability is likely. The prior is "{PRIORS[analysis.prior]}"{flat}. '
        f"{fine_percent(analysis.settings.confidence)} of the curve for both lies above the lower limit.",
        Axis("Reliability per demand (%)", limits=(100 * low, 100 * high)),
        Axis("Chance per percentage point", limits=(0, top / 100)),
        tuple(Series(curve.kind, curve.name, 100 * curve.x, curve.y / 100, curve.colour) for curve in curves),
        (Mark("x", 100 * limit, f"Lower limit {fine_percent(limit, down=True)}"),),
    )


def _limits_chart(analysis: Analysis) -> Chart:
    whole = analysis.components.dropna(subset="trials")
    table = whole.nsmallest(_MOST_DRAWN, "lower_limit")
    names = table["component"].to_numpy(dtype=object)
    return Chart(
        "Each component's reliability",
        (f"The {len(table)} lowest limits of {len(whole):,}. " if len(table) < len(whole) else "")
        + "A wide gap means that the evidence is thin.",
        Axis("Reliability per demand", "percent"),
        Axis("", "category"),
        (
            Series("diamonds", "Lower limit", table["lower_limit"].to_numpy(), names, 0),
            Series("open_points", "Best estimate", table["estimate"].to_numpy(), names, -1),
        ),
    )
