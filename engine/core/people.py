"""People, known by e-mail address, and lists of them."""

import re
from collections.abc import Iterable

from engine.core.errors import InputError

NOBODY = ""
"""Whoever uses Wearcast without signing in, and the owner of what they make."""

# ASCII only: some other letters turn into ASCII ones in lower case, which would make two people one.
_DOMAIN = r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+"
_ADDRESS = re.compile(rf"[A-Za-z0-9.!#$%&'+/=?^_{{|}}~-]+@{_DOMAIN}")
_WHOLE_DOMAIN = re.compile(rf"@?{_DOMAIN}")


def is_address(text: object) -> bool:
    """Whether it is one e-mail address and nothing else."""
    return isinstance(text, str) and len(text) <= 254 and bool(_ADDRESS.fullmatch(text))


def address(text: str) -> str:
    """One person's address, in lower case."""
    if not is_address(text.strip()):
        raise InputError(f'"{text}" is not an e-mail address. Write it like name@example.com.')
    return text.strip().lower()


def entry(text: str) -> str:
    """An entry of a list: an address, or everyone at a domain, which is kept as `@example.com`."""
    if _WHOLE_DOMAIN.fullmatch(text := text.strip()):
        return f"@{text.removeprefix('@').lower()}"
    if not is_address(text):
        raise InputError(
            f'"{text}" is neither an e-mail address nor a domain. Write it like name@example.com, or @example.com '
            "for everyone there."
        )
    return text.lower()


def listed(person: str, entries: Iterable[str]) -> bool:
    """Whether a list names the person or their domain. A domain does not cover those below it."""
    return person != NOBODY and not {person, f"@{person.rpartition('@')[2]}"}.isdisjoint(entries)
