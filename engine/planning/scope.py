"""Choosing each asset's path through the shutdowns, within their caps.

Node 0 is today, nodes 1 to S are the shutdowns, and node S + 1 is the end of the horizon. An arc from one node to a
later one is a part fitted at the first and kept until the second; every asset takes one path from today to the end.
"""

import numpy as np
from scipy import optimize, sparse

from engine.core.arrays import Flags, Floats

_SECONDS = 20
_EXACT_UP_TO = 3000
"""Beyond this many arcs, a scope within 0.1% of the best one's regret is accepted."""
_MOST_SOLVED, _ROUNDS = 1000, 40


def choose_scope(cost: Floats, forced: Flags, use: Floats, caps: Floats) -> tuple[Flags, Flags, bool]:
    """Per asset and shutdown, whether its job is done, and would be with no caps; and whether that is proven best.

    `cost` is per asset and arc, infinite where the arc is not allowed. `use` is per kind of cap and asset, and `caps`
    per kind of cap and shutdown. The forced jobs alone must fit.
    """
    assets, nodes = cost.shape[:2]
    passed = np.cumsum(np.pad(forced, ((0, 0), (1, 1))), axis=1)
    skips = np.pad(passed, ((0, 0), (1, 0)))[:, None, :-1] > passed[:, :, None]
    cost = np.where(skips | ~np.triu(np.ones((nodes, nodes), dtype=bool), 1), np.inf, cost)
    wished = _best_paths(cost)
    if (use @ wished <= caps + 1e-9).all():
        return wished, wished, True
    if assets > _MOST_SOLVED and (priced := _by_prices(cost, use, caps)):
        chosen, closest = priced
        core = np.argsort(closest, kind="stable")[:_MOST_SOLVED]
        rest = use @ chosen - use[:, core] @ chosen[core]
        chosen[core], proven = _solved(cost[core], forced[core], use[:, core], caps - rest)
        return chosen, wished, proven
    chosen, proven = _solved(cost, forced, use, caps)
    return chosen, wished, proven


def _onward(cost: Floats) -> Floats:
    return _cheapest(cost[:, ::-1, ::-1].transpose(0, 2, 1))[:, ::-1]


def _best_paths(cost: Floats) -> Flags:
    (assets, nodes), onward = cost.shape[:2], _onward(cost)
    chosen, at = np.zeros((assets, nodes), dtype=bool), np.zeros(assets, dtype=int)
    for _ in range(nodes - 1):
        at = np.where(at == nodes - 1, at, (cost[np.arange(assets), at] + onward).argmin(axis=1))
        chosen[np.arange(assets), at] = True
    return chosen[:, 1:-1]


def _by_prices(cost: Floats, use: Floats, caps: Floats) -> tuple[Flags, Floats] | None:
    """A scope within the caps, from a price on each that assets pay for a slot, and how near each came to another.

    With many assets, only those near the margin need the integer program.
    """
    cost = cost * (1 + 1e-6 * np.random.default_rng(0).random((len(cost), 1, cost.shape[2])))
    prices, margins = np.zeros(caps.shape), np.full((caps.shape[1], len(cost)), np.inf)

    def priced() -> Floats:
        return cost + np.pad(use.T @ prices, ((0, 0), (1, 1)))[:, None, :]

    for round_ in range(_ROUNDS):
        for kind, shutdown in np.argwhere(np.isfinite(caps)):
            now, node, paid = priced(), shutdown + 1, prices[kind, shutdown]
            to_here, onward = _cheapest(now), _onward(now)
            past = (to_here[:, :node, None] + now[:, :node, node + 1 :] + onward[:, None, node + 1 :]).min(axis=(1, 2))
            bid = (past - to_here[:, node] - onward[:, node]) / np.maximum(use[kind], 1e-100) + paid
            order = np.argsort(-bid)
            outbid = bid[order][np.cumsum(use[kind, order]) > caps[kind, shutdown] + 1e-9]
            price = max(outbid[0], 0.0) * (1 + 1e-9) if len(outbid) else 0.0
            # Later rounds only raise prices, and by more each time, so that they come to an end.
            settling = round_ - _ROUNDS // 2
            prices[kind, shutdown] = price if settling < 0 else paid + max(price - paid, 0) * (1 + settling)
            if prices[kind, shutdown] > 0:
                margins[shutdown] = np.abs(bid - prices[kind, shutdown]).argsort().argsort()
        chosen = _best_paths(priced())
        if round_ >= _ROUNDS // 2 and (use @ chosen <= caps + 1e-9).all():
            return chosen, margins.min(axis=0)
    return None


def _solved(cost: Floats, forced: Flags, use: Floats, caps: Floats) -> tuple[Flags, bool]:
    (assets, nodes), to_here, onward = cost.shape[:2], _cheapest(cost), _onward(cost)
    # A path dearer than doing only the forced jobs is never needed, since those use no more of any cap.
    stops = np.pad(forced, ((0, 0), (1, 1)), constant_values=True)
    least_work = _cheapest(np.where(stops[:, :, None] & stops[:, None, :], cost, np.inf))[:, -1]
    through = to_here[:, :, None] + cost + onward[:, None, :]
    asset, start, end = np.nonzero(through <= (least_work + 1e-9 * np.abs(least_work))[:, None, None])
    regret = np.maximum(cost[asset, start, end] + onward[asset, end] - onward[asset, start], 0.0)
    arcs, inner = np.arange(len(asset)), end < nodes - 1
    balance = sparse.coo_array(
        (
            np.r_[np.ones(len(arcs)), -np.ones(inner.sum())],
            (np.r_[asset * nodes + start, (asset * nodes + end)[inner]], np.r_[arcs, arcs[inner]]),
        ),
        shape=(assets * nodes, len(arcs)),
    )
    leaving = (np.arange(assets * nodes) % nodes == 0).astype(float)
    constraints = [optimize.LinearConstraint(balance, leaving, leaving)]
    for amounts, limits in zip(use, caps, strict=True):
        load = sparse.coo_array((amounts[asset[inner]], (end[inner] - 1, arcs[inner])), shape=(nodes - 2, len(arcs)))
        constraints.append(optimize.LinearConstraint(load, ub=limits + 1e-9))
    found = optimize.milp(
        1e3 * regret / (regret.max() or 1.0),
        constraints=constraints,
        integrality=np.ones(len(arcs)),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": _SECONDS, "mip_rel_gap": 1e-9 if len(arcs) <= _EXACT_UP_TO else 1e-3},
    )
    chosen = forced.copy()
    if found.x is not None:
        taken = (found.x > 0.5) & inner
        chosen[asset[taken], end[taken] - 1] = True
    return chosen, bool(found.success)


def _cheapest(cost: Floats) -> Floats:
    """Per asset and node, the least cost of getting there from the first."""
    best = np.zeros(cost.shape[:2])
    for node in range(1, cost.shape[1]):
        best[:, node] = (best[:, :node] + cost[:, :node, node]).min(axis=1)
    return best
