"""Units and systems against the paper, and against enumeration."""

import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine import InputError
from engine.methods.pass_fail.analysis import Chances
from engine.methods.pass_fail.blocks import DEEPEST, Block, parse_system
from engine.methods.pass_fail.system import combined, gains
from engine.methods.pass_fail.views.layout import block_diagram
from engine.methods.pass_fail.views.verdict import to_inspect
from engine.presentation.figures.diagram import svg
from tests.helpers import value
from tests.methods.pass_fail.cases import TABLE_7

PAPER = {"series": ["D", "K", "J", {"parallel": ["G", "X"]}, {"parallel": ["Z", "F", "C"]}]}
ITEMS = "component,item,trials,successes\nK,a,20,19\nZ,,30,29\nK,b,20,16\nK,c,20,20\n"


def random_block(rng, names):
    if len(names) == 1:
        return names[0]
    cuts = np.sort(rng.choice(np.arange(1, len(names)), rng.integers(1, len(names)), replace=False))
    members = tuple(random_block(rng, list(map(str, part))) for part in np.split(np.array(names), cuts))
    return Block(int(rng.integers(1, len(members) + 1)), members)


def state_of(member, states):
    """0 is safe and 2 is failed."""
    if isinstance(member, str):
        return states[member]
    return sorted(state_of(each, states) for each in member.members)[member.need - 1]


@given(st.integers(0, 10**6), st.integers(2, 6))
def test_a_random_diagram_equals_enumeration(seed, size):
    rng, names = np.random.default_rng(seed), list("ABCDEF"[:size])
    system, chances, exact = random_block(rng, names), rng.dirichlet([2, 0.5, 0.5], size), np.zeros(3)
    for states in itertools.product(range(3), repeat=size):
        exact[state_of(system, dict(zip(names, states, strict=True)))] += chances[range(size), states].prod()
    units = Chances(1 - chances[:, 2:], 1 - chances[:, :1], chances[:, 2:])
    assert parse_system(system.written()) == system
    assert combined(system, names, units).states[:, 0] == pytest.approx(exact, abs=1e-12)


@given(st.integers(0, 10**6), st.integers(2, 12))
def test_a_diagram_draws_each_unit_once_and_clear_of_the_rest(seed, size):
    names = [f"<{at}> & co\x01" * (at % 3 + 1) for at in range(size)]
    diagram = block_diagram(random_block(np.random.default_rng(seed), names), dict.fromkeys(names, 0.9), "")
    units = [box for box in diagram.boxes if box.colour is not None]
    assert [box.title for box in units] == names
    low, high = np.array([box.corner for box in units]), np.array([np.add(box.corner, box.size) for box in units])
    assert (low >= 0).all() and (high <= diagram.size).all()
    assert ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum() == size
    assert names[0][:-1] in "".join(ET.fromstring(svg(diagram)).itertext())


def test_table_7_gives_the_reference_states(results, analysis):
    tables = results({"states": TABLE_7}, system=PAPER)
    found = [value(tables, f"system_{state}") for state in ("safe", "potential", "failed")]
    assert found == pytest.approx([0.11547, 0.88451, 0.00002], abs=1e-5)
    assert np.isnan(value(tables, "system_safe", "low"))
    assert list(tables["gains"]["component"][:1]) == ["K"]
    assert to_inspect(analysis({"states": TABLE_7}, system=PAPER))[0].startswith("Inspect K")


def test_a_gain_is_what_a_perfect_unit_would_give(analysis, fitted):
    table = gains(parse_system(PAPER), analysis({"states": TABLE_7})).set_index("component")
    before, after = (
        fitted({"states": states}, system=PAPER) for states in (TABLE_7, TABLE_7.replace("0.703,0.2909,0.006", "1,0,0"))
    )
    change = {
        name: after.estimate(name).estimate - before.estimate(name).estimate
        for name in ("system_safe", "system_failed")
    }
    assert table.loc["G", ["safe_gain", "failed_drop"]].tolist() == pytest.approx(
        [change["system_safe"], -change["system_failed"]]
    )


def test_a_units_states_leave_out_its_weakest_item(analysis):
    a, b, c, z = (stats.beta.ppf(0.1, s + 1, f + 1) for s, f in ((19, 1), (16, 4), (20, 0), (29, 1)))
    table = analysis(ITEMS).components.set_index("component")
    assert table.loc["K", "item_to_track"] == "b"
    assert table.loc["K", ["safe", "potential", "failed"]].tolist() == pytest.approx(
        [a * b * c, a * c * (1 - b), 1 - a * c]
    )
    assert table.loc["Z", ["safe", "potential", "failed"]].tolist() == pytest.approx([z, 0, 1 - z])


def test_a_systems_range_matches_simulation(fitted):
    fit = fitted(ITEMS, system={"parallel": ["K", "Z"]})
    a, b, c, z = np.random.default_rng(0).beta([20, 17, 21, 30], [2, 5, 1, 2], (200_000, 4)).T
    assert fit.estimate("system_reliability").estimate == pytest.approx(
        1 - ((1 - a * b * c) * (1 - z)).mean(), abs=1e-3
    )
    for name, draws in (("failed", (1 - a * c) * (1 - z)), ("potential", a * c * (1 - b) * (1 - z))):
        row = fit.estimate(f"system_{name}")
        assert row.estimate == pytest.approx(draws.mean(), rel=0.01)
        assert [row.low, row.high] == pytest.approx(np.quantile(draws, [0.05, 0.95]), rel=0.08)


def test_three_state_counts_set_each_state_against_the_rest(analysis):
    found = analysis("component,source,safe,potential,failed\nm,field,14,5,1\nm,history,80,15,5\n", inheritance=1)
    pairs = [(94, 26), (20, 100), (6, 114)]
    assert list(found.state_limits["lower_limit"]) == pytest.approx([stats.beta.ppf(0.1, *pair) for pair in pairs])
    assert found.best.states[:, 0, 0] == pytest.approx(np.array([94, 20, 6]) / 120)
    assert found.components["lower_limit"][0] == pytest.approx(stats.beta.ppf(0.1, 114, 6))


def nested(depth):
    return {"series": ["K" if depth == 1 else nested(depth - 1)]}


@pytest.mark.parametrize(
    ("system", "said"),
    [
        ({"series": ["K", {"parallel": ["G", "k"]}]}, '"k" in block 1, but no table has that unit. Did you mean "K"'),
        ({"series": ["K", {"parallel": ["G", "K"]}]}, '"K" is named in the outermost block and again in block 1'),
        ({"parallel": ["K", "K"]}, "twice in the outermost block"),
        ({"series": ["K", {"k": 3, "of": ["G", "X"]}]}, "block 1 needs 3 of its 2 members"),
        ({"series": [{"series": ["K"]}, {"parallel": []}]}, "block 2 has no list"),
        ({"serial": ["K"]}, "the outermost block is not understood"),
        (nested(DEEPEST + 1), f"block 1.1.1.1.1.1.1.1.1.1 is nested 11 deep, and the most is {DEEPEST}"),
    ],
)
def test_a_bad_diagram_names_its_place(fitted, system, said):
    with pytest.raises(InputError, match=said):
        fitted({"states": TABLE_7}, system=system)


def test_the_stated_depth_is_allowed(fitted):
    assert fitted({"states": TABLE_7}, system=nested(DEEPEST)).estimate("system_safe").estimate == pytest.approx(0.1256)
