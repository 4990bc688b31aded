"""The manual keeps up with the product."""

import ast
import functools
import re

import pytest

from engine.core.study.plan import Plan
from engine.core.study.source import TableSource
from engine.core.study.study import Study
from engine.methods import METHODS
from tests.helpers import TOP

PAGES = {path: path.read_text("utf-8") for path in (TOP / "README.md", *sorted((TOP / "docs").glob("*.md")))}
OF_THE_CODE = [TOP / "docs" / f"{name}.md" for name in ("architecture", "adding-a-method", "adding-a-rule")]


def anchors(text):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(PAGES[path]), anchor


def test_the_readme_lists_every_page():
    assert [
        path.name
        for path in PAGES
        if path.parent.name == "docs" and f"docs/{path.name}" not in PAGES[TOP / "README.md"]
    ] == []


def test_every_key_and_table_is_in_the_manual():
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", "\n".join(PAGES.values())))))
    sections = Study, Plan, TableSource, *(method.settings for method in METHODS.values())
    wanted = {key for section in sections for key in section.model_fields}
    assert (wanted | {spec.name for method in METHODS.values() for spec in method.tables}) - named == set()


def quoted(page):
    return re.findall(r"`([^`\n]+)`", re.sub(r"```.*?```", "", PAGES[page], flags=re.S))


def names_in(body):
    names = {node.name for node in body if isinstance(node, ast.ClassDef | ast.FunctionDef)}
    names |= {ast.unparse(node.target) for node in body if isinstance(node, ast.AnnAssign)}
    return names | {ast.unparse(node.targets[0]) for node in body if isinstance(node, ast.Assign)}


@functools.cache
def defined():
    """The source's classes, functions and constants, and each member of a class as `Class.member`."""
    names = set()
    for path in (*(TOP / "engine").rglob("*.py"), *(TOP / "pages").rglob("*.py")):
        body = ast.parse(path.read_text("utf-8")).body
        names |= names_in(body)
        for node in body:
            if isinstance(node, ast.ClassDef):
                names |= {f"{node.name}.{member}" for member in names_in(node.body)}
    return names


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_every_path_into_the_project_exists(page):
    paths = [text for text in quoted(page) if re.fullmatch(r"(engine|pages|tests|benchmarks|\.ci)/[\w./]*", text)]
    assert [path for path in paths if not (TOP / path).exists()] == []


@pytest.mark.parametrize("page", OF_THE_CODE, ids=lambda path: path.name)
def test_the_pages_on_the_code_give_whole_paths(page):
    paths = {text for text in quoted(page) if re.fullmatch(r"[\w./]+(/|\.py)", text)}
    to_be_made = {"fixed_interval/", "__init__.py", "strategy.py"}
    assert [path for path in paths - to_be_made if not (TOP / path).exists()] == []


@pytest.mark.parametrize("page", OF_THE_CODE, ids=lambda path: path.name)
def test_every_class_and_constant_on_the_pages_on_the_code_exists(page):
    named = {text for text in quoted(page) if re.fullmatch(r"_?[A-Z]\w+(\.\w+)?", text)}
    assert named - defined() - {"None", "WEARCAST_BROWSER"} == set()
