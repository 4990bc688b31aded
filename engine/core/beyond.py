"""The warning that a forecast is for conditions that the records do not cover."""

from collections.abc import Iterable, Iterator

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.notes import Note
from engine.core.stresses import Factor

_UNCHECKED = "Dates there assume that the trend goes on, which the records cannot check."


def is_untested(factor: Factor, values: Floats) -> Flags:
    """Which values lie outside a numeric condition's range in the records, by more than rounding."""
    assert factor.tested
    low, high = factor.tested
    return (values < low - 1e-9 * abs(low)) | (values > high + 1e-9 * abs(high))


def extrapolation(factor: Factor, assets: Texts, planned: Iterable[float] = (), caveat: str = "") -> Iterator[Note]:
    """A note, if the usual or a planned value is outside that range, or there are `assets` that run outside it."""
    assert factor.tested
    low, high = factor.tested
    outside = [f"the usual {factor.said(factor.use)}"] * (not low <= factor.use <= high)
    outside += [f"the planned {factor.said(value)}" for value in dict.fromkeys(planned) if not low <= value <= high]
    outside += [wording.listing(assets, 3)] * bool(len(assets))
    if outside:
        covered = f"The records cover {factor.name} from {wording.number(low, 4)} to {factor.said(high)}"
        text = f"{covered}, which leaves out {'; '.join(outside)}. {_UNCHECKED} {caveat}"
        yield Note("extrapolation", "warning", text.strip())
