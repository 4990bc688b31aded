"""The log-density of life regression: the one function behind every estimator.

Everything is in standard units: y is centred and scaled, and so is each term. The parameters, in order:
`anchor`, the y by which a well-observed share has failed; log sigma; a slope per term; and with groups,
the log of their spread and a standardised effect for each.
"""

from dataclasses import dataclass

from engine.inference.density import Arrays, Ops, Tensor
from engine.methods.life.families import FAMILIES

PAPER_COEFFICIENT_SD = 100.0
PAPER_PRECISION_GAMMA = 1e-4


@dataclass(frozen=True)
class LifeModel:
    """Which distribution, which parameters are free, and which form the prior has."""

    distribution: str
    free_anchor: bool
    free_sigma: bool
    slopes: int
    groups: int
    paper_prior: bool

    @property
    def shared(self) -> int:
        """How many parameters come before those of the groups."""
        return self.free_anchor + self.free_sigma + self.slopes

    def log_sigma(self, theta: Tensor, c: Arrays) -> Tensor:
        """The log of the scatter in standard units, as a column with a row per draw."""
        at = int(self.free_anchor)
        return theta[:, at : at + 1] if self.free_sigma else 0 * theta.sum(axis=1)[:, None] + c["log_sigma"]

    def slope(self, theta: Tensor) -> Tensor:
        """The slopes of the standardised terms, per draw and term."""
        return theta[:, self.shared - self.slopes : self.shared]

    def centre(self, xp: Ops, theta: Tensor, c: Arrays) -> Tensor:
        """The location where every standardised term is zero, as a column."""
        sigma = xp.exp(self.log_sigma(theta, c))
        return theta[:, :1] - sigma * c["anchor_z"] if self.free_anchor else 0 * sigma

    def group_effects(self, xp: Ops, theta: Tensor, c: Arrays) -> tuple[Tensor, Tensor]:
        """Each group's shift of the location, and the scale by which its parameter was standardised.

        A group's parameter is measured from a rough normal estimate of its effect given the others. That leaves
        no funnel, whether the groups hold many failures or none.
        """
        precision = c["group_information"] + xp.exp(-2 * theta[:, self.shared : self.shared + 1])
        rough = c["group_location"] - self.centre(xp, theta, c)
        if self.slopes:
            rough = rough - self.slope(theta) @ c["group_terms"].T
        scale = precision**-0.5
        return c["group_information"] / precision * rough + scale * theta[:, self.shared + 1 :], scale

    def log_group_density(self, xp: Ops, theta: Tensor, c: Arrays) -> Tensor:
        """Per draw and group: the density of its parameter under the common normal, less log(2 pi) / 2."""
        effects, scale = self.group_effects(xp, theta, c)
        log_spread = theta[:, self.shared : self.shared + 1]
        return xp.log(scale) - log_spread - (effects * xp.exp(-log_spread)) ** 2 / 2

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        standard, log_sigma = FAMILIES[self.distribution].standard, self.log_sigma(theta, constants)
        per_sigma = xp.exp(-log_sigma)
        slopes, terms = ([self.slope(theta)], [rows["terms"]]) if self.slopes else ([], [])
        centre = self.centre(xp, theta, constants)
        weights = xp.beside([0 * centre - 1, centre, *slopes]) * -per_sigma
        effects = (self.group_effects(xp, theta, constants)[0] * per_sigma).T[rows["group"]] if self.groups else None

        def z(name: str) -> Tensor:
            """(y - location) / sigma per draw and row, as one product, with each row's draws adjacent in memory."""
            y = (rows[name] - rows["offset"])[:, None]
            pooled = xp.beside([y, 0 * y + 1, *terms]) @ weights.T
            return (pooled if effects is None else pooled - effects).T

        seen, _, late = kind.partition("+")
        if seen == "exact":
            value = standard.log_density(xp, z("end")) - log_sigma + rows["log_dy_dt"]
        elif seen == "right":
            value = standard.log_survival(xp, z("start"))
        elif seen == "left":
            value = standard.log_failed(xp, z("end"))
        else:
            lasted = standard.log_survival(xp, z("start"))
            value = lasted + xp.log1mexp(standard.log_survival(xp, z("end")) - lasted)
        return value - standard.log_survival(xp, z("entry")) if late else value

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        c = constants
        total = self._paper_prior(xp, theta, c) if self.paper_prior else self._normal_prior(xp, theta, c)
        if self.groups:
            log_spread = theta[:, self.shared]
            half_normal = log_spread - (xp.exp(log_spread) / c["group_spread_sd"]) ** 2 / 2
            total = total + half_normal + self.log_group_density(xp, theta, c).sum(axis=1)
        return total

    def _normal_prior(self, xp: Ops, theta: Tensor, c: Arrays) -> Tensor:
        """Independent normals on log sigma, on each slope, and on one quantile of life at one set of conditions."""
        log_sigma = self.log_sigma(theta, c)
        squares = (((log_sigma - c["log_sigma"]) / c["log_sigma_sd"]) ** 2).sum(axis=1)
        life = (self.centre(xp, theta, c) + xp.exp(log_sigma) * c["life_z"]).sum(axis=1)
        if self.slopes:
            squares = squares + ((self.slope(theta) / c["slope_sd"]) ** 2).sum(axis=1)
            life = life + self.slope(theta) @ c["life_terms"]
        if self.free_anchor:
            squares = squares + ((life - c["life"]) / c["life_sd"]) ** 2
        return -squares / 2

    def _paper_prior(self, xp: Ops, theta: Tensor, c: Arrays) -> Tensor:
        """Wide normals on the raw coefficients, and a gamma on the precision."""
        raw = c["raw_shift"] + self.centre(xp, theta, c) * c["raw_per_centre"]
        if self.slopes:
            raw = raw + self.slope(theta) @ c["raw_per_slope"]
        log_precision = -2 * (self.log_sigma(theta, c).sum(axis=1) + c["log_y_scale"])
        gamma = PAPER_PRECISION_GAMMA * (log_precision - xp.exp(log_precision))
        return gamma - ((raw / PAPER_COEFFICIENT_SD) ** 2).sum(axis=1) / 2
