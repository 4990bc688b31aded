"""Asking how each stress acts, and which act together."""

import itertools
import re
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from engine.core.data.stresses import MOST_LEVELS, Law, Stress, Stressed, is_test_setting
from engine.core.data.tables import Dataset, Table
from engine.core.display.form import Form
from engine.core.errors import InputError

USUAL_HELP = "Headline figures are for this value, and so is any asset that gives none of its own."
_LAWS = {
    "linear": "Linear",
    "quadratic": "Curved (quadratic)",
    "power": "Power law",
    "arrhenius": "Arrhenius (temperature)",
    "category": "Category",
}


def ask_stresses(
    form: Form, named: Sequence[str], settings: Stressed, data: Dataset, table: Table | None
) -> tuple[dict[str, dict[str, Any]], list[tuple[str, str]]]:
    """The `stresses` and `interactions` keys, for the named columns of a table."""
    stresses = {name: _stress(form, name, settings.stresses.get(name), data, table) for name in named}
    pairs = {f"{a} × {b}": (a, b) for a, b in itertools.combinations(stresses, 2)}
    ticked = [
        key for key, pair in pairs.items() if pair in settings.interactions or pair[::-1] in settings.interactions
    ]
    if pairs:
        why = "Choose a pair if one condition makes the other matter more, or less."
        ticked = form.choices("interactions", "Conditions that act together", {key: key for key in pairs}, ticked, why)
    interactions = [next((p for p in settings.interactions if set(p) == set(pairs[key])), pairs[key]) for key in ticked]
    return stresses, interactions


def _stress(form: Form, name: str, stress: Stress | None, data: Dataset, table: Table | None) -> dict[str, Any]:
    column = table.find(name) if table else None
    is_new = stress is None
    stress = stress or Stress(law="linear" if column is None or column.is_numeric else "category")
    left, middle, right = form.columns(3)
    laws = _LAWS if column is None or column.is_numeric else {"category": _LAWS["category"]}
    why = "Arrhenius suits temperature; the power law suits voltage, load and pressure."
    law = left.choice(f"law:{name}", f"How {name} acts", laws, stress.law if stress.law in laws else "category", why)
    if law == "category":
        levels = sorted(set(column.text) - {""})[:MOST_LEVELS] if column else []
        stated = f"{stress.use:.15g}" if isinstance(stress.use, float) else stress.use or ""
        options = {"": "The most common"} | {level: level for level in (*levels, stated) if level}
        return {"law": law, "use": middle.choice(f"level:{name}", f"Usual {name}", options, stated, USUAL_HELP) or None}
    value = stress.use if isinstance(stress.use, float) else None
    if is_new and (fleet := data.tables.get("assets")) and (in_register := fleet.find(name)) and in_register.is_numeric:
        value = float(np.nanmedian(in_register.numbers))
    is_test = is_test_setting(name, cast(Law, law), data.tables)
    use = middle.number(
        f"use:{name}",
        f"Usual {name} in service",
        value,
        USUAL_HELP,
        "Required" if is_test else "The middle of the records",
    )
    unit = stress.unit if stress.law != "arrhenius" else None
    if law == "arrhenius":
        units = {"": "Choose a unit", "C": "°C", "K": "Kelvin", "F": "°F"}
        named_unit = re.search(r"(?:°|deg|[ _(\[])([CKF])\b|(celsius|kelvin|fahrenheit)", name, re.IGNORECASE)
        shown = (
            stress.unit if stress.unit in units else (named_unit[1] or named_unit[2][0]).upper() if named_unit else ""
        )
        why = "The scale on which this temperature was recorded."
        if not (unit := right.choice(f"unit:{name}", f"Unit of {name}", units, shown or "", why)):
            raise InputError(f'The Arrhenius law needs the unit of "{name}". Choose °C, kelvin or °F.')
    if is_test and use is None:
        raise InputError(f'These records are from a test at set levels of "{name}". Give its usual value in service.')
    return {"law": law, "use": use, "unit": unit}
