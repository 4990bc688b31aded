"""What keeps five methods reading as one product."""

import ast
import inspect

import numpy as np
import pytest

from engine.core import wording
from engine.core.data.stresses import Factor
from engine.core.display.form import Form
from engine.core.display.headlines import aside, life_headline, range_of
from engine.core.extrapolation import extrapolation, is_untested, left_out
from engine.core.fit import Estimate
from tests.helpers import TOP


def test_every_control_of_a_method_has_help():
    places = {
        name: list(inspect.signature(getattr(Form, name)).parameters).index("help") - 1
        for name in ("choice", "choices", "number", "slider", "whole", "words")
    } | {"percentage": 4}
    asked = [
        (f"{path.relative_to(TOP)}:{node.lineno}", node, places[name])
        for path in (TOP / "engine").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and len(node.args) > 2
        if (name := ast.unparse(node.func).rpartition(".")[2]) in places
    ]
    assert len(asked) > 50
    bare = [at for at, call, place in asked if len(call.args) <= place and "help" not in {k.arg for k in call.keywords}]
    assert bare == []


@pytest.mark.parametrize(
    ("days", "said"),
    [
        (1, "1 day"),
        (364, "364 days"),
        (365, "year"),
        (366, "year"),
        (400, "400 days"),
        (731, "two years"),
        (1096, "3 years"),
        (3653, "10 years"),
    ],
)
def test_whole_years_are_said_as_years(days, said):
    assert wording.span(days) == f"the next {said}"


def test_a_range_is_said_only_where_there_is_one():
    assert (range_of(1234.5, 5678), aside(0.1, 0.2, wording.percent)) == (
        "90% range 1,230 to 5,680",
        " (90% range 10% to 20%)",
    )
    assert {aside(*ends) for ends in ((np.nan, np.nan), (3, np.inf), (3, np.nan), (3, 3))} == {""}
    bound = life_headline(Estimate("b10", "", np.nan, low=800), "hours")
    assert (bound.value, bound.detail) == ("over 800 hours", "95% lower bound")


def test_one_warning_names_whatever_lies_outside_the_records():
    pressure, names = Factor("pressure", "linear", "bar", 9.0, True, tested=(8.0, 12.0)), np.array(["A", "B", "C"])
    outside = names[is_untested(pressure, np.array([8 - 1e-12, 7.9, 12.0]))]
    (note,) = extrapolation("", left_out(pressure, outside, planned=[10, 14, 14]))
    assert "from 8 to 12 bar, which leaves out the planned 14 bar; B. Dates there" in note.text
    assert list(extrapolation(left_out(pressure, names[:0], planned=[10]))) == []
