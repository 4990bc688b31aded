"""Input that cannot be used, said so that a planner can mend it."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.core import wording

MOST_PROBLEMS = 20
MOST_BAD_ROWS = 500
"""More than this is a misread column, and not rows to set aside."""
_LONGEST_PROBLEM = 1200


@dataclass(frozen=True)
class Question:
    """Two readings of a table fit. The answer is the value of `key` in that table's section of the study."""

    key: str
    prompt: str
    options: Mapping[str, str]
    """Each possible value, and how to describe it."""
    several: bool = False
    role: str = ""
    """For the key `columns`: the role whose heading is asked for. An empty answer means that no column has it."""


@dataclass(frozen=True)
class BadRows:
    """The rows of one file that an error is about."""

    file: str
    """The file, as the study names it."""
    lines: tuple[int, ...]


class InputError(Exception):
    """One or more problems, each naming its place, its cause and its remedy."""

    def __init__(
        self, *problems: str, total: int = 0, question: Question | None = None, rows: BadRows | None = None
    ) -> None:
        shown = tuple(map(_readable, problems[:MOST_PROBLEMS]))
        hidden = max(total, len(problems)) - len(shown)
        self.problems = (*shown, f"There are {hidden:,} more problems like these.") if hidden else shown
        self.question = question
        self.rows = rows
        super().__init__("\n".join(self.problems))


def _readable(problem: str) -> str:
    """Whatever a file held, its message is short and safe to print. The end stays, since it holds the remedy."""
    problem = re.sub(r'[^\s"]{300,}', lambda run: wording.short(run[0]), problem)
    problem = re.sub(
        r'"([^"]*)"', lambda cell: f'"{wording.short(cell[1])}"' if len(cell[1]) > 300 else cell[0], problem
    )
    if len(problem) > _LONGEST_PROBLEM:
        problem = f"{problem[: _LONGEST_PROBLEM // 2]} … {problem[-_LONGEST_PROBLEM // 2 :]}"
    return "\n".join(map(wording.printable, problem.split("\n")))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    choices = list(known)
    lowered = {choice.casefold(): choice for choice in choices}
    if near := difflib.get_close_matches(word.casefold(), lowered, n=1):
        return f'Did you mean "{wording.short(lowered[near[0]])}"?'
    if not choices:
        return "There are none to choose from."
    return "Choose from: " + ", ".join(map(wording.short, choices[:25])) + (", ..." if len(choices) > 25 else ".")


def each_failed(errors: Mapping[str, InputError]) -> InputError:
    """The error of a plant none of whose parts can go on. That of a plant of one is its part's own."""
    if len(errors) == 1:
        return next(iter(errors.values()))
    return InputError(*(f"{name}: {error.problems[0]}" for name, error in errors.items()))
