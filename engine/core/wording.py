"""Numbers, dates and lists as a planner would write them."""

import datetime as dt
import itertools
import math
from collections.abc import Container, Iterable
from typing import SupportsFloat


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, with thousands marks."""
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "no limit"
    rounded = float(f"{value:.{digits}g}")
    if abs(rounded) >= 1e15 or 0 < abs(rounded) < 1e-6:
        return f"{rounded:.{digits}g}"
    return f"{rounded + 0.0:,.12f}".rstrip("0").rstrip(".") if abs(rounded) < 1000 else exact(rounded)


def exact(value: float) -> str:
    """A number that the user gave, in full."""
    return f"{value:,.0f}" if value == round(value) else f"{value:,.10g}"


def percent(share: float) -> str:
    """A chance, never rounded to a certainty that it is not."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}".removesuffix(".0") + "%" if share < 0.1 or share > 0.9 else f"{share:.0%}"


def money(amount: float, currency: str, digits: int = 3) -> str:
    """A symbol goes before the amount, and a code after it."""
    return f"{currency}{number(amount, digits)}" if len(currency) < 2 else f"{number(amount, digits)} {currency}"


def count(amount: SupportsFloat, one: str, many: str = "") -> str:
    """An amount with its noun: "1 failure", "2 failures"."""
    return f"{exact(float(amount))} {one if float(amount) == 1 else many or one + 's'}"


def listing(words: Iterable[str], most: int = 6) -> str:
    """The words as a phrase: "a, b and c"."""
    items = list(words)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def lines(numbers: Iterable[object]) -> str:
    """Lines of a file: "line 4", "lines 4 and 9"."""
    items = list(map(str, numbers))
    return f"line{'s' if len(items) > 1 else ''} {listing(items)}"


def printable(text: str) -> str:
    """The text on one line, with a mark for each character that a terminal would obey and not show."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def short(text: str, most: int = 80) -> str:
    """The user's own text, cut to a length that a sentence can hold."""
    return printable(text if len(text) <= most else f"{text[: most - 1]}…")


def quoted(words: Iterable[str]) -> str:
    """A listing of the user's own words."""
    return listing(f'"{short(str(word))}"' for word in words)


def day(date: dt.date) -> str:
    """A date that reads the same in every country."""
    return f"{date.day} {date:%b %Y}"


def span(days: int) -> str:
    """The time that a plan covers: "the next 90 days", "the next 3 years"."""
    years = round(days / 365.25)
    if years and 365 * years <= days <= 365 * years + (years + 3) // 4:
        return {1: "the next year", 2: "the next two years"}.get(years, f"the next {years} years")
    return f"the next {count(days, 'day')}"


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest as it was."""
    return text[:1].upper() + text[1:]


def unused(name: str, taken: Container[str], stem: str = "") -> str:
    """The name, or if that is taken, its stem with the first free number: "Seals (2)"."""
    numbered = (f"{stem or name} ({copy})" for copy in itertools.count(2))
    return next(option for option in itertools.chain([name], numbered) if option not in taken)


def as_tried(name: str, is_what_if: bool) -> str:
    """A study's name. That of a reader's what-if says so, so that no one takes it for the plan."""
    return f"{name} (what-if)" if is_what_if else name
