"""How a method asks for its settings without knowing what draws the widgets."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from engine.core.display.report import Chart


class Form(Protocol):
    """Each call shows one control, starting at `value`, and returns what the user has made of it."""

    def choice(self, key: str, label: str, options: Mapping[str, str], value: str, help: str = "") -> str:
        """One of `options`, which maps each value to its label."""

    def choices(
        self, key: str, label: str, options: Mapping[str, str], value: Sequence[str], help: str = ""
    ) -> list[str]:
        """Any number of `options`."""

    def number(self, key: str, label: str, value: float | None, help: str = "", empty: str = "") -> float | None:
        """A number, or None if left empty. `empty` says what that means."""

    def slider(self, key: str, label: str, value: int, low: int, high: int, help: str = "") -> int:
        """A whole number within a range."""

    def whole(self, key: str, label: str, value: int, low: int, high: int, help: str = "") -> int:
        """A whole number within a range, typed or stepped."""

    def words(self, key: str, label: str, value: str, help: str = "") -> str:
        """A line of text."""

    def charts(self, *figures: Chart) -> None:
        """Pictures of what the values so far imply."""

    def text(self, text: str) -> None:
        """A line of guidance."""

    def columns(self, count: int) -> Sequence["Form"]:
        """Forms side by side."""

    def section(self, title: str, opened: bool = False) -> "Form":
        """A form that is one click deeper."""
