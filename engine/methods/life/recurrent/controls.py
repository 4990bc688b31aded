"""The controls and names of the models beyond one renewal process, and which of them are worth comparing."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.form import Form
from engine.core.errors import InputError
from engine.methods.life.settings import LifeSettings

ONE_RENEWAL_PROCESS: Mapping[str, Any] = {
    key: LifeSettings.model_fields[key].default
    for key in ("restoration", "asset_effects", "early_failures", "changed_on", "seasonal")
}
_AGEING = ("weibull", "lognormal", "loglogistic")
_REPAIRS = {
    "new": "As good as new",
    "old": "As old as it was",
    "share": "Younger by a share that I know",
    "learn": "Let the records tell",
}


def in_a_name(settings: LifeSettings) -> list[str]:
    """What a model's name says of them."""
    words = []
    if settings.restoration == "learn":
        words.append("repairs restore in part")
    elif settings.is_patched:
        share = settings.restoration
        words.append(f"repairs take off {wording.exact(100 * share)}%" if share else "repairs leave it as old")
    if settings.changed_on:
        words.append(f"changed on {wording.day(settings.changed_on)}")
    switches = {
        "a rate for each asset": settings.asset_effects,
        "early failures": settings.early_failures,
        "seasons": settings.seasonal,
    }
    return words + [text for text, is_on in switches.items() if is_on]


def ask(form: Form, settings: LifeSettings, data: Dataset) -> LifeSettings:
    """One click deeper, the settings that these records could bear on, and any that are in use."""
    lives, history = data.tables.get("lives"), data.tables.get("history")
    is_given, is_dated = settings.estimator == "given", bool(history and history.is_dated)
    recurs = bool(history) or bool(lives and "asset" in lives.frame and lives.frame["asset"].duplicated().any())
    form = form.section("Repairs, early failures and seasons", opened=not settings.is_one_renewal_process)
    left, middle, right = form.columns(3)
    changes: dict[str, Any] = {}
    if recurs or is_given or settings.is_patched:
        changes["restoration"] = _restoration(left, settings, can_learn=not is_given)
    offered = (
        ("early_failures", "Early failures", True),
        ("asset_effects", "A rate for each asset", recurs),
        ("seasonal", "Seasons", is_dated and not is_given),
    )
    options = {key: title for key, title, is_possible in offered if is_possible or getattr(settings, key)}
    why = "You need not guess: where the records hint at one of these, a warning says so and the comparison tries it."
    chosen = middle.choices("allowances", "Also allow for", options, [k for k in options if getattr(settings, k)], why)
    changes |= {key: key in chosen for key in options}
    if is_dated or settings.changed_on:
        changes["changed_on"] = _changed_on(right, settings)
    return settings.changed(**changes)


def _restoration(form: Form, settings: LifeSettings, can_learn: bool) -> float | str:
    share = settings.restoration
    now = "learn" if share == "learn" else {1.0: "new", 0.0: "old"}.get(share, "share")
    options = {key: title for key, title in _REPAIRS.items() if key != "learn" or can_learn or now == "learn"}
    why = "A replaced part is as good as new. A patched pipe or machine keeps some or all of its age."
    kind = form.choice("restoration", "After a failure, the asset is", options, now, why)
    if kind != "share":
        return {"new": 1.0, "old": 0.0}.get(kind, kind)
    before = share if now == "share" and share != "learn" else 0.5
    why = "At 50, an asset that fails at ten years goes on as if it were five."
    percent = form.whole("restored", "Share of its age taken off (%)", round(100 * before), 0, 100, why)
    return before if percent == round(100 * before) else percent / 100


def _changed_on(form: Form, settings: LifeSettings) -> dt.date | None:
    why = "For a new supplier, design or practice. Write it as year-month-day, or leave it empty."
    typed = form.words("changed_on", "Lives changed for parts fitted from", str(settings.changed_on or ""), why).strip()
    try:
        return dt.date.fromisoformat(typed) if typed else None
    except ValueError:
        raise InputError(f'"{typed}" is not a date. Write it as year-month-day, such as 2025-03-31.') from None


def worth_trying(settings: LifeSettings, hints: Sequence[Mapping[str, Any]]) -> list[LifeSettings]:
    """Models for the comparison: one renewal process, the model in use with each hint, and with all of them together.

    Repairs and a change of life explain the same trend, so they are rivals and are never added together.
    """
    if settings.is_one_renewal_process and not hints:
        return []
    usual = settings.changed(
        estimator="bayes",
        distribution=settings.distribution if settings.distribution in _AGEING else "weibull",
        priors="default" if settings.priors == "paper" else settings.priors,
        exposure="cumulative",
        parameters={},
    )
    trends = [hint for hint in hints if {"restoration", "changed_on"} & set(hint)]
    others = {key: value for hint in hints if hint not in trends for key, value in hint.items()}
    together = [others | dict(trend) for trend in trends or [{}]]
    return [usual.changed(**keys) for keys in (ONE_RENEWAL_PROCESS, *hints, *together)]
