"""The controls for a life model's settings, and the models worth comparing with it."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.stresses import Stress, build_design
from engine.core.data.tables import Dataset, Table
from engine.core.display.estimators import ask_estimator, in_a_name, place_for_parameters
from engine.core.display.form import Form
from engine.core.display.stress_form import ask_stresses
from engine.core.errors import InputError
from engine.methods.life.families import FAMILIES
from engine.methods.life.lives import Lives
from engine.methods.life.recurrent import controls as beyond
from engine.methods.life.recurrent.extras import STATED, can_state
from engine.methods.life.settings import EngineersPrior, LifeSettings
from engine.methods.life.signs.findings import hints

_DISTRIBUTIONS = {name: family.title for name, family in FAMILIES.items()}
_EXPOSURES = {"cumulative": "Cumulative exposure (recommended)", "paper": "The formula of Leoni et al."}
_PRIORS = {
    "default": "None: let the records decide",
    "engineer": "An engineer's ranges",
    "paper": "The priors of Leoni et al.",
}
_PARAMETER_HELP = {
    "shape": "1 is random failure; 2 to 4 is ordinary wear; higher means that lives are more alike.",
    "sigma": "The standard deviation of life; for the lognormal, of its logarithm.",
    "scale": "Weibull: the age by which 63% have failed. Lognormal and log-logistic: half. Exponential: the MTBF.",
    "b10": "The age by which 10% have failed, as makers often state it.",
    "asset_spread": "The standard deviation of the assets' failure rates, over their mean.",
    "early_share": "Between 0 and 1.",
    "early_shape": "The Weibull shape of the parts that fail early.",
    "early_scale": "The age by which 63% of the parts that fail early have failed.",
    "life_ratio": "0.5 if parts fitted since the change last half as long.",
    "intercept": "The scale, or its logarithm, when every condition's term is zero.",
}


def label(settings: LifeSettings) -> str:
    """A model's name, such as "Weibull with pressure and medium"."""
    laws = {"quadratic": " (curved)", "power": " (power law)", "arrhenius": " (Arrhenius)"}
    terms = [name + laws.get(stress.law, "") for name, stress in settings.stresses.items()]
    terms += [f"{first} × {second}" for first, second in settings.interactions]
    text = FAMILIES[settings.distribution].title + (f" with {wording.listing(terms)}" if terms else "")
    extras = [*beyond.in_a_name(settings), *in_a_name(settings.estimator)]
    if settings.estimator != "given" and settings.parameters:
        extras.append(f"{wording.listing(settings.parameters)} fixed")
    if settings.estimator in ("bayes", "nuts") and settings.priors != "default":
        extras.append("the paper's priors" if settings.priors == "paper" else "engineer's ranges")
    if settings.exposure == "paper":
        extras.append("the paper's exposure")
    return ", ".join([text, *extras])


def edit(form: Form, settings: LifeSettings, data: Dataset) -> LifeSettings:
    """Ask for every setting, the usual ones first."""
    table = _table_of_conditions(data)
    left, middle, right = form.columns(3)
    why = "Weibull suits most mechanical wear. The comparison page tries them all."
    distribution = left.choice("distribution", "Distribution of life", _DISTRIBUTIONS, settings.distribution, why)
    offered = {name: name for name in (table.others if table else ())}
    in_use = [name for name in settings.stresses if table is None or table.find(name)]
    options = offered | {name: name for name in in_use}
    why = "Further columns of your records, such as pressure, temperature or medium."
    named = middle.choices("stresses", "Conditions that change life", options, in_use, why)
    can_learn = "lives" in data.tables or ("history" in data.tables and not data.obstacle)
    estimator = ask_estimator(right, settings.estimator, can_learn)
    stresses, interactions = ask_stresses(form, named, settings, data, table)
    draft = settings.changed(
        distribution=distribution, estimator=estimator, stresses=stresses, interactions=interactions
    )
    if "sensors" in data.tables:
        why = (
            "Cumulative exposure adds up the wear done at each load. The other is there to reproduce that paper, "
            "and can miss an overloaded part."
        )
        draft = draft.changed(
            exposure=form.choice("exposure", "How changing conditions add up", _EXPOSURES, settings.exposure, why)
        )
    draft = beyond.ask(form, draft, data)
    if estimator in ("bayes", "nuts"):
        known = form.section("What you already know", opened=settings.priors != "default")
        draft = draft.changed(priors=_priors(known, settings, data.unit))
    form = place_for_parameters(form, estimator, bool(settings.parameters))
    return draft.changed(parameters=_parameters(form, draft, data))


def _table_of_conditions(data: Dataset) -> Table | None:
    return data.tables.get("lives") or data.tables.get("sensors") or data.tables.get("assets")


def _with_levels(data: Dataset, settings: LifeSettings) -> Table | None:
    """With no records, the assets say which levels a category has, and so which coefficients to ask for."""
    return data.tables.get("assets") if any(stress.law == "category" for stress in settings.stresses.values()) else None


def _priors(form: Form, settings: LifeSettings, unit: str) -> Any:
    ranges = settings.priors if isinstance(settings.priors, EngineersPrior) else EngineersPrior()
    now = settings.priors if isinstance(settings.priors, str) else "engineer"
    why = "With few failures, a range from the maker or from similar parts steadies the answer."
    if (kind := form.choice("priors", "Prior knowledge", _PRIORS, now, why)) != "engineer":
        return kind
    form.text("Give ranges that you are 90% sure of. Leave a pair empty if you do not know.")
    cells = form.columns(5)

    def pair(key: str, title: str, forms: Sequence[Form], ends: tuple[float, float] | None, why: str) -> Any:
        values = [
            cell.number(f"{key}:{word}", f"{title}, {word}", end, why)
            for cell, word, end in zip(forms, ("from", "to"), ends or (None, None), strict=True)
        ]
        return None if values == [None, None] else values

    shape = pair("shape", "Weibull shape", cells[:2], ranges.shape, "1 is random failure; 2 to 4 is ordinary wear.")
    life = pair("life", f"B-life ({unit})", cells[2:4], ranges.b_life, "At the usual conditions.")
    percent = cells[4].number("percent", "Share failed by then (%)", ranges.b_percent, "10 for the B10 life.")
    if None in (shape or ()) or None in (life or ()):
        raise InputError("A range needs both of its ends. Fill in the other one, or empty both.")
    return {"shape": shape, "b_life": life, "b_percent": percent or 10}


def _parameters(form: Form, draft: LifeSettings, data: Dataset) -> dict[str, float]:
    family = FAMILIES[draft.distribution]
    titles = {family.spread: wording.capital(family.spread)} if family.spread else {}
    titles["scale"] = f"{'Scale' if family.in_logs else 'Mean life'} at usual conditions ({data.unit})"
    titles["b10"] = f"Or the B10 life ({data.unit})"
    if draft.stresses or "intercept" in draft.parameters:
        titles["intercept"] = "Or the intercept"
    titles |= {
        name: f"Coefficient of {name}"
        for name in build_design(draft, data.tables.get("lives") or _with_levels(data, draft))[0].names
    }
    titles |= {name: STATED[name] + (f" ({data.unit})" if name == "early_scale" else "") for name in can_state(draft)}
    cells, empty = form.columns(3), "" if draft.estimator == "given" else "Estimated"
    values = {
        name: cells[index % 3].number(
            f"fixed:{draft.distribution}:{name}",
            title,
            draft.parameters.get(name),
            _PARAMETER_HELP.get(
                name, "What one more unit of it adds to life, or to the logarithm of life. Below 0 shortens it."
            ),
            empty,
        )
        for index, (name, title) in enumerate(titles.items())
    }
    return {name: value for name, value in values.items() if value is not None}


def rivals(form: Form, settings: LifeSettings, data: Dataset) -> list[LifeSettings]:
    """Every chosen distribution with every sensible set of the chosen conditions, and what the records hint at."""
    table = data.tables.get("lives")
    if table is None:
        raise InputError("Models are compared on failure records, and this study has none. Add them on the data page.")
    known = _usable_columns(table, data.tables.get("assets")) | settings.stresses
    left, right = form.columns(2)
    why = "Each is another pattern of failures over age. Leave them all in, unless you know that one cannot apply."
    distributions = left.choices("distributions", "Distributions to try", _DISTRIBUTIONS, list(_DISTRIBUTIONS), why)
    why = "Each distribution is tried with all of these, with each one left out, and with none."
    first = list(dict.fromkeys([*settings.stresses, *known]))[: max(3, len(settings.stresses))]
    tried = right.choices("conditions", "Conditions to try", {name: name for name in known}, first, why)

    in_use = [name for name in tried if name in settings.stresses]
    sets = [in_use, tried, *([name for name in tried if name != out] for out in tried), []]
    given = settings.estimator == "given"
    models = []
    for names, distribution in itertools.product(dict.fromkeys(map(tuple, sets)), distributions):
        if not (settings.is_one_renewal_process or FAMILIES[distribution].in_logs):
            continue
        same = distribution == settings.distribution and set(names) == set(settings.stresses)
        knowledge = settings.priors
        if isinstance(knowledge, EngineersPrior) and set(names) != set(settings.stresses):
            knowledge = knowledge.changed(b_life=knowledge.b_life if names else None)
        models.append(
            settings.changed(
                estimator="bayes",
                distribution=distribution,
                priors=knowledge if knowledge != "paper" or distribution == "normal" else "default",
                stresses={name: known[name] for name in names},
                interactions=[pair for pair in settings.interactions if set(pair) <= set(names)],
                parameters=settings.parameters if same and not given else {},
            )
        )
    return models + beyond.worth_trying(settings, hints(data, settings))


def _usable_columns(table: Table, fleet: Table | None) -> dict[str, Stress]:
    """Complete columns that vary, are known for the fleet too, and do not merely record how a life ended."""
    failed = Lives.of(table).failed
    usable: dict[str, Stress] = {}
    for name, column in table.others.items():
        theirs = fleet.find(name) if fleet else column
        if theirs is None or column.unsettled or "" in column.text or "" in theirs.text:
            continue
        levels = len(set(column.text))
        gives_away = 0 < failed.sum() < len(failed) and pd.Series(failed).groupby(column.text).nunique().max() == 1
        if levels < 2 or (gives_away and levels <= len(failed) / 2):
            continue
        if np.isfinite(column.numbers).all() and np.isfinite(theirs.numbers).all():
            is_row_number = levels == len(table) and bool((np.diff(column.numbers) == 1).all())
            usable |= {} if is_row_number else {name: Stress(law="linear")}
        elif levels <= min(8, len(table) / 3) and set(theirs.text) <= set(column.text):
            usable[name] = Stress(law="category")
    return usable
