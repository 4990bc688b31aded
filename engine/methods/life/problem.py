"""Records and settings put together as a density, and the way back from its parameters."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats, Ints, distinct_rows
from engine.core.data.stresses import Conditions, Design, build_design
from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.inference.density import NUMPY, Block, Density
from engine.methods.life.density import LifeModel
from engine.methods.life.families import FAMILIES, Family
from engine.methods.life.lives import Lives
from engine.methods.life.parameters import Fixed, Parameters
from engine.methods.life.priors import paper_constants, prior_constants, prior_draws
from engine.methods.life.scaling import Scaling, choose_scaling
from engine.methods.life.settings import EngineersPrior, LifeSettings

_KINDS = [seen + late for seen in ("exact", "interval", "left", "right") for late in ("", "+late")]


@dataclass(frozen=True)
class Problem:
    """One life model on one table."""

    family: Family
    design: Design
    lives: Lives
    conditions: Conditions
    terms: Floats
    groups: tuple[str, ...]
    group_of_row: Ints
    scaling: Scaling
    model: LifeModel
    density: Density
    place_of_row: Ints
    """Where each telling row of the table is among the density's rows."""

    def parameters(self, theta: Floats) -> Parameters:
        """Raw parameters. Without the groups' columns in `theta`, they are those of a typical group."""
        model, c, unit = self.model, self.density.constants, self.scaling.y_scale
        intercept, coefficients = self.scaling.raw(model.centre(NUMPY, theta, c)[:, 0], model.slope(theta))
        sigma = unit * np.exp(model.log_sigma(theta, c)[:, 0])
        if theta.shape[1] == model.shared:
            return Parameters(intercept, coefficients, sigma, np.zeros(len(theta)), np.empty((len(theta), 0)))
        effects = unit * model.group_effects(NUMPY, theta, c)[0]
        return Parameters(intercept, coefficients, sigma, unit * np.exp(theta[:, model.shared]), effects)

    def prior(self, rng: np.random.Generator) -> Floats:
        """Draws from the prior, without the groups' columns."""
        return prior_draws(self.model, self.density.constants, rng)

    def probability_ranges(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """Per draw and row of the table: the chance of failing by the start and by the end, given the entry."""
        parameters, lives = self.parameters(theta), self.lives
        location = parameters.location(self.terms[rows])
        if parameters.group_effects.size:
            location = location + parameters.group_effects[:, self.group_of_row[rows]]

        def lasting(age: Floats, where: Flags) -> Floats:
            return self.family.log_reliability(age[where], location[:, where], parameters.sigma[:, None])

        # Most rows need the distribution at one age only.
        start, end, entry = lives.start[rows], lives.end[rows], lives.entry[rows]
        low = self.family.log_reliability(start, location, parameters.sigma[:, None])
        low[:, start == 0] = 0.0
        entered: Floats = np.zeros((1, len(rows)))
        if (late := entry > 0).any():
            entered = np.zeros(low.shape)
            entered[:, late] = lasting(entry, late)
        low = -np.expm1(low - entered)
        high = np.where(start == end, low, 1.0)
        if (ranged := (start < end) & np.isfinite(end)).any():
            high[:, ranged] = -np.expm1(lasting(end, ranged) - entered[:, ranged])
        return low, high

    def with_model(self, start: Floats, constants: dict[str, Floats], **form: int) -> "Problem":
        """A copy of this problem with its model changed and its records kept."""
        model = replace(self.model, **form)  # type: ignore[arg-type]
        density = Density(model, {**self.density.constants, **constants}, self.density.blocks, start)
        return replace(self, model=model, density=density)


def groups_of(table: Table) -> tuple[tuple[str, ...], Ints]:
    """The groups' names and each row's place among them. A single group is none."""
    if "group" not in table.frame:
        return (), np.zeros(len(table), dtype=int)
    labels = table.texts("group")
    table.refuse((labels == "", "group", lambda row: "the cell is empty. Name the row's site, lot or test cell."))
    names, which = np.unique(labels.astype(str), return_inverse=True)
    return tuple(map(str, names)) if len(names) > 1 else (), which


def pose(table: Table, settings: LifeSettings) -> Problem:
    """The problem with all groups pooled; `groups.separate` gives them their own effects."""
    family, lives = FAMILIES[settings.distribution], Lives.of(table)
    if not lives.telling.any():
        raise InputError(
            f"{table.file}: no part has run yet, so there is nothing to learn from. Enter known parameters."
        )
    design, conditions = build_design(settings, table)
    terms, fixed = design.matrix(conditions, len(table)), Fixed.of(settings.parameters, family, design)
    scaling = choose_scaling(lives, terms, design, family, fixed)
    groups, group_of_row = groups_of(table)

    # A survivor counts by how much of the anchor's age it ran, so that a batch of new parts moves nothing.
    watched = np.minimum(lives.start / np.average(lives.typical_age, weights=scaling.focus), 1) ** 2
    units = np.where(lives.failed, 1, watched) @ (lives.count * lives.telling)
    anchor_z = family.standard.quantile((lives.failures + 1) / (2 * units + 2))
    ranges = settings.priors if isinstance(settings.priors, EngineersPrior) else EngineersPrior()
    constants = prior_constants(ranges, lives, family, design, scaling, anchor_z)
    if settings.priors == "paper":
        constants |= paper_constants(scaling)
    constants["anchor_z"] = anchor_z
    if fixed.sigma is not None:
        constants["log_sigma"] = np.log(fixed.sigma / scaling.y_scale)
    free_anchor, free_sigma, paper_prior = not fixed.has_location, fixed.sigma is None, settings.priors == "paper"
    model = LifeModel(settings.distribution, free_anchor, free_sigma, len(scaling.free), 0, paper_prior)
    blocks, place_of_row = _blocks(lives, terms, group_of_row, family, scaling)
    density = Density(model, constants, blocks, _start(model, lives, terms, family, scaling))
    return Problem(
        family, design, lives, conditions, terms, groups, group_of_row, scaling, model, density, place_of_row
    )


def _start(model: LifeModel, lives: Lives, terms: Floats, family: Family, scaling: Scaling) -> Floats:
    """Where the search starts: no effects, and a scatter wide enough that no life is a surprise."""
    y = scaling.standard_y(family.y(lives.typical_age[lives.telling])) - scaling.offset(terms[lives.telling])
    log_sigma = np.log(max(float(np.abs(y).max()) / 2, 0.05))
    return np.r_[np.array([0.0, log_sigma])[[model.free_anchor, model.free_sigma]], np.zeros(model.slopes)]


def _blocks(
    lives: Lives, terms: Floats, group: Ints, family: Family, scaling: Scaling
) -> tuple[tuple[Block, ...], Ints]:
    """Equal rows merged, and sorted by how they were seen."""
    seen = np.where(lives.start == lives.end, 0, np.where(lives.failed, np.where(lives.start == 0, 2, 1), 3))
    kinds, telling = 2 * seen + (lives.entry > 0), lives.telling
    blocks: list[Block] = []
    place = np.zeros(len(kinds), dtype=int)
    for kind in np.flatnonzero(np.bincount(kinds[telling])):
        members = np.flatnonzero((kinds == kind) & telling)
        first, which = distinct_rows(
            *(column[members] for column in (lives.start, lives.end, lives.entry, group, terms))
        )
        at = members[first]
        rows = {
            "count": np.bincount(which, lives.count[members]),
            "terms": scaling.standard_terms(terms[at]),
            "offset": scaling.offset(terms[at]),
            "group": group[at],
            "log_dy_dt": -family.y(lives.end[at]) if family.in_logs else np.full(len(at), -np.log(scaling.y_scale)),
        }
        rows |= {name: scaling.standard_y(family.y(getattr(lives, name)[at])) for name in ("start", "end", "entry")}
        place[members] = sum(map(len, blocks)) + which
        blocks.append(Block(_KINDS[kind], rows))
    return tuple(blocks), place[lives.telling]
