"""Ways to take the cheapest age from a few Weibull lives, on a grid posterior that owes nothing to the product's code.

The prior is the life model's default. Ages are in units of the geometric mean of the failures, so one grid serves all.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy import optimize, special

from engine.core.arrays import Flags, Floats

SHAPES = (0.9, 1.3, 1.6, 2.2, 3.0, 4.0)
SETTINGS = ((5, 5, 10), (5, 5, 3), (5, 5, 30), (5, 1, 10), (5, 30, 10), (20, 5, 10))
"""Failures, parts per failure, and the cost of a failure in planned jobs."""
_SHAPE_GRID, _LOG_LIFE_GRID = np.geomspace(0.2, 25, 64), np.linspace(-4, 4, 107)
_SHAPE = np.repeat(_SHAPE_GRID, len(_LOG_LIFE_GRID))
_SCALE = np.exp(np.tile(_LOG_LIFE_GRID, len(_SHAPE_GRID)) + 2 / _SHAPE)
_NEVER = 1e30
_AGES = np.r_[np.exp(np.linspace(-4, 9, 200)), _NEVER]


def cost_rate(shape: Floats | float, scale: Floats | float, age: Floats, ratio: float) -> Floats:
    """In planned jobs per unit of use, when a failure costs `ratio` of them."""
    hazard = np.exp(np.clip(shape * np.log(age / scale), -600, 6))
    served = np.where(hazard < 1e-12, age, scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard))
    return (1 - (ratio - 1) * np.expm1(-hazard)) / served


def _records(failures: int, per_failure: int, shape: float, count: int) -> Iterator[tuple[Floats, Flags]]:
    """Ages, and which are failures. Parts enter at an even rate, and the records end at the last failure counted."""
    rng, shares, span = np.random.default_rng([failures, per_failure, round(10 * shape)]), np.linspace(0, 1, 200), 0.0
    if per_failure > 1:
        span = optimize.brentq(lambda end: -np.expm1(-((end * shares) ** shape)).mean() - 1 / per_failure, 1e-3, 10)
    for _ in range(count):
        fitted, life = rng.uniform(0, span, failures * per_failure), rng.weibull(shape, failures * per_failure)
        end = np.sort(fitted + life)[failures - 1]
        yield np.minimum(life, end - fitted)[fitted < end], (fitted + life <= end)[fitted < end]


def _posterior(age: Floats, failed: Flags) -> Floats:
    count, powers = failed.sum(), np.repeat((age[:, None] ** _SHAPE_GRID).sum(axis=0), len(_LOG_LIFE_GRID))
    units = np.where(failed, 1, np.minimum(age / age[failed].mean(), 1) ** 2).sum()
    anchor = np.log(_SCALE) + np.log(-np.log1p(-(count + 1) / (2 * units + 2))) / _SHAPE
    log_likelihood = count * (np.log(_SHAPE) - _SHAPE * np.log(_SCALE)) - powers * _SCALE**-_SHAPE
    chances = special.softmax(log_likelihood - ((anchor / 3) ** 2 + np.log(_SHAPE / 1.5) ** 2) / 2)
    return np.where(chances > 1e-12, chances, 0)


def _most_likely(age: Floats, failed: Flags) -> tuple[float, float]:
    shapes = np.geomspace(0.2, 25, 400)
    means = (age[:, None] ** shapes).sum(axis=0) / failed.sum()
    best = np.log(shapes / means).argmax()
    return shapes[best], means[best] ** (1 / shapes[best])


def _cheapest(costs: Floats) -> Floats:
    return np.where(costs.min(axis=1) < 0.999 * costs[:, -1], _AGES[costs.argmin(axis=1)], _NEVER)


def extra_costs(failures: int, per_failure: int, ratio: float, shape: float, count: int) -> list[float]:
    """The mean cost over the best, in per cent: by the weighted mean, the plain mean and maximum likelihood."""
    records = list(_records(failures, per_failure, shape, count))
    units = np.array([np.exp(np.log(age[failed]).mean()) for age, failed in records])
    records = [(age / unit, failed) for (age, failed), unit in zip(records, units, strict=True)]
    chances = np.array([_posterior(*each) for each in records])
    costs = cost_rate(_SHAPE[:, None], _SCALE[:, None], _AGES, ratio)
    order = np.argsort(costs[:, -1])
    heaviest = costs[order, -1][(chances[:, order].cumsum(axis=1) >= 0.98).argmax(axis=1)]
    stakes, wears = np.minimum(costs[:, -1], heaviest[:, None]), chances @ (_SHAPE > 1) > 0.5
    ages = [np.where(wears, _cheapest(weights @ costs), _NEVER) for weights in (chances * stakes, chances)]
    shapes, scales = np.array([_most_likely(*each) for each in records]).T
    ages.append(_cheapest(cost_rate(shapes[:, None], scales[:, None], _AGES, ratio)))
    least = cost_rate(shape, 1.0, np.geomspace(1e-3, 1e3, 2000), ratio).min()
    return [100 * float(cost_rate(shape, 1.0, age * units, ratio).mean() / least - 1) for age in ages]


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.calibration.decision", description=__doc__)
    parser.add_argument("--data-sets", type=int, default=1000, help="per cell (default: %(default)s)")
    data_sets = parser.parse_args().data_sets
    print("| Failures of parts | Cost ratio | Shape " + " | ".join(f"{shape:g}" for shape in SHAPES) + " |")
    print("|---" * (len(SHAPES) + 2) + "|")
    for failures, per_failure, ratio in SETTINGS:
        cells = (extra_costs(failures, per_failure, ratio, shape, data_sets) for shape in SHAPES)
        row = " | ".join(" / ".join(f"{cost:.1f}" for cost in cell) for cell in cells)
        print(f"| {failures} of {failures * per_failure} | {ratio} | {row} |", flush=True)
