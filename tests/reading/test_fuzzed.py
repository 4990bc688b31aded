"""The first cases of the fuzzer: each parser gives a result or an `InputError`, and no warning."""

import random
import warnings

import pytest

from engine import InputError

fuzz = pytest.importorskip("benchmarks.fuzz", reason="Its caps need Linux or macOS", exc_type=ImportError)


@pytest.mark.slow
@pytest.mark.parametrize("parser", fuzz.PARSERS)
def test_damaged_input_is_read_or_refused_in_a_few_words(parser):
    read = 0
    for case in range({"tables": 300, "cells": 1500}.get(parser, 60)):
        content, parse = fuzz.PARSERS[parser](random.Random(f"{parser} 0 {case}"))
        try:
            with warnings.catch_warnings(action="error"):
                parse(content)
            read += 1
        except InputError as error:
            assert all(len(problem) < 1300 for problem in error.problems), content
    assert read
