"""What each model beyond one renewal process needs of the records, and what it has to assume of them."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.methods.life.families import FAMILIES
from engine.methods.life.problem import groups_of
from engine.methods.life.recurrent.changing import follows_log, logged_stresses
from engine.methods.life.recurrent.extras import can_state, held_values
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.settings import LifeSettings
from engine.records.history.lives import WorkedLives
from engine.records.history.register import dates_are_the_machines


def _keys(settings: LifeSettings, *among: str) -> str:
    """Those of some keys that are in use, as a study file has them."""
    usual = LifeSettings()
    return wording.listing(f"`{key}`" for key in among if getattr(settings, key) != getattr(usual, key))


def _all_keys(settings: LifeSettings) -> str:
    return _keys(settings, "restoration", "asset_effects", "early_failures", "changed_on", "seasonal")


def check_settings(settings: LifeSettings) -> None:
    """Refuse the settings that do not go with these models."""
    if not FAMILIES[settings.distribution].in_logs:
        raise InputError(
            f"The normal distribution allows lives below zero, so it does not go with {_all_keys(settings)}. "
            "Choose another, such as the Weibull."
        )
    if settings.exposure == "paper":
        raise InputError(f"The paper's exposure does not go with {_all_keys(settings)}. Choose cumulative exposure.")


def given_extras(settings: LifeSettings) -> dict[str, Floats]:
    """The further parameters of a model that is not fitted, as one draw. It is an error if any is left to learn."""
    check_settings(settings)
    if settings.seasonal:
        raise InputError("Seasons are learnt from dated work orders, so they do not go with known parameters.")
    missing = [f"{name} under `parameters`" for name in can_state(settings) if name not in settings.parameters]
    if missing := missing + (["a share for `restoration`"] if settings.restoration == "learn" else []):
        raise InputError(
            f"With known parameters, every one must be given. Add {wording.listing(missing)}, or estimate them from "
            "records."
        )
    return {name: np.array([float(value)]) for name, value in held_values(settings).items()}


def check_records(table: Table, gaps: Gaps, settings: LifeSettings, held: Mapping[str, float]) -> None:
    """Refuse the records from which a model cannot be learnt."""
    check_settings(settings)
    if groups_of(table)[0]:
        raise InputError(
            f'{table.file}: an effect for each "{table.headings["group"]}" does not go with {_all_keys(settings)}. '
            "Take that column as a condition instead."
        )
    if (keys := _keys(settings, "changed_on", "seasonal")) and not gaps.is_dated:
        raise InputError(
            f"{table.file} has no dates, so {keys} cannot be used. Add dated work orders, or leave it out."
        )
    if keys := _keys(settings, "restoration", "asset_effects"):
        if not gaps.is_exact:
            raise InputError(
                f"{table.file} has failures known only between two ages, so {keys} cannot be used. Give each its "
                "age, or leave that out."
            )
        if (table.texts("asset") == "").any() or (gaps.lives.count != 1).any():
            raise InputError(
                f"{table.file} does not say in which asset each life was spent, so {keys} cannot be used. Give each "
                "life a row of its own that names its asset, in the order in which they happened."
            )
    if settings.restoration == "learn" and "restoration" not in held and not gaps.carried[gaps.lives.telling].any():
        raise InputError(
            f"{table.file}: no asset has run on after a failure, so what a repair restores cannot be learnt. Give "
            "`restoration` as a share."
        )
    if settings.changed_on and "life_ratio" not in held:
        old = gaps.began_before(settings.changed_on)[gaps.lives.telling]
        if old.all() or not old.any():
            raise InputError(
                f"{table.file}: no part that has run was fitted {'since' if old.all() else 'before'} "
                f"{wording.day(settings.changed_on)}, so there is no change to measure. Correct `changed_on`, or "
                "leave it out."
            )


def assumptions(table: Table, settings: LifeSettings) -> Iterator[Note]:
    """Notes on what a model has to assume of these records."""
    if settings.is_patched and (unknown := table.floats("origin_unknown", 0) > 0).any():
        text = (
            f"The records do not say when {wording.count(len(set(table.texts('asset')[unknown])), 'asset')} went into "
            "service. They are taken to be as old as the others that failed, or with few of those, new when the "
            "records begin. Add the dates installed."
        )
        failed = np.isfinite(table.floats("end"))
        is_much = unknown.mean() > 0.1 or (unknown & failed).sum() > 0.1 * failed.sum()
        yield Note("origin_unknown", "warning" if is_much else "info", text)
    if isinstance(table, WorkedLives) and table.is_patched and not settings.is_patched:
        yield from _on_machine_dates(table)
    if logged_stresses(table, settings) and not follows_log(table, settings):
        text = "Under this model each life counts at the mean of its sensor readings, which hides what short peaks do."
        yield Note("mean_conditions", "info", text)
    if settings.seasonal and np.nanmax(table.floats("ended")) - np.nanmin(table.floats("began")) < 730:
        text = "The records cover less than two years, so a season cannot be told from a passing bad spell."
        yield Note("few_seasons", "warning", text)


def _on_machine_dates(lives: WorkedLives) -> Iterator[Note]:
    """Models are compared on the same lives, so one of renewals may be given ages that it would have set aside."""
    if dates_are_the_machines(lives.spells):
        text = (
            "The dates installed seem to be those of the machines. To compare this model with one of repairs, they are "
            "taken as those of the first parts, which makes lives too long. Fit it alone before you plan with it."
        )
        yield Note("machine_dates", "warning", text)
