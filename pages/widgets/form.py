"""A method's settings as Streamlit widgets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from streamlit import container, session_state
from streamlit.delta_generator import DeltaGenerator

from engine.core.display.report import Chart
from engine.workflow.memory import key_of
from pages.shell import session
from pages.widgets.show import charts, plain

_CELL = 240  # Pixels.


@dataclass(frozen=True)
class WidgetForm:
    """Its widgets keep their values across pages, and start afresh when `prefix` changes."""

    place: DeltaGenerator
    prefix: str

    def choice(self, key: str, label: str, options: Mapping[str, str], value: str, help: str = "") -> str:
        values = list(options)
        index = values.index(value) if value in options else 0
        return self.place.selectbox(
            plain(label),
            values,
            index,
            options.__getitem__,
            key=f"{self.prefix}:{key}",
            help=help or None,
            persist_state="session",
        )

    def choices(
        self, key: str, label: str, options: Mapping[str, str], value: Sequence[str], help: str = ""
    ) -> list[str]:
        return self.place.multiselect(
            plain(label),
            list(options),
            list(value),
            options.__getitem__,
            key=f"{self.prefix}:{key}",
            help=help or None,
            persist_state="session",
            placeholder="None" if options else "None available",
            disabled=not options,
            wrap=True,
        )

    def number(self, key: str, label: str, value: float | None, help: str = "", empty: str = "") -> float | None:
        # Starting the widget empty and filling it through its key lets the user empty it again.
        key = f"{self.prefix}:{key}"
        session_state[key] = session_state.get(key, None if value is None else float(value))
        return self.place.number_input(
            plain(label),
            value=None,
            step=1.0,
            format="%.10g",
            key=key,
            help=help or None,
            persist_state="session",
            placeholder=empty,
        )

    def slider(self, key: str, label: str, value: int, low: int, high: int, help: str = "") -> int:
        key = f"{self.prefix}:{key}"
        return self.place.slider(plain(label), low, high, value, key=key, help=help or None, persist_state="session")

    def whole(self, key: str, label: str, value: int, low: int, high: int, help: str = "") -> int:
        key = f"{self.prefix}:{key}"
        return self.place.number_input(
            plain(label), low, high, value, key=key, help=help or None, persist_state="session"
        )

    def words(self, key: str, label: str, value: str, help: str = "") -> str:
        key = f"{self.prefix}:{key}"
        return self.place.text_input(plain(label), value, key=key, help=help or None, persist_state="session") or ""

    def charts(self, *figures: Chart) -> None:
        with self.place:
            charts(figures, self.prefix)

    def text(self, text: str) -> None:
        if text:
            self.place.caption(plain(text))

    def columns(self, count: int) -> Sequence[Self]:
        """Four or more go on to another row where the screen is narrow, so that their words are not cut off."""
        if count < 4:
            return [replace(self, place=column) for column in self.place.columns(count)]
        row = self.place.container(horizontal=True)
        return [replace(self, place=row.container(width=_CELL)) for _ in range(count)]

    def section(self, title: str, opened: bool = False) -> Self:
        return replace(self, place=self.place.expander(plain(title), expanded=opened))


def fresh_form(name: str, *basis: object) -> WidgetForm:
    """A form that keeps what was typed into it until `basis`, the saved values that it shows, changes."""
    key, shown = f"form_{session.study_id()}_{name}", key_of(*basis)
    before, round_ = session_state.get(key, (shown, 0))
    session_state[key] = shown, round_ + (before != shown)
    return WidgetForm(container(), f"{key}_{session_state[key][1]}")
