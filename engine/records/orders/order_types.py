"""What an export's order types mean: as the study says, or as their names and their orders suggest."""

import re
from collections.abc import Mapping

import pandas as pd

from engine.core.data.stresses import level_key
from engine.core.data.units import words_of
from engine.core.study.labels import OrderType

_BY_NAME: dict[OrderType, str] = {
    "corrective": r"^z?(pm01|m2|[bce]m|corr?|brk|bd)$|correct|break|emerg|reactive|unplan|unsched|ungeplant|fail"
    r"|stor|instandsetz|repa",
    "preventive": r"^z?(pm0[23]|pm|pd?m|ppm|prev)$|prevent|predict|plan|sched|routine|inspe|wartung|vorbeug",
}
_ENOUGH_ORDERS, _MOSTLY_FAULTS, _HARDLY_ANY_FAULTS = 10, 0.6, 0.05


def order_types(types: pd.Series, faults: pd.Series, stated: Mapping[str, OrderType]) -> pd.DataFrame:
    """A row per order type, the commonest first: `type, orders, meaning`. `faults` is what each text tells."""
    by_key = {level_key(name): meaning for name, meaning in stated.items()}
    rows = [
        (name, len(own), by_key.get(level_key(str(name))) or _suggested(str(name), len(own), float(own.mean())))
        for name, own in faults.groupby(types)
        if name
    ]
    table = pd.DataFrame(rows, columns=["type", "orders", "meaning"])
    return table.sort_values("orders", ascending=False, kind="stable", ignore_index=True)


def _suggested(name: str, orders: int, share_of_faults: float) -> OrderType:
    """Sites number their types in their own ways, so orders that mostly tell of faults outrank the name."""
    if orders >= _ENOUGH_ORDERS and share_of_faults >= _MOSTLY_FAULTS:
        return "corrective"
    for meaning, pattern in _BY_NAME.items():
        if re.search(pattern, " ".join(words_of(name))):
            return meaning
    return "preventive" if orders >= _ENOUGH_ORDERS and share_of_faults <= _HARDLY_ANY_FAULTS else "neither"
