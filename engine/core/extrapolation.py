"""The warning that a forecast is for conditions that the records do not cover."""

from collections.abc import Iterable, Iterator

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.stresses import Factor
from engine.core.notes import Note

_UNCHECKED = "Dates there assume that the trend goes on, which the records cannot check."


def is_untested(factor: Factor, values: Floats) -> Flags:
    """Which values lie outside a numeric condition's range in the records, by more than rounding."""
    assert factor.tested
    low, high = factor.tested
    return (values < low - 1e-9 * abs(low)) | (values > high + 1e-9 * abs(high))


def left_out(factor: Factor, assets: Texts, planned: Iterable[float] = ()) -> str:
    """A sentence, if the usual or a planned value is outside that range, or there are `assets` that run outside it."""
    assert factor.tested
    low, high = factor.tested
    outside = [] if low <= factor.use <= high else [f"the usual {factor.said(factor.use)}"]
    outside += [f"the planned {factor.said(value)}" for value in dict.fromkeys(planned) if not low <= value <= high]
    if len(assets):
        outside.append(wording.listing(assets, 3))
    covered = f"The records cover {factor.name} from {wording.number(low, 4)} to {factor.said(high)}"
    return f"{covered}, which leaves out {'; '.join(outside)}." if outside else ""


def extrapolation(*gaps: str, caveat: str = "") -> Iterator[Note]:
    """One note for these sentences of `left_out`, unless all are empty."""
    if any(gaps):
        yield Note("extrapolation", "warning", " ".join(filter(None, (*gaps, _UNCHECKED, caveat))))
