"""The comparison page's panel: which conditions matter."""

from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.panel import PanelContext, PanelForm
from engine.core.display.report import Axis, Chart, Mark, Report, Series
from engine.core.fit import Fit, named
from engine.methods.three_state import screening
from engine.methods.three_state.averaging import NEAR_BEST
from engine.methods.three_state.cautions import AFTER_SELECTION
from engine.methods.three_state.covariates import usable_columns, with_covariates
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.screening import Screen
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.views import differences
from engine.methods.three_state.views.effects import effects_chart, effects_of, entangled
from engine.methods.three_state.views.result_tables import SCREEN_COLUMNS

_MOST_CHARTED = 16

type Subsets = Mapping[str, tuple[ThreeStateSettings, Fit]]


def draw(context: PanelContext[ThreeStateSettings], form: PanelForm) -> None:
    """The answer once there is one; until then, the screen and the button that leads to it."""
    subsets = {
        name: (rival, fit)
        for name, (rival, fit) in context.rivals.items()
        if rival.screened and fit.has_uncertainty and not rival.average
    }
    if subsets:
        (usual,) = Counter(rival.effects for rival, _ in subsets.values()).most_common(1)
        subsets = {name: (rival, fit) for name, (rival, fit) in subsets.items() if rival.effects == usual[0]}
        _ranking(context, subsets, form)
        form = form.section("The screen that came first: keep more or fewer, or choose other columns")
    _screen(context, subsets, form)


def _screen(context: PanelContext[ThreeStateSettings], subsets: Subsets, form: PanelForm) -> None:
    data, settings = context.data, context.settings
    top, (left, middle), rest = form.columns(1)[0], form.columns(2), form.columns(1)[0]
    spare, before = list(data.tables["inspections"].others), screening.offered(data, settings)
    choosing = rest.section("Leave columns out") if not subsets else rest
    left_out = [name for name in spare if name not in before]
    why = "Leave out anything that is a result of wear, or that is not known for the assets in service."
    left_out = choosing.choices("left_out", "Columns to leave out", {name: name for name in spare}, left_out, why)
    columns = [name for name in spare if name not in left_out]
    key = screening.screen_key(data, settings, columns)
    if (screen := top.wait(key, partial(screening.screen, data, settings, columns))) is None:
        return
    if len(screen.names) == 1:
        top.report(
            Report("No column is left that could change life.", points=tuple(note.text for note in screen.notes))
        )
        return
    tried = {name for rival, _ in subsets.values() for name in rival.covariates}
    same = [size for size in range(1, len(screen.best) + 1) if subsets and set(screen.kept(size)) == tried]
    start = screen.elbow if screen.elbow in same or not same else same[-1]
    why = "It starts at the elbow of the curve. A condition is kept if it is in any best combination up to this size."
    elbow = middle.slider(
        f"elbow:{columns}", "How many conditions to keep, counting age", start, 1, len(screen.best), why
    )
    kept = screen.kept(elbow)
    outcome = f"keeps {wording.listing(kept)}" if kept else "keeps age alone"
    answer = (
        f"A quick screen of {screen.models:,} combinations of age and "
        f"{wording.count(len(screen.names) - 1, 'condition')} {outcome}."
    )
    if not subsets:
        top.answer(answer)
    top.report(Report(answer if subsets else "", points=tuple(note.text for note in screen.notes)))
    left.report(Report("", charts=(_r2_chart(screen, elbow),)))
    if subsets:
        top.text(differences.of_the_screen(kept, tried, subsets[near_best(ranked(subsets))["model"].iloc[0]][0]))
    if elbow == screen.elbow > screen.bend:
        middle.text(
            f"The curve bends at {screen.bend}, but the conditions up to {elbow} each add far more than chance."
        )
    tries = "every subset of those is"
    if held := screen.held(elbow):
        tries = f"every subset of the weakest {screening.MOST_VARIED}, always with {wording.listing(held)}, is"
    middle.text(f"Next, {tries} fitted as a full model and ranked. Fits are saved, so a cancelled run resumes.")
    models = wording.count(len(screen.subsets(elbow)), "model")
    if middle.button("select", f"Fit and rank {models}", primary=not subsets):
        estimator = settings.estimator if settings.estimator == "nuts" else "bayes"
        searching = with_covariates(settings, columns, ()).changed(
            estimator=estimator, select=True, elbow=elbow, average=True
        )
        form.use(searching)
    middle.table("screening", screen.table, SCREEN_COLUMNS)


def _r2_chart(screen: Screen, elbow: int) -> Chart:
    table = screen.table
    size, labels = table["size"].to_numpy(), (table["subset"] + table["r2"].map(" (R² {:.3f})".format)).to_numpy(object)
    return Chart(
        "What each further condition adds",
        "Each dot is the best combination of its size. Past the elbow, more add little. The measure is the "
        "Cragg-Uhler R² of an ordinal regression.",
        Axis("Conditions, counting age", ticks={tick: str(tick) for tick in size[:: 1 + len(size) // 16]}),
        Axis("How well they explain the grades (0 to 1)"),
        (
            Series("line", "", size, screen.r2),
            Series("points", "", size[:elbow], screen.r2[:elbow], labels=labels[:elbow]),
            Series("open_points", "", size[elbow:], screen.r2[elbow:], labels=labels[elbow:]),
        ),
        (Mark("x", elbow, "Elbow"),),
    )


def ranked(subsets: Subsets) -> pd.DataFrame:
    """The fitted subsets by LPML, the best first."""
    rows = [
        (
            name,
            ", ".join(rival.covariates) or "Age alone",
            len(rival.covariates),
            fit.scores.lpml,
            named(fit.estimates, "lpml_error").estimate,
            fit.scores.loo,
            fit.diagnostics.converged and not fit.scores.contradicted,
        )
        for name, (rival, fit) in subsets.items()
    ]
    table = pd.DataFrame(rows, columns=["model", "subset", "size", "lpml", "lpml_error", "loo", "passes"])
    table["subset"] = table["subset"].mask(table["subset"].duplicated(keep=False), table["model"])
    return table.sort_values("lpml", ascending=False, ignore_index=True)


def near_best(table: pd.DataFrame) -> pd.DataFrame:
    """Of those that pass their checks, if any do, the ones that cannot be told from the best; the best first."""
    table = table[table["passes"]] if table["passes"].any() else table
    best = table.iloc[0]
    return table[
        best["lpml"] - table["lpml"] <= np.fmax(NEAR_BEST, 2 * np.hypot(best["lpml_error"], table["lpml_error"]))
    ]


def _ranking(context: PanelContext[ThreeStateSettings], subsets: Subsets, form: PanelForm) -> None:
    table = ranked(subsets)
    near = near_best(table)
    (settings, fit), lean = subsets[near["model"].iloc[0]], near.sort_values("size", kind="stable").iloc[0]
    fitted, leaner = Fitted.before(context.data, settings).after(fit), subsets[lean["model"]][0]
    effects, close = effects_of(fitted, fit), [set(subsets[name][0].covariates) for name in near["model"]]
    points = [effect.sentence for effect in effects]
    if unsure := [name for name in settings.screened if 0 < sum(name in subset for subset in close) < len(close)]:
        points.append(
            f"Models with and without {wording.listing(unsure)} predict alike, so the records cannot settle "
            f"{'it' if len(unsure) == 1 else 'those'}."
        )
    points += differences.of_effects(effects, unsure)
    points += differences.of_the_ranking(context, table, near)
    if fit.scores.contradicted:
        points.append("The records contradict even the best of these models, so treat its dates with caution.")
    if fitted.table:
        every, _ = usable_columns(fitted.table, settings, screening.offered(context.data, settings))
        points += entangled(every.owners, every.matrix, settings.covariates)
    answer = f"The grades are best predicted by {wording.listing(['age', *settings.covariates], 8)}."
    form.answer(answer if settings.covariates else "No condition predicts the grades better than age alone.")
    form.report(Report("", points=(*points, AFTER_SELECTION)))
    if leaner != settings:
        fewer = wording.listing(["age", *leaner.covariates], 8)
        form.text(f"Fewer things to track: a model of just {fewer} predicts as well, for any practical purpose.")
    offer = leaner if context.settings == settings or context.settings.average else settings
    is_in_use = offer == context.settings or (context.settings.average and len(near) == 1)
    if not is_in_use and form.button("use", f"Plan with {wording.listing(['age', *offer.covariates], 8)}"):
        form.use(offer)
    form.report(Report("", charts=(_lpml_chart(table), *([effects_chart(effects)] if effects else []))))
    columns = {"subset": ("Conditions", "text"), "standing": ("Standing", "text"), "lpml": ("LPML", "tenths")}
    columns |= {"lpml_error": ("Its noise", "thousandths"), "loo": ("LOO", "tenths")}
    standing = np.select(
        [table["model"] == near["model"].iloc[0], table["model"].isin(near["model"]), ~table["passes"]],
        ["Best", "Near the best", "Fails its checks"],
        "Further behind",
    )
    form.table("subsets", table.drop(columns="passes").assign(standing=standing), columns)
    form.text(differences.OF_STANDINGS)


def _lpml_chart(table: pd.DataFrame) -> Chart:
    shown = table.head(_MOST_CHARTED)
    names, lpml, error = shown["subset"].to_numpy(object), shown["lpml"].to_numpy(), 2 * shown["lpml_error"].to_numpy()
    return Chart(
        "How well each subset predicts",
        "Further right is better, and a gap under 2 does not matter. LPML and LOO are two ways to work out the "
        "score; whiskers show the noise in the first.",
        Axis("Score on grades that the model has not seen"),
        Axis("", "category"),
        (
            Series("points", "LPML", lpml, names, 0, lpml - error, lpml + error),
            Series("open_points", "LOO", shown["loo"].to_numpy(), names, 1),
        ),
    )
