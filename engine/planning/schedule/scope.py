"""Choosing each asset's path through the shutdowns, within their caps.

Node 0 is today, nodes 1 to S are the shutdowns, and node S + 1 is the end of the horizon. An arc from one node to a
later one is a part fitted at the first and kept until the second; every asset takes one path from today to the end.
"""

import numpy as np
import scipy

from engine.core.arrays import Flags, Floats

_SECONDS = 20
_EXACT_UP_TO = 3000
"""Beyond this many arcs, a scope within 0.1% of the best one's regret is accepted."""
_MOST_SOLVED, _BLOCKS, _ROUNDS = 1000, 100, 100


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
    if assets <= _MOST_SOLVED:
        chosen, proven = _solved(cost, forced, use, caps, exact=True)
        return chosen, wished, proven
    chosen, prices, settled = _by_prices(cost, forced, use, caps)
    nearest, size = np.argsort(_margins(_priced(cost, use, prices), prices), kind="stable"), _MOST_SOLVED
    while True:
        core, rest = nearest[:size], nearest[size:]
        room, size = caps - use[:, rest] @ chosen[rest], 2 * size
        if not len(rest) or (use[:, core] @ forced[core] <= room + 1e-9).all():
            chosen[core], proven = _solved(cost[core], forced[core], use[:, core], room, exact=False)
            return chosen, wished, proven and settled


def _onward(cost: Floats) -> Floats:
    return _cheapest(cost[:, ::-1, ::-1].transpose(0, 2, 1))[:, ::-1]


def _best_paths(cost: Floats) -> Flags:
    (assets, nodes), onward = cost.shape[:2], _onward(cost)
    chosen, at = np.zeros((assets, nodes), dtype=bool), np.zeros(assets, dtype=int)
    for _ in range(nodes - 1):
        at = np.where(at == nodes - 1, at, (cost[np.arange(assets), at] + onward).argmin(axis=1))
        chosen[np.arange(assets), at] = True
    return chosen[:, 1:-1]


def _priced(cost: Floats, use: Floats, prices: Floats) -> Floats:
    return cost + np.pad(use.T @ prices, ((0, 0), (1, 1)))[:, None, :]


def _path_costs(cost: Floats, chosen: Flags) -> Floats:
    stops = np.pad(chosen, ((0, 0), (1, 1)), constant_values=True)
    nodes = np.arange(stops.shape[1])
    before = np.maximum.accumulate(stops * nodes, axis=1)[:, :-1]
    return np.where(stops[:, 1:], cost[np.arange(len(cost))[:, None], before, nodes[1:]], 0.0).sum(axis=1)


def _by_prices(cost: Floats, forced: Flags, use: Floats, caps: Floats) -> tuple[Flags, Floats, bool]:
    """A scope that about fills the caps, the price of a unit of each cap, and whether those have settled.

    Dantzig and Wolfe's decomposition: blocks of assets offer their best scopes at the last prices, and a small linear
    program mixes all offers so far within the caps, which sets the next prices.
    """
    rng, limited = np.random.default_rng(0), np.isfinite(caps)
    blocks = min(_BLOCKS, len(cost))
    block = rng.permutation(len(cost)) % blocks
    within = scipy.sparse.csr_array((np.ones(len(cost)), (block, np.arange(len(cost)))))
    least = _cheapest(cost)[:, -1]
    unit = float((_path_costs(cost, forced) - least).mean()) or 1.0
    offers, regrets, loads = list[Flags](), list[Floats](), list[Floats]()
    offer, prices, settled = forced, np.zeros(caps.shape), False
    for _ in range(_ROUNDS):
        offers.append(offer)
        regrets.append(within @ (_path_costs(cost, offer) - least) / unit)
        loads.append(within @ (use.T[:, :, None] * offer[:, None, :])[:, limited])
        one_each = scipy.sparse.hstack([scipy.sparse.eye_array(blocks)] * len(offers))
        mix = scipy.optimize.linprog(
            np.concatenate(regrets), np.vstack(loads).T, caps[limited] + 1e-9, one_each, np.ones(blocks)
        )
        prices[limited] = -unit * mix.ineqlin.marginals
        offer = _best_paths(now := _priced(cost, use, prices))
        bound = ((_path_costs(now, offer) - least).sum() - prices[limited] @ caps[limited]) / unit
        if settled := bool(mix.fun - bound <= 1e-4 * mix.fun + 1e-9):
            break
    shares = mix.x.reshape(len(offers), blocks).cumsum(axis=0)[:-1, block]
    return np.array(offers)[(shares < rng.random(len(cost))).sum(axis=0), np.arange(len(cost))], prices, settled


def _margins(priced: Floats, prices: Floats) -> Floats:
    """Per asset, its best rank among those that are nearest to changing their mind about a full shutdown."""
    to_here, onward, ranks = _cheapest(priced), _onward(priced), [np.full(len(priced), np.inf)]
    for node in np.flatnonzero(prices.any(axis=0)) + 1:
        past = (to_here[:, :node, None] + priced[:, :node, node + 1 :] + onward[:, None, node + 1 :]).min(axis=(1, 2))
        gain = past - to_here[:, node] - onward[:, node]
        # Ties are broken at random, so that those just in and those just out are both among the nearest.
        ranks.append(np.lexsort((np.random.default_rng(0).random(len(gain)), np.abs(gain))).argsort())
    return np.min(ranks, axis=0)


def _solved(cost: Floats, forced: Flags, use: Floats, caps: Floats, exact: bool) -> tuple[Flags, bool]:
    (assets, nodes), to_here, onward = cost.shape[:2], _cheapest(cost), _onward(cost)
    # A path dearer than doing only the forced jobs is never needed, since those use no more of any cap.
    stops = np.pad(forced, ((0, 0), (1, 1)), constant_values=True)
    least_work = _cheapest(np.where(stops[:, :, None] & stops[:, None, :], cost, np.inf))[:, -1]
    through = to_here[:, :, None] + cost + onward[:, None, :]
    asset, start, end = np.nonzero(through <= (least_work + 1e-9 * np.abs(least_work))[:, None, None])
    regret = np.maximum(cost[asset, start, end] + onward[asset, end] - onward[asset, start], 0.0)
    arcs, inner = np.arange(len(asset)), end < nodes - 1
    balance = scipy.sparse.coo_array(
        (
            np.r_[np.ones(len(arcs)), -np.ones(inner.sum())],
            (np.r_[asset * nodes + start, (asset * nodes + end)[inner]], np.r_[arcs, arcs[inner]]),
        ),
        shape=(assets * nodes, len(arcs)),
    )
    leaving = (np.arange(assets * nodes) % nodes == 0).astype(float)
    constraints = [scipy.optimize.LinearConstraint(balance, leaving, leaving)]
    for amounts, limits in zip(use, caps, strict=True):
        load = scipy.sparse.coo_array(
            (amounts[asset[inner]], (end[inner] - 1, arcs[inner])), shape=(nodes - 2, len(arcs))
        )
        constraints.append(scipy.optimize.LinearConstraint(load, ub=limits + 1e-9))
    solution = scipy.optimize.milp(
        1e3 * regret / (regret.max() or 1.0),
        constraints=constraints,
        integrality=np.ones(len(arcs)),
        bounds=scipy.optimize.Bounds(0, 1),
        options={"time_limit": _SECONDS, "mip_rel_gap": 1e-9 if exact and len(arcs) <= _EXACT_UP_TO else 1e-3},
    )
    chosen = forced.copy()
    if solution.x is not None:
        taken = (solution.x > 0.5) & inner
        chosen[asset[taken], end[taken] - 1] = True
    return chosen, bool(solution.success)


def _cheapest(cost: Floats) -> Floats:
    """Per asset and node, the least cost of getting there from the first."""
    best = np.zeros(cost.shape[:2])
    for node in range(1, cost.shape[1]):
        best[:, node] = (best[:, :node] + cost[:, :node, node]).min(axis=1)
    return best
