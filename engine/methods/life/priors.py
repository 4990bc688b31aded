"""The numbers in a life model's prior, in standard units, and draws from it."""

from itertools import compress

import numpy as np

from engine.core.arrays import Floats
from engine.core.data.stresses import Design
from engine.inference.density import Arrays
from engine.inference.summaries import Z_90
from engine.methods.life.density import PAPER_COEFFICIENT_SD, PAPER_PRECISION_GAMMA, LifeModel
from engine.methods.life.families import EXTREME_VALUE, Family
from engine.methods.life.lives import Lives
from engine.methods.life.scaling import Scaling
from engine.methods.life.settings import EngineersPrior

_USUAL_SHAPE, _LOG_SHAPE_SD = 1.5, 1.0
"""A Weibull shape is between 0.3 and 7.8 with 90% probability."""
_LIFE_SD = 3.0
_SLOPE_SD = 2.5
_CATEGORY_SD = 2.0
_GROUP_SPREAD_SD = 1.0


def prior_constants(
    ranges: EngineersPrior, lives: Lives, family: Family, design: Design, scaling: Scaling, anchor_z: float
) -> dict[str, Floats | float]:
    """The prior's constants: the weak default, with whatever the engineer knows in its place."""
    usual_shape = _USUAL_SHAPE if family.in_logs else 2 * _USUAL_SHAPE
    typical = 1.0 if family.in_logs else _typical_life(ranges, lives, usual_shape) / scaling.y_scale

    def log_sigma(shape: Floats | float) -> Floats:
        # The sigma that gives the scatter of a Weibull with this shape.
        return np.log(typical * EXTREME_VALUE.sd / family.standard.sd / shape)

    # Normal life is in units of a typical life, where an effect of 1 is already enormous.
    width = 1.0 if family.in_logs else 0.4
    categories = tuple(f"{factor.name}[" for factor in design.factors if factor.law == "category")
    is_category = np.array([name.startswith(categories) and "*" not in name for name in scaling.free], dtype=bool)
    constants: dict[str, Floats | float] = {
        "log_sigma": log_sigma(usual_shape),
        "log_sigma_sd": _LOG_SHAPE_SD,
        "slope_sd": width * np.where(is_category, _CATEGORY_SD * scaling.raw_sd, _SLOPE_SD),
        "group_spread_sd": width * _GROUP_SPREAD_SD,
        "life": 0.0,
        "life_sd": _LIFE_SD,
        "life_z": anchor_z,
        "life_terms": np.zeros(len(scaling.free)),
    }
    if ranges.shape:
        ends = log_sigma(np.array(ranges.shape))
        constants |= {"log_sigma": ends.mean(), "log_sigma_sd": np.ptp(ends) / (2 * Z_90)}
    if ranges.b_life:
        ends = scaling.standard_y(family.y(np.array(ranges.b_life))) - scaling.offset(design.use_terms)
        constants |= {
            "life": ends.mean(),
            "life_sd": np.ptp(ends) / (2 * Z_90),
            "life_z": family.standard.quantile(ranges.b_percent / 100),
            "life_terms": scaling.standard_terms(design.use_terms),
        }
    return constants


def _typical_life(ranges: EngineersPrior, lives: Lives, usual_shape: float) -> float:
    """Roughly the mean life, from the engineer's B-life or else the records: what a normal's scatter is a share of."""
    shape = float(np.sqrt(np.prod(ranges.shape))) if ranges.shape else usual_shape
    if ranges.b_life:
        scale = np.sqrt(np.prod(ranges.b_life)) / (-np.log1p(-ranges.b_percent / 100)) ** (1 / shape)
    else:
        oldest = lives.typical_age.max()
        scale = oldest * (lives.count @ (lives.typical_age / oldest) ** shape / max(lives.failures, 1)) ** (1 / shape)
    return float(0.85 * scale)


def paper_constants(scaling: Scaling) -> dict[str, Floats | float]:
    """The raw intercept and coefficients, as a linear function of the centre and the slopes."""
    slopes = len(scaling.free)
    corners = np.vstack([np.zeros(slopes + 1), np.eye(slopes + 1)])
    raw = np.column_stack(scaling.raw(corners[:, 0], corners[:, 1:]))
    return {
        "raw_shift": raw[0],
        "raw_per_centre": raw[1] - raw[0],
        "raw_per_slope": raw[2:] - raw[0],
        "log_y_scale": np.log(scaling.y_scale),
    }


def prior_draws(model: LifeModel, c: Arrays, rng: np.random.Generator, count: int = 4000) -> Floats:
    """Prior draws of the unconstrained parameters that all groups share."""
    log_sigma = rng.normal(c["log_sigma"], c["log_sigma_sd"] * model.free_sigma, (count, 1))
    if model.paper_prior:
        if model.free_sigma:
            # A gamma of so small a shape is, in logs, minus an exponential with that rate.
            log_precision = -np.log(PAPER_PRECISION_GAMMA) - rng.exponential(1 / PAPER_PRECISION_GAMMA, (count, 1))
            log_sigma = np.minimum(-log_precision / 2 - c["log_y_scale"], 20)
        to_raw = np.vstack([c["raw_per_centre"] * model.free_anchor, c["raw_per_slope"]])
        raw = rng.normal(0, PAPER_COEFFICIENT_SD, (count, to_raw.shape[1]))
        centre, slopes = np.split((raw - c["raw_shift"]) @ np.linalg.pinv(to_raw), [1], axis=1)
    else:
        slopes = rng.normal(0, c["slope_sd"], (count, model.slopes))
        life = rng.normal(c["life"], c["life_sd"], (count, 1))
        centre = life - np.exp(log_sigma) * c["life_z"] - (slopes @ c["life_terms"])[:, None]
    anchor = centre + np.exp(log_sigma) * c["anchor_z"]
    return np.hstack([*compress((anchor, log_sigma), (model.free_anchor, model.free_sigma)), slopes])
