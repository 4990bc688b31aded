"""An upload is data: it reaches nothing outside its own folder, and nothing in it is run."""

import ast
import contextlib
import io
import json
import pickle
import stat
import zipfile
from pathlib import Path

import pytest
import tomli_w

import engine
from engine import InputError
from engine.presentation.report import report_html
from engine.storage.archive import pack
from engine.storage.grants import GRANTS_FILE, Grants
from engine.workflow.planning import analyse
from engine.workflow.tables import result_tables
from engine.workspace import library
from engine.workspace.requests import load_zip
from tests.workspace.sharing.team import ANA, BEN, LIVES, new_study

TOP = Path(__file__).parents[3]
PATHS = ["../../../x.csv", "..\\..\\..\\x.csv", "{top}/x.csv", "C:\\x.csv", "a/../../x.csv", "..", "con", GRANTS_FILE]


def study_file(file="lives.csv", table=None, **keys):
    return tomli_w.dumps({"method": "life", "tables": {"lives": {"file": file, **(table or {})}}, **keys}).encode()


def files_under(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"}


@pytest.mark.parametrize("form", ["absolute", "relative", "backslashes"])
@pytest.mark.parametrize("key", ["file", "added", "include", "member"])
def test_a_zip_cannot_name_another_persons_files(be, form, key):
    theirs = be(ANA).open(new_study())
    target = "study.toml" if key == "include" else theirs.tables["lives"].file
    path = str(theirs.folder / target) if form == "absolute" else f"../{theirs.folder.name}/{target}"
    path = path.replace("/", "\\") if form == "backslashes" else path
    files = {
        "file": {"study.toml": study_file(path)},
        "added": {"study.toml": study_file(table={"added": [{"file": path}]}).replace(b".lives", b".history")},
        "include": {"study.toml": tomli_w.dumps({"include": [path]}).encode()},
        "member": {"study.toml": b'include = ["a.toml"]', "a.toml": study_file(path)},
    }[key]
    ben = be(BEN)
    with pytest.raises(InputError, match="does not hold"):
        load_zip(pack({**files, "lives.csv": LIVES}), "a.zip")
    assert not ben.listings()


@pytest.mark.parametrize("path", PATHS)
def test_whatever_a_file_is_called_it_is_written_in_its_own_study(be, tmp_path, path):
    ben, path, before = be(BEN), path.format(top=tmp_path), files_under(tmp_path)
    made = [library.start_study("life", path, LIVES)]
    with contextlib.suppress(InputError):
        made.append(ben.add_zip(pack({"study.toml": study_file(path), path: LIVES}), "a.zip"))
    tables = [ben.open(each).folder / "tables" for each in made]
    written = [file for file, content in files_under(tmp_path).items() if content == LIVES]
    assert len(written) == len(made)
    assert all(file.parent.parent in tables for file in written)
    assert before.items() <= files_under(tmp_path).items()
    assert {ben.grants(each) for each in made} == {Grants(BEN)}


def test_a_zip_brings_no_links_no_owner_and_no_fits(be, home, tmp_path):
    (tmp_path / "secret.csv").write_bytes(LIVES)
    link, content = zipfile.ZipInfo("lives.csv"), io.BytesIO()
    link.create_system, link.external_attr = 3, (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(link, str(tmp_path / "secret.csv"))
        archive.writestr("study.toml", study_file())
        archive.writestr(GRANTS_FILE, json.dumps({"format": 1, "owner": ANA, "shared_with": ["@example.com"]}))
        archive.writestr("../../traces/1/planted.nc", "")
    ben = be(BEN)
    assert ben.grants(load_zip(content.getvalue(), "a.zip")) == Grants(BEN)
    assert LIVES not in files_under(home).values()
    assert not [path for path in tmp_path.rglob("*") if path.is_symlink() or path.name == "planted.nc"]


class Touch:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("name", ["lives.pkl", "lives.csv", "lives.xlsx", "lives.parquet", "lives.nc", "study.toml"])
def test_a_pickle_is_never_loaded(tmp_path, name):
    content = pickle.dumps(Touch(tmp_path / "ran"))
    for upload in (
        lambda: library.start_study("life", name, content),
        lambda: load_zip(pack({"study.toml": study_file(name), name: content}), "a.zip"),
    ):
        with pytest.raises(InputError):
            engine.run(library.workspace().open(upload()))
    assert not (tmp_path / "ran").exists()
    pickle.loads(content)
    assert (tmp_path / "ran").exists()


def test_text_that_looks_like_code_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "open('ran','w').close()"
    rows = [f'"{{{{1234*2}}}}{n}",{900 + 310 * n},{"failed" if n % 3 else "running"},{n % 4}' for n in range(18)]
    lives = "\n".join([f'asset,hours,status,"{code}"', *rows]).encode()
    model = {"estimator": "mle", "stresses": {code: {"law": "linear", "use": 1}}}
    study = study_file(name="{{ 1234 * 2 }} times {0.__class__}", model=model)
    plant = analyse(library.workspace().open(load_zip(pack({"study.toml": study, "lives.csv": lives}), "a.zip")))
    assert code in set(result_tables(plant)["summary"]["name"])
    assert b"{{ 1234 * 2 }} times {0.__class__}" in report_html(plant)
    assert not (tmp_path / "ran").exists()


def test_the_source_has_no_way_to_run_or_unpickle_data():
    modules = {"pickle", "cloudpickle", "dill", "joblib", "marshal", "shelve", "yaml"}
    calls = {"eval", "exec", "__import__", "read_pickle", "extractall", "from_string"}
    found = []
    for path in (path for folder in ("engine", "pages") for path in (TOP / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                bad = modules & {getattr(node, "module", ""), *(each.name for each in node.names)}
            elif isinstance(node, ast.Call):
                name = getattr(node.func, "attr", getattr(node.func, "id", ""))
                # pandas evaluates a query, so it must be fixed text.
                bad = name in calls or (name == "query" and not isinstance(node.args[0], ast.Constant))
                bad = bad or any(
                    each.arg == "allow_pickle" and ast.unparse(each.value) != "False" for each in node.keywords
                )
            else:
                continue
            found += [f"{path}:{node.lineno}"] * bool(bad)
    assert not found
