"""Who is let into the dashboard. Whatever is unclear in the settings keeps everyone out."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import urlsplit

from engine.core import people
from engine.core.errors import InputError, suggestion

PROXY_SIGNS_IN = "WEARCAST_PROXY_SIGNS_IN"
_LOCALHOST = ("127.0.0.1", "::1", "localhost")
_FORWARDING = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_VERIFIED = ("email_verified", "xms_edov")  # The second is Microsoft's claim for the same thing.
_SHORTEST_SECRET = 32
_NEEDS_SIGN_IN = (
    "Serving beyond this computer needs sign-in. Set up [auth] and [wearcast] allowed in .streamlit/secrets.toml, or, "
    f"if a proxy signs everyone in, start with --proxy-signs-in ({PROXY_SIGNS_IN}=1). See docs/team.md."
)


class Closed(InputError):
    """The server is not set up to let anyone in this way."""


class SignedOut(InputError):
    """The visitor has yet to sign in."""


class TurnedAway(InputError):
    """The visitor is not one of those allowed."""


@dataclass(frozen=True)
class Policy:
    """How people are told apart: not at all (`local`, `proxy`), by the proxy's header, or by signing in."""

    kind: Literal["local", "proxy", "header", "oidc"]
    allowed: tuple[str, ...] | None = None

    def admits(self, entry: str) -> bool:
        """Whether a person, or anyone at a domain, may come in."""
        if self.allowed is None:
            return True
        in_part = entry.startswith("@") and any(allowed.endswith(entry) for allowed in self.allowed)
        return in_part or people.listed(entry, self.allowed)

    def person(self, claims: Mapping[str, object], headers: Mapping[str, str]) -> str:
        """The address of a visitor who may come in, or `NOBODY` where people are not told apart."""
        if self.kind == "local" and _from_elsewhere(headers):
            raise Closed(f"This request came through a proxy, or under another name than localhost. {_NEEDS_SIGN_IN}")
        if self.kind in ("local", "proxy"):
            return people.NOBODY
        if self.kind == "oidc" and claims.get("is_logged_in") is not True:
            raise SignedOut("Sign in first.")
        if not people.is_address(email := claims.get("email")):
            raise TurnedAway("Your sign-in gave no e-mail address that Wearcast can use. Ask whoever runs Wearcast.")
        person = str(email).lower()
        verified = next((claims[name] for name in _VERIFIED if name in claims), False)
        if self.kind == "oidc" and str(verified).lower() not in ("true", "1"):
            raise TurnedAway(f"Your sign-in service has not verified {person}. Verify it there, and sign in again.")
        if not self.admits(person):
            raise TurnedAway(f"{person} is not allowed to use this Wearcast. Ask whoever runs it to add you.")
        return person


def policy_of(option: Callable[[str], Any], secrets: Callable[[], Mapping[str, Any]]) -> Policy:
    """From the server's options and secrets, as Streamlit gives them."""
    settings, proxy = _read(secrets), os.environ.get(PROXY_SIGNS_IN, "").lower() in ("1", "true")
    allowed = _allowed(settings["wearcast"]) if "wearcast" in settings else None
    from_headers = set((option("server.trustedUserHeaders") or {}).values())
    if proxy and "email" in from_headers:
        return Policy("header", allowed)
    if allowed is not None:
        if from_headers & {"email", "is_logged_in", *_VERIFIED}:
            raise Closed(
                "server.trustedUserHeaders lets a request say who it is. Remove that setting, or, if a proxy sets "
                "the header, start with --proxy-signs-in."
            )
        _check_provider(settings.get("auth"))
        return Policy("oidc", allowed)
    if not proxy and option("server.address") not in _LOCALHOST:
        raise Closed(_NEEDS_SIGN_IN)
    return Policy("proxy" if proxy else "local")


def _read(secrets: Callable[[], Mapping[str, Any]]) -> Mapping[str, Any]:
    try:
        return secrets()
    except (OSError, ValueError) as error:
        if getattr(error, "error_id", "") == "no-secrets-found":
            return {}
        # The cause is left out, since it could quote a secret.
        raise Closed(
            "secrets.toml cannot be read, so it is not known who may come in. Check that it is valid TOML in UTF-8."
        ) from None


def _allowed(section: object) -> tuple[str, ...]:
    keys = section if isinstance(section, Mapping) else {}
    if unknown := [key for key in keys if key != "allowed"]:
        raise Closed(f'secrets.toml, [wearcast]: there is no key "{unknown[0]}". {suggestion(unknown[0], ["allowed"])}')
    if not isinstance(entries := keys.get("allowed"), list) or not entries:
        raise Closed(
            'secrets.toml, [wearcast]: list who may come in, like allowed = ["name@example.com", "@example.org"].'
        )
    try:
        return tuple(people.entry(str(entry)) for entry in entries)
    except InputError as error:
        raise Closed(f"secrets.toml, [wearcast] allowed: {error}") from None


def _check_provider(section: object) -> None:
    keys = section if isinstance(section, Mapping) else {}
    if missing := [key for key in _AUTH_KEYS if not keys.get(key)]:
        raise Closed(f"secrets.toml, [auth]: sign-in needs {', '.join(missing)}. See docs/team.md.")
    if len(str(keys["cookie_secret"])) < _SHORTEST_SECRET:
        raise Closed(
            f"secrets.toml, [auth]: a short cookie_secret can be guessed. Use {_SHORTEST_SECRET} or more random "
            "characters."
        )


def _from_elsewhere(headers: Mapping[str, str]) -> bool:
    """A server on localhost is still reached by a proxy beside it, or by a web site that points its name here."""
    lowered = {name.lower(): value for name, value in headers.items()}
    try:
        names = [
            urlsplit(f"//{lowered[key].rpartition('//')[2]}").hostname for key in {"host", "origin"} & lowered.keys()
        ]
    except ValueError:
        return True
    is_local = all(name in _LOCALHOST or str(name).endswith(".localhost") for name in names)
    return not is_local or any(name in lowered for name in _FORWARDING)
