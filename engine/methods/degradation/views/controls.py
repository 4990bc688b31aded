"""The controls for a wear model's settings, and the models worth comparing with it."""

import itertools
from typing import Any

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.display.estimators import ask_estimator, in_a_name, place_for_parameters
from engine.core.display.form import Form
from engine.core.display.stress_form import ask_stresses
from engine.core.errors import InputError
from engine.methods.degradation import paper
from engine.methods.degradation.density import PROCESSES, parameter_names
from engine.methods.degradation.evidence import Evidence, learned_from, main_table
from engine.methods.degradation.settings import DegradationSettings, share_of_start
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.lives import read_lives
from engine.methods.degradation.tables.readings import signal
from engine.methods.degradation.views import learning

_PROCESSES = {"gamma": "One-way wear (gamma process)", "wiener": "A noisy signal (Wiener process)"}
_PATH = {"exponential": "Flat, then speeding up (exponential path)"}
_POWER_SD = 1.0
"""The powers of Paris's law in metals lie mostly between 2 and 6."""
_SHAPES = {"curved": "May speed up or slow down", "straight": "Steady (a straight line)", "crack": "As a crack grows"}
_HELP = {
    "alpha": "The mean wear by age t is alpha × t^c / beta.",
    "drift": "The mean wear by age t is drift × t^c.",
    "beta": "The mean wear by age t is alpha × t^c / beta. The larger both are, the more evenly wear runs.",
    "c": "1 is a steady pace. Above 1 wear speeds up with age, and below 1 it slows down.",
    "diffusion": "How far the signal wanders about its trend.",
    "spread": "How much parts differ in pace: 0.2 is about 20% either way.",
    "noise": "The standard deviation of a reading's error.",
}


def label(settings: DegradationSettings) -> str:
    """A model's name, such as "Gamma process, straight, with celsius"."""
    if settings.follows_path:
        if isinstance(settings.signals, str) or not settings.signals:
            return "Exponential path, of all signals" if settings.signals else "Exponential path"
        return f"Exponential path, of {wording.listing(settings.signals)}"
    fixed, is_given = dict(settings.parameters), settings.estimator == "given"
    shape = "straight" if fixed.get("c", 1 if is_given else 0) == 1 else "curved"
    terms = [*settings.stresses, *(f"{first} × {second}" for first, second in settings.interactions)]
    phrases = [PROCESSES[settings.process].title, "as a crack" if settings.crack else shape]
    if terms:
        phrases.append(f"with {wording.listing(terms)}")
    phrases += in_a_name(settings.estimator)
    if not is_given and (rest := [name for name in fixed if name != "c" or shape == "curved" or settings.crack]):
        phrases.append(f"{wording.listing(rest)} fixed")
    return ", ".join(phrases + (["the paper's route"] if settings.by_paper else []))


def ask_limit(form: Form, key: str, title: str, limit: float | str, data: Dataset) -> float | str:
    """A value or a percentage, side by side with which it is."""
    left, right = form.columns(2)
    share, name = share_of_start(limit), signal(data.tables.get("readings") or main_table(data)).lower()
    why = f"The {name} at which a part is worn out. Assets with a limit of their own keep it."
    shown = limit if not isinstance(limit, str) else None if share is None else 100 * share
    number = left.number(key, title, shown, why)
    kinds = {"value": "A reading", "share": "Per cent of the value when new"}
    why = "Either the reading itself, such as 6 mm, or the share of the new value that is left, such as 70%."
    kind = right.choice(f"{key}_kind", "The limit is", kinds, "value" if share is None else "share", why)
    if kind == "share" and number is not None and number < 0:
        raise InputError(
            "A percentage cannot be below zero. Give the share of the new value that is left at the limit."
        )
    return "" if number is None else number if kind == "value" else f"{number:f}".rstrip("0").rstrip(".") + "%"


def ask_ends(form: Form, settings: DegradationSettings, data: Dataset) -> DegradationSettings:
    """The limit and the value when new."""
    left, right = form.columns(2)
    limit = ask_limit(left, "limit", "Limit", settings.limit, data)
    why = "Only for parts with no reading at age zero."
    stated = None if isinstance(settings.start, str) else settings.start
    start = right.columns(2)[0].number("start", "Value when new", stated, why, "From the readings")
    return settings.changed(limit=limit, start="" if start is None else start)


def check_limit(settings: DegradationSettings, data: Dataset) -> None:
    """Refuse a limit on the wrong side of new, as far as the readings can tell before any fit."""
    if (table := data.tables.get("readings") or main_table(data)) is None:
        return
    records = read_lives(table, data, settings.start)
    first = {life.asset: life.value[0] for life in reversed(records.lives)}
    names = np.array(list(first), dtype=object)
    known = limits.known_starts(names, records, data, settings.start)
    starts = np.where(np.isnan(known), list(first.values()), known)
    ends = limits.limits_of(names, starts, settings.limit, limits.own_limits(data))
    # A part first read late may truly be past its limit, but not all of them.
    is_sure = ~np.isnan(known) | np.isnan(ends) | (records.sign * (ends - starts) <= 0).all()
    if records.sign:
        limits.refuse_wrong_side(names[is_sure], ends[is_sure], starts[is_sure], records.sign, signal(table).lower())


def edit(form: Form, settings: DegradationSettings, data: Dataset) -> DegradationSettings:
    """Ask for every setting, the usual ones first."""
    if (settings := learning.ask_source(form, settings, data)).learns_limit:
        return learning.ask_signals(form, settings, data)
    ends, table = ask_ends(form, settings, data), main_table(data)
    cells = form.columns(4)
    if settings.process in _PATH and (kind := _ask_process(cells[0], settings, data)) in _PATH:
        return _as_path(ends)
    paper_option = {"paper": "The paper's route"} if "tests" in data.tables else {}
    why = "Maximum likelihood also takes all parts to wear alike."
    if paper_option:
        why += " The paper's route is there to reproduce Limon and Yadav."
    route = ask_estimator(
        cells[3], "paper" if settings.by_paper else settings.estimator, table is not None, paper_option, why
    )
    process, shape = "gamma", "curved"
    if route != "paper":
        process = kind if settings.process in _PATH else _ask_process(cells[0], settings, data)
        if process in _PATH:
            return _as_path(ends)
        shape = "crack" if settings.crack else "straight" if settings.parameters.get("c") == 1 else "curved"
        shapes = _SHAPES if settings.crack or table is None else _shapes(table, data)
        shape = cells[1].choice("shape", "Its pace", shapes, shape, "A crack grows faster the longer it is.")
    assets = data.tables.get("assets") if "tests" not in data.tables else None
    offered = {name: name for source in (table, assets) if source for name in source.others}
    why = "Further columns, such as a test's temperature or a line's medium."
    known = [name for name in settings.stresses if any(source.find(name) for source in (table, assets) if source)]
    named = cells[2].choices("stresses", "Conditions that change wear", offered | {n: n for n in known}, known, why)
    source = table if table and any(table.find(name) for name in named) else assets
    stresses, interactions = ask_stresses(form, named, settings, data, source)
    draft = ends.changed(
        estimator="bayes" if route == "paper" else route,
        priors="paper" if route == "paper" else "default",
        process=process,
        crack=shape == "crack",
        power_sd=0.0 if shape != "crack" else settings.power_sd if settings.crack else _POWER_SD,
        score=settings.score
        if route != "paper" and not stresses and learning.can_hide_lives(ends, data)
        else "readings",
        stresses=stresses,
        interactions=interactions,
        families=_families(form, settings) if route == "paper" else {},
        parameters={},
    )
    if route != "paper":
        place = place_for_parameters(form, route, bool(set(settings.parameters) - {"c"}))
        draft = draft.changed(parameters=_parameters(place, draft, settings, data, shape == "straight"))
    check_limit(draft, data)
    return draft


def _ask_process(form: Form, settings: DegradationSettings, data: Dataset) -> str:
    kinds = _PROCESSES | (_PATH if settings.process in _PATH or learning.can_hide_lives(settings, data) else {})
    why = "Choose the noisy signal if readings often go the wrong way. The comparison page tries each kind."
    return form.choice("process", "Kind of wear", kinds, settings.process, why)


def _as_path(settings: DegradationSettings) -> DegradationSettings:
    return DegradationSettings(
        process="exponential", limit=settings.limit, start=settings.start, sudden=settings.sudden, score="lives"
    )


def _shapes(table: Table, data: Dataset) -> dict[str, str]:
    """A crack's is offered only for readings that could be a length."""
    may_crack = np.nanmin(table.floats("value")) > 0 and read_lives(table, data, "").sign > 0
    return {key: title for key, title in _SHAPES.items() if key != "crack" or may_crack}


def _families(form: Form, settings: DegradationSettings) -> dict[str, str]:
    options = {"": "The best by Anderson-Darling"} | {name: wording.capital(name) for name in paper.FAMILIES}
    before: dict[Any, str] = dict(settings.families.items())
    why = "The curve that describes how this differs between the test units. Leave it to take the best fit."
    picked = {
        name: cell.choice(f"family:{name}", f"Prior of {name}", options, before.get(name, ""), why)
        for name, cell in zip(paper.NAMES, form.columns(3), strict=True)
    }
    return {name: family for name, family in picked.items() if family}


def _parameters(
    form: Form, draft: DegradationSettings, before: DegradationSettings, data: Dataset, straight: bool
) -> dict[str, float]:
    process = PROCESSES[draft.process]
    terms = Evidence.of(learned_from(data), draft).design.names if draft.stresses else []
    names = [
        name
        for name in parameter_names(process, terms)
        if (name != "noise" or process.has_noise) and (name != "c" or not straight)
    ]
    stated = {name: value for name, value in before.parameters.items() if (name, value) != ("c", 1)}
    cells, empty = form.columns(4), "" if draft.estimator == "given" else "Estimated"
    values = {}
    for index, name in enumerate(names):
        why = _HELP.get(name, "What one more unit of it adds to the logarithm of the wear.")
        values[name] = cells[index % 4].number(f"fixed:{name}", name, stated.get(name), why, empty)
    return {name: value for name, value in values.items() if value is not None} | ({"c": 1.0} if straight else {})


def rivals(form: Form, settings: DegradationSettings, data: Dataset) -> list[DegradationSettings]:
    """Gamma and Wiener, straight and curved. Where parts reached the limit, the path too, and all judged on lives."""
    if settings.learns_limit:
        return learning.rivals(form, settings, data)
    if (table := main_table(data)) is None:
        raise InputError("Models are compared on readings, and this study has none. Add them on the data page.")
    check_limit(settings, data)
    left, right = form.columns(2)
    why = "One-way wear never recovers. A noisy signal drifts, and may go back for a while."
    by_lives = learning.can_hide_lives(settings, data)
    kinds = _PROCESSES | (_PATH if by_lives else {})
    processes = left.choices("processes", "Kinds of wear to try", kinds, list(kinds), why)
    offered = _shapes(table, data)
    usual = [key for key in offered if key != "crack" or isinstance(settings.start, str) or settings.start > 0]
    shapes = right.choices("shapes", "Paces to try", offered, usual, "Whether wear keeps its pace as a part ages.")
    return [
        settings.changed(
            estimator="bayes",
            priors="default",
            families={},
            process=process,
            crack=shape == "crack",
            power_sd=_POWER_SD if shape == "crack" else 0.0,
            score="lives" if by_lives else "readings",
            parameters={"c": 1.0} if shape == "straight" else {},
        )
        for process, shape in itertools.product(processes, shapes)
        if process not in _PATH
    ] + [_as_path(settings) for process in processes if process in _PATH]
