"""However a known table is written, it gives the clean file's answer, at once or after true answers to questions."""

import random

import numpy as np
import pytest

from engine import InputError
from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES, Lives
from engine.reading.tables import read_table
from engine.records.history.table import HISTORY
from engine.records.names import matched_tables
from tests.reading import mixes

SEEDS = [pytest.param(range(25), id="a few"), pytest.param(range(25, 150), id="many", marks=pytest.mark.slow)]


def answered(content, spec, written):
    source = TableSource(file="kept.csv")
    for _ in range(6):
        try:
            return read_table(content, spec, source, "hours")
        except InputError as error:
            asked = error.question
            assert asked, error
            if asked.role:
                truth = written.roles.get(asked.role)
                source = source.changed(columns={**source.columns, asked.role: truth if truth in asked.options else ""})
            else:
                source = source.changed(**{asked.key: written.keys[asked.key]})
    raise AssertionError("The questions never end")


def check_lives(seed):
    rng = random.Random(seed)
    known = mixes.known_lives(rng)
    written = mixes.written_lives(known, rng)
    found = Lives.of(answered(mixes.saved(written, rng), LIVES, written))
    assert np.column_stack([found.start, found.failed, found.count, found.entry]).tolist() == list(map(list, known)), (
        seed
    )


def check_orders(seed):
    rng = random.Random(seed)
    known = mixes.known_orders(rng)
    written = mixes.written_orders(known, rng)
    found = matched_tables({"history": answered(mixes.saved(written, rng), HISTORY, written)})["history"].frame
    assert list(zip(found["asset"], found["time"], found["action"] == "failure", strict=True)) == known, seed


@pytest.mark.slow
@pytest.mark.parametrize("seeds", SEEDS)
@pytest.mark.parametrize("check", [check_lives, check_orders])
def test_any_mix_of_forms_gives_the_known_table(check, seeds):
    for seed in seeds:
        check(seed)
