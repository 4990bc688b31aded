"""Each kind of table, of every method: saved in any form it reads the same, and damaged it is refused in words."""

import random
import tomllib
from dataclasses import replace

import pytest
import tomli_w

import engine
from engine import InputError
from engine.core.study.source import TableSource
from engine.methods import METHODS
from engine.reading.tables import read_table
from engine.workflow.studies import method_of, read
from tests.helpers import SAMPLES
from tests.reading.saving import ANSWERS, FORMS, as_text, rows_of

SPECS = {f"{name}.{spec.name}": spec for name, method in METHODS.items() for spec in method.tables}
SPANS = "asset,installed,removed,reason\n007,2024-03-04,2025-11-25,Ölleck\n007,2025-11-25,,\nB,2024-01-02,,\n"
TABLES = {name: (spec, spec.template) for name, spec in SPECS.items()} | {"spans": (SPECS["life.history"], SPANS)}
TABLES = {name: each for name, each in TABLES.items() if next(n for n in TABLES if TABLES[n] == each) == name}
CELLS = ["", " ", "-1", "0", "1e308", "1e-300", "nan", "inf", "1,5", "1.000.000", "31.12.9999", "30.02.2026", "1/2/3"]
CELLS += [
    "2026-01-01",
    "0001-01-01",
    "25:61",
    "12:00",
    "Bad Input",
    '"',
    "=1+1",
    "\x00",
    "é" * 300,
    "9" * 30,
    "Total",
    "²",
]
VALUES = [-1, 0, 1e308, float("nan"), "", "x", True, [], [1], {}, {"x": 1}, [{"line": 2}], 10**18, "\x00", {"": ""}]


def table(content, spec, **keys):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, spec, TableSource(file="table.csv", **keys), "hours")


@pytest.mark.parametrize("name", TABLES)
def test_every_form_reads_as_the_clean_file_or_asks(name):
    spec, clean = TABLES[name]
    wanted = table(clean, spec).fingerprint
    for form, save in FORMS.items():
        content = save(rows_of(clean))
        try:
            found = table(content, spec)
        except InputError as error:
            assert error.question and error.question.key in ANSWERS.get(form, ()), f"{form}: {error}"
            assert error.question.key in str(error)
            found = table(content, spec, **ANSWERS[form])
        assert found.fingerprint == wanted, form


@pytest.mark.parametrize("name", TABLES)
def test_headings_in_capitals_read_the_same(name):
    spec, clean = TABLES[name]
    headings, rest = clean.split("\n", 1)
    wanted, found = table(clean, spec), table(f"{headings.upper()}\n{rest}", spec)
    assert replace(found, others={each: found.column(each) for each in wanted.others}).fingerprint == wanted.fingerprint


def damaged_rows(rows, rng):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 3)):
        at, column = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
        match rng.randrange(7):
            case 0:
                rows = rows[: at + 1]
            case 1:
                rows.insert(at, list(rng.choice(rows)))
            case 2 if len(rows[0]) > 1:
                rows = [row[:column] + row[column + 1 :] for row in rows]
            case 3:
                cell = rng.choice(CELLS)
                rows = [rows[0], *([*row[:column], cell, *row[column + 1 :]] for row in rows[1:])]
            case _:
                rows[at][column] = rng.choice(CELLS + rng.choice(rows))
    return rows


def damaged_bytes(content, rng):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.randint(1, 4)):
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content[: rng.choice([len(content), rng.randrange(len(content))])])


@pytest.mark.parametrize("name", TABLES)
def test_a_damaged_table_gives_a_table_or_an_input_error(name, seeds=range(9)):
    spec, clean = TABLES[name]
    for seed in seeds:
        rng, rows = random.Random(f"{name}{seed}"), rows_of(clean)
        saved = FORMS[rng.choice(list(FORMS))]
        content = damaged_bytes(saved(rows), rng) if seed % 3 == 0 else as_text(damaged_rows(rows, rng))
        try:
            assert len(table(content, spec, sheet="Data").fingerprint) == 64
        except InputError as error:
            assert "table.csv" in str(error)


def damage_a_key(values, rng):
    section = values
    while inner := [each for each in section.values() if isinstance(each, dict) and each and rng.random() < 0.8]:
        section = rng.choice(inner)
    key = rng.choice([*section, *TableSource.model_fields] if "file" in section else [*section, "export", "events"])
    section[key] = rng.choice(VALUES)


@pytest.mark.parametrize(
    "sample", sorted(path.parent.name for path in SAMPLES.glob("*/study.toml") if "[tables." in path.read_text("utf-8"))
)
@pytest.mark.slow
def test_a_damaged_study_gives_tables_or_an_input_error(sample, tmp_path, seeds=range(12)):
    for seed in seeds:
        rng = random.Random(f"{sample}{seed}")
        values = tomllib.loads((SAMPLES / sample / "study.toml").read_text("utf-8"))
        for source in values["tables"].values():
            content = (SAMPLES / sample / source["file"]).read_bytes()
            if seed % 3 == 1 and rng.random() < 0.6:
                lines = content.decode("cp1252").splitlines()[:40]
                separator = ";" if ";" in lines[-1] else ","
                content = as_text(damaged_rows([line.split(separator) for line in lines], rng), separator).encode(
                    "cp1252"
                )
            (tmp_path / source["file"]).write_bytes(content)
        if seed % 3 == 0:
            damage_a_key(values, rng)
        text = tomli_w.dumps(values)
        (tmp_path / "study.toml").write_bytes(damaged_bytes(text, rng) if seed % 3 == 2 else text.encode())
        try:
            study = engine.load(tmp_path)
            assert method_of(study).describe(data := read(study)).answer or not data.tables
        except InputError as error:
            assert str(error).strip()
