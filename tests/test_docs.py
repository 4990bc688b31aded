"""The manual keeps up with the product."""

import re

import pytest

from engine.core.study.plan import Plan
from engine.core.study.study import Study, TableSource
from engine.methods import METHODS
from tests.helpers import TOP

PAGES = {path: path.read_text("utf-8") for path in (TOP / "README.md", *sorted((TOP / "docs").glob("*.md")))}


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
