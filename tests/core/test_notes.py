"""The registry of note codes keeps up with the source, and the manual with the registry."""

import ast
import re
from collections import Counter

from engine.core.notes import NOTE_KINDS, Note, gravity, warnings_among
from tests.helpers import TOP

REGISTERED = [code for kind in NOTE_KINDS for code in (kind.code, *kind.aliases)]


def strings(node):
    if isinstance(node, ast.IfExp):
        return strings(node.body) | strings(node.orelse)
    return {node.value} if isinstance(node, ast.Constant) and isinstance(node.value, str) else set()


def emitted_by(source):
    """The codes given to `Note`. Where one is a variable, so are the snake_case strings that lead the file's tuples."""
    nodes = list(ast.walk(ast.parse(source)))
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Note"]
    given = [call.args[0] for call in calls if call.args]
    given += [keyword.value for call in calls for keyword in call.keywords if keyword.arg == "code"]
    codes = {code for node in given for code in strings(node)}
    if any(isinstance(node, ast.Name) for node in given):
        leading = (
            text for node in nodes if isinstance(node, ast.Tuple) and node.elts for text in strings(node.elts[0])
        )
        codes |= {text for text in leading if re.fullmatch(r"[a-z]+(_[a-z]+)+", text)}
    return codes


def test_the_registry_holds_just_the_codes_that_the_source_emits():
    sources = (path.read_text("utf-8") for folder in ("engine", "pages") for path in (TOP / folder).rglob("*.py"))
    emitted = {code for source in sources if "Note(" in source for code in emitted_by(source)}
    assert emitted - set(REGISTERED) == set(), "Add these to engine/core/note_codes.toml."
    unused = [kind.code for kind in NOTE_KINDS if not emitted & {kind.code, *kind.aliases}]
    assert unused == [], "Nothing emits these."


def test_no_code_is_registered_twice():
    assert [code for code, times in Counter(REGISTERED).items() if times > 1] == []


def test_the_manual_lists_every_code_as_the_registry_does():
    listed = set(re.findall(r"^\| `.*", (TOP / "docs" / "notes.md").read_text("utf-8"), re.M))
    assert listed == {
        f"| `{'`, `'.join([kind.code, *kind.aliases])}` | {kind.gravity} | {kind.meaning} |" for kind in NOTE_KINDS
    }


def test_both_codes_for_influential_records_are_one_note():
    assert [list(kind.aliases) for kind in NOTE_KINDS if kind.code == "influential_rows"] == [["influential_records"]]


def test_grave_warnings_come_first_and_an_unknown_code_is_usual():
    notes = [Note(code, "warning", "") for code in ("few_failures", "of_another_version", "poor_fit")]
    assert [gravity(note.code) for note in notes] == [0.5, 1.0, 4.0]
    assert warnings_among([*notes, *notes, Note("used_nuts", "info", "")]) == [notes[2], *notes[:2]]
