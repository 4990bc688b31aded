"""The change from raw terms and ages to the standard units in which the model is fitted."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.stresses import Design
from engine.core.notes import Note
from engine.methods.life.families import Family
from engine.methods.life.lives import Lives
from engine.methods.life.parameters import Fixed

_REPEATS_BELOW = 5e-3
"""A term is a repeat when the earlier ones leave less than this share of its standard deviation unexplained."""


@dataclass(frozen=True)
class Scaling:
    """location = y_centre + (terms - origin) @ held + y_scale * (centre + (terms - origin) @ basis @ slopes)."""

    y_centre: float
    y_scale: float
    focus: Floats
    """The weight of each row in the centre: the failures, or with none, the oldest survivors."""
    origin: Floats
    held: Floats
    """The coefficients that the user fixed, and zero for the rest."""
    basis: Floats
    """A column per free slope. Each gives a combination of the raw terms with a standard deviation of one."""
    raw_sd: Floats
    """Per free slope: the standard deviation of its term, before scaling."""
    free: tuple[str, ...]
    notes: tuple[Note, ...]

    def standard_terms(self, terms: Floats) -> Floats:
        """The free terms in standard units."""
        return (terms - self.origin) @ self.basis

    def offset(self, terms: Floats) -> Floats:
        """What the fixed coefficients add to the standard location."""
        return (terms - self.origin) @ self.held / self.y_scale

    def standard_y(self, y: Floats) -> Floats:
        """A y in standard units."""
        return (y - self.y_centre) / self.y_scale

    def raw(self, centre: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """The intercept and coefficients of the raw terms, per draw."""
        coefficients = self.held + self.y_scale * slopes @ self.basis.T
        return self.y_centre + self.y_scale * centre - coefficients @ self.origin, coefficients


def choose_scaling(lives: Lives, terms: Floats, design: Design, family: Family, fixed: Fixed) -> Scaling:
    """Centre on the failures, where the information is, and drop terms that the data cannot tell apart."""
    seen = lives.count * lives.telling
    focus = lives.count * lives.failed if lives.failures else seen * (lives.start / lives.start.max()) ** 2
    ages = lives.typical_age[focus > 0]
    y_centre = float(np.average(family.y(ages), weights=focus[focus > 0]))
    y_scale = 1.0 if family.in_logs else y_centre
    origin = np.average(terms, axis=0, weights=focus) if terms.size else np.empty(0)
    if fixed.intercept is not None:
        y_centre, origin = fixed.intercept, np.zeros_like(origin)
    elif fixed.location_at_use is not None:
        y_centre, origin = fixed.location_at_use, design.use_terms

    weights = seen / seen.sum()
    centred = (terms - (origin if fixed.has_location else weights @ terms)) * np.sqrt(weights)[:, None]
    names, main = design.names, Design(design.factors, ()).names
    free: list[str] = []
    columns, sizes, notes = [np.empty((len(names), 0))], [], []
    for index, name in enumerate(names):
        if name in fixed.coefficients:
            continue
        combination, earlier = np.eye(len(names))[index], np.hstack(columns)
        if name not in main or name.endswith("^2"):
            # A square or a product keeps only what the terms before it do not already say.
            combination = combination - earlier @ np.linalg.lstsq(centred @ earlier, centred[:, index])[0]
        values = centred @ combination
        size, others = float(np.linalg.norm(values)), centred @ earlier
        if size <= 1e-9 * np.abs(terms[:, index]).max():
            varies = np.ptp(terms[seen > 0, index]) > 0
            notes.append(_dropped(name, "follows from the other terms" if varies else "never varies"))
        elif np.linalg.norm(values - others @ np.linalg.lstsq(others, values)[0]) < _REPEATS_BELOW * size:
            twins = [free[i] for i in np.flatnonzero(np.abs(np.linalg.lstsq(others, values)[0]) > 0.05 * size)]
            notes.append(_dropped(name, f"only repeats {wording.quoted(twins)}"))
        else:
            free.append(name)
            sizes.append(size)
            columns.append(combination[:, None] / size)
    held = np.array([fixed.coefficients.get(name, 0.0) for name in names])
    return Scaling(
        y_centre, y_scale, focus, origin, held, np.hstack(columns), np.array(sizes), tuple(free), tuple(notes)
    )


def _dropped(name: str, why: str) -> Note:
    text = f'"{name}" {why} in the records, so its own effect cannot be learned. It was left out of the model.'
    return Note("dropped_column", "warning", text)
