"""Asking for the settings."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.core import wording
from engine.core.data.stresses import MOST_LEVELS, level_key
from engine.core.data.tables import Dataset, Table
from engine.core.display.estimators import ask_estimator, place_for_parameters
from engine.core.display.form import Form
from engine.core.display.report import Axis
from engine.core.display.stress_form import USUAL_HELP
from engine.core.errors import InputError
from engine.methods.three_state.density import anchor_ages
from engine.methods.three_state.fitted import WHILE, Fitted
from engine.methods.three_state.priors import implied_stays
from engine.methods.three_state.settings import Priors, Stay, ThreeStateSettings
from engine.methods.three_state.tables.looks import learnt_from
from engine.methods.three_state.views import charts

_NO_YES = {"no": "No", "yes": "Yes"}


def edit(form: Form, settings: ThreeStateSettings, data: Dataset) -> ThreeStateSettings:
    """The usual questions first, and the rest one click deeper."""
    records = data.tables.get("inspections")
    source = records or data.tables.get("assets")
    left, middle, right = form.columns(3)
    columns = {name: name for name in (*(source.others if source else ()), *settings.covariates)}
    why = "Not sure? The comparison page can find them for you."
    covariates = left.choices("covariates", "Conditions that change life", columns, settings.covariates, why)
    draft: dict[str, Any] = {"estimator": ask_estimator(right, settings.estimator, bool(records))}
    draft |= {"covariates": covariates, "select": False, "elbow": 0, "parameters": {}}
    draft["screened"] = settings.screened if set(covariates) == set(settings.covariates) else ()
    if records:
        why = "If so, inspected parts only inform the fit, and the plan is for the table of assets in service."
        answer = "yes" if settings.destructive else "no"
        draft["destructive"] = (
            middle.choice("destructive", "Inspection destroys the part", _NO_YES, answer, why) == "yes"
        )
        names = records.texts("asset")[records.texts("asset") != ""]
        if not draft["destructive"] and len(set(names)) < len(names):
            why = "All of them say the most. Of single ones the first is safer, since a bad grade often ends the looks."
            looks = {"all": "All its inspections", "first": "Its first inspection", "latest": "Its latest inspection"}
            draft["look"] = left.choice("look", "Of a part seen more than once, fit to", looks, settings.look, why)
    if covariates:
        why = "A load may bring on wear and yet do little once it shows. The comparison page tests that."
        ways = {"shared": "Sound and degraded parts alike", "per_stay": "Sound and degraded parts differently"}
        draft["effects"] = right.choice("effects", "The conditions act on", ways, settings.effects, why)
    is_sampled = draft["estimator"] in ("bayes", "nuts")
    draft["average"] = settings.average and is_sampled and set(covariates) == set(settings.covariates)
    draft |= _conditions(form, covariates, settings, source)
    if is_sampled:
        section = form.section("What you already know", opened=settings.priors != Priors())
        draft["priors"] = _priors(section, settings.priors, learnt_from(data, settings.changed(**draft)), data.unit)
    plain = settings.changed(**draft)
    if records:
        terms = Fitted.before(data, plain).covariates.design.names
    else:
        terms = [term for name in covariates for term in _known_terms(name, plain, source)]
    place = place_for_parameters(form, draft["estimator"], bool(settings.parameters))
    return plain.changed(parameters=_parameters(place, settings, terms, plain.endings, data.unit))


def _known_terms(name: str, settings: ThreeStateSettings, assets: Table | None) -> list[str]:
    """With no inspections, a category's values are those of the assets."""
    column = assets.find(name) if assets else None
    if column is None:
        return sorted({settings.term_of(key) for key in settings.parameters if key.startswith(f"{name}[")}) or [name]
    if column.is_numeric and name not in settings.categories:
        return [name]
    if (usual := settings.use.get(name)) is None:
        raise InputError(f'Choose the usual "{name}" under the usual conditions: effects are measured against it.')
    levels = {level_key(level): level for level in sorted(set(column.text) - {""})[:MOST_LEVELS]}
    return [f"{name}[{level}]" for key, level in levels.items() if key != level_key(str(usual))]


def _conditions(form: Form, names: list[str], settings: ThreeStateSettings, table: Table | None) -> dict[str, Any]:
    """The `use` and `categories` keys. What was said of other columns is kept for a selection."""
    use = {name: value for name, value in settings.use.items() if table and table.find(name)}
    categories = [name for name in settings.categories if table and table.find(name)]
    if not names or table is None:
        return {"use": use, "categories": categories}
    form = form.section("The usual conditions")
    columns = {name: table.column(name) for name in names if table.find(name)}
    form.text("Headline figures and an expert's view are for these values, as is any asset that gives none of its own.")
    coded = {
        name: name
        for name, column in columns.items()
        if column.is_numeric and len(column.words.distinct) <= MOST_LEVELS
    }
    if coded:
        ticked = [name for name in categories if name in coded]
        ticked = form.choices("categories", "Numbers that are only labels", coded, ticked, "Such as a supplier code.")
        categories = [name for name in categories if name not in coded] + ticked
    for (name, column), place in zip(columns.items(), _four_to_a_row(form), strict=False):
        stated = use.pop(name, None)
        if column.is_numeric and name not in categories:
            number = stated if isinstance(stated, float) else None
            value = place.number(f"use:{name}", f"Usual {name}", number, USUAL_HELP, "The middle of the records")
            use |= {} if value is None else {name: value}
            continue
        word = f"{stated:.15g}" if isinstance(stated, float) else stated or ""
        levels = {level: level for level in sorted({*column.text, word} - {""})[:MOST_LEVELS]}
        if level := place.choice(f"level:{name}", f"Usual {name}", {"": "The most common"} | levels, word, USUAL_HELP):
            use[name] = level
    return {"use": use, "categories": categories}


def _quantiles(form: Form, name: str, stay: Stay | None, labels: tuple[str, str]) -> list[float | None]:
    before = (stay.b10, stay.b50) if stay else (None, None)
    asked = enumerate(zip(labels, before, strict=True))
    why = "Your best guess, from experience or the maker. Give both figures in this column, or neither."
    return [form.number(f"{name}:{index}", label, value, why, "No view") for index, (label, value) in asked]


def _stay(name: str, b10: float | None, b50: float | None) -> Stay | None:
    if (b10 is None) != (b50 is None):
        raise InputError(f"Give both of the expert's figures for how long parts stay {name}, or neither.")
    return None if b10 is None else Stay.checked({"b10": b10, "b50": b50}, f"How long parts stay {name}")


def _priors(form: Form, priors: Priors, table: Table | None, unit: str) -> Priors:
    form.text("For a part at the usual conditions. With few failures on record, the middle two figures matter most.")
    left, middle, right = form.columns(3)
    why = "As many parts watched from start to end. 1 is a hunch, 3 is fair experience and 10 is firm."
    strength = right.number("strength", "The view is worth this many parts", priors.strength, why, "3")
    why = "Yes rules out a risk that falls with time in either state: both shapes are then at least 1."
    wears = right.choice(
        "wears_out", "The risk can only rise with time", _NO_YES, "yes" if priors.wears_out else "no", why
    )
    first = _quantiles(
        left, "sound", priors.sound, (f"One in ten new parts degrades by ({unit})", f"Half have degraded by ({unit})")
    )
    labels = f"Once degraded, one in ten fails within ({unit})", f"Half fail within ({unit})"
    second = _quantiles(middle, "degraded", priors.degraded, labels)
    sound, degraded = _stay("sound", *first), _stay("degraded", *second)
    view = {"strength": 3.0 if strength is None else strength, "wears_out": wears == "yes"}
    stated = Priors.checked({"sound": sound, "degraded": degraded, **view}, "The expert's view")
    if table and (sound or degraded):
        stays = implied_stays(stated, anchor_ages(table))
        implied = charts.states_by_age(stays, np.empty(0), 1.5 * float(np.median(stays.life(0.5, np.empty(0)))))
        weak = [name for name in ("sound", "degraded") if getattr(stated, name) is None]
        caption = "Bands are 90% ranges." + (f" The {wording.listing(weak)} stay has a weak prior." if weak else "")
        title = "What that view implies, before the records"
        form.charts(charts.banded(implied, "age", Axis(f"Age ({unit})"), charts.chance_axis(), title, caption))
    return stated


def _parameters(
    form: Form, settings: ThreeStateSettings, terms: list[str], endings: tuple[str, ...], unit: str
) -> dict[str, float]:
    scale, shape = "By then 63% have moved on, with every condition at zero.", "1 is random; 2 to 4 is ordinary wear."
    effect = "What one more unit adds to the logarithm of the risk. Above 0 shortens life."
    asked = [
        ("scale_1", f"Scale while sound ({unit})", scale),
        ("shape_1", "Shape while sound", shape),
        ("scale_2", f"Scale while degraded ({unit})", scale),
        ("shape_2", "Shape while degraded", shape),
        *((name + ending, f"Effect of {name}{WHILE[ending]}", effect) for ending in endings for name in terms),
    ]
    values = {
        name: place.number(f"fixed:{name}", label, settings.parameters.get(name), why)
        for (name, label, why), place in zip(asked, _four_to_a_row(form), strict=False)
    }
    return {name: value for name, value in values.items() if value is not None}


def _four_to_a_row(form: Form) -> Iterator[Form]:
    while True:
        yield from form.columns(4)
