"""Who is let into the dashboard. Whatever is unclear in the settings keeps everyone out."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from engine.core import people
from engine.core.errors import InputError, suggestion
from engine.workspace.server_settings import fault_of, holds_a_header, holds_a_list, misnamed, names_a_header

PROXY_SIGNS_IN = "WEARCAST_PROXY_SIGNS_IN"
_LOCALHOST = ("127.0.0.1", "::1", "localhost")
_FORWARDING = ("forwarded", "x-forwarded-", "x-real-ip")
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_VERIFIED = ("email_verified", "xms_edov")  # The second is Microsoft's claim for the same thing.
_GOOGLE = ("accounts.google.com", "https://accounts.google.com")
_GOOGLES_OWN = ("gmail.com", "googlemail.com")
_KEYS = ("allowed", "trusted_issuer")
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
    trusted_issuer: str = ""
    """A sign-in service whose addresses are set by the company, and so need no claim that they are verified."""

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
        if self.kind == "oidc":
            self._check_verified(person, claims)
        if not self.admits(person):
            raise TurnedAway(f"{person} is not allowed to use this Wearcast. Ask whoever runs it to add you.")
        if self.kind == "oidc" and claims.get("iss") in _GOOGLE:
            self._check_google(person, claims)
        return person

    def _check_verified(self, person: str, claims: Mapping[str, object]) -> None:
        verdicts = [str(claims[name]).lower() in ("true", "1") for name in _VERIFIED if name in claims]
        if not all(verdicts):
            raise TurnedAway(f"Your sign-in service has not verified {person}. Verify it there, and sign in again.")
        issuer = str(claims.get("iss", "")).rstrip("/")
        if not verdicts and not (issuer and issuer == self.trusted_issuer):
            raise TurnedAway(
                f"Your sign-in service does not say that it has verified {person}. Ask whoever runs Wearcast to see "
                '"Your provider" in docs/team.md.'
            )

    def _check_google(self, person: str, claims: Mapping[str, object]) -> None:
        """Whoever could once read an address's mail can keep a private Google account under it, with no `hd`."""
        allowed, domain, managed_by = self.allowed or (), person.rpartition("@")[2], str(claims.get("hd", "")).lower()
        if person not in allowed and domain not in _GOOGLES_OWN and f"@{managed_by}" not in allowed:
            raise TurnedAway(
                f"This Google account uses the address {person}, but {domain} does not manage it. Sign in with your "
                "work account."
            )


def policy_of(
    option: Callable[[str], Any], secrets: Callable[[], Mapping[str, Any]], config_files: Sequence[Path] = ()
) -> Policy:
    """From the server's options and secrets, as Streamlit gives them, and the files that the options should be from."""
    settings, proxy = _read(secrets), os.environ.get(PROXY_SIGNS_IN, "").lower() in ("1", "true")
    allowed = _allowed(settings["wearcast"]) if "wearcast" in settings else None
    from_headers = set((option("server.trustedUserHeaders") or {}).values())
    if proxy or allowed is not None:
        check_readable(config_files)
    if proxy and allowed is None:
        _check_no_list_is_lost(settings, config_files)
    if proxy and "email" in from_headers:
        return Policy("header", allowed)
    if allowed is not None:
        if from_headers & {"email", "is_logged_in", "iss", "hd", *_VERIFIED}:
            raise Closed(
                "server.trustedUserHeaders lets a request say who it is. Remove that setting, or, if a proxy sets "
                "the header, start with --proxy-signs-in."
            )
        _check_provider(settings.get("auth"))
        return Policy("oidc", allowed, _trusted_issuer(settings["wearcast"]))
    if proxy and (from_headers or holds_a_header(settings) or any(map(names_a_header, config_files))):
        raise Closed(
            "A header is named for people's addresses, but that setting is not in force, so everyone would share one "
            "set of studies. In config.toml, write [server.trustedUserHeaders] and under it "
            'X-Forwarded-Email = "email", with the header that your proxy sets, and restart Wearcast.'
        )
    if not proxy and option("server.address") not in _LOCALHOST:
        raise Closed(_NEEDS_SIGN_IN)
    return Policy("proxy" if proxy else "local")


def check_readable(config_files: Sequence[Path]) -> None:
    """Keep everyone out while a file that may say who they are cannot be read."""
    if fault := next(filter(None, map(fault_of, config_files)), ""):
        raise Closed(fault)


def _check_no_list_is_lost(secrets: Mapping[str, object], config_files: Sequence[Path]) -> None:
    """Behind a proxy the list is optional, so one that goes unread would let in all whom the proxy does."""
    if fault := next(filter(None, (misnamed(path.with_name("secrets.toml")) for path in config_files)), ""):
        raise Closed(fault)
    if holds_a_list(secrets):
        raise Closed(
            "secrets.toml lists who may come in, but the list is not in force. Write [wearcast], in lower case, and "
            "under it allowed = [...], and restart Wearcast."
        )


def _read(secrets: Callable[[], Mapping[str, Any]]) -> Mapping[str, Any]:
    try:
        return secrets()
    except (OSError, ValueError) as error:
        if getattr(error, "error_id", "") == "no-secrets-found":
            return {}
        # The cause is left out, since it could quote a secret.
        raise Closed(
            "secrets.toml cannot be read, so it is not known who may come in. Check that it is valid TOML in UTF-8, "
            "with no byte-order mark."
        ) from None


def _allowed(section: object) -> tuple[str, ...]:
    keys = section if isinstance(section, Mapping) else {}
    if unknown := [key for key in keys if key not in _KEYS]:
        raise Closed(f'secrets.toml, [wearcast]: there is no key "{unknown[0]}". {suggestion(unknown[0], _KEYS)}')
    if not isinstance(entries := keys.get("allowed"), list) or not entries:
        raise Closed(
            'secrets.toml, [wearcast]: list who may come in, like allowed = ["name@example.com", "@example.org"].'
        )
    try:
        return tuple(people.entry(str(entry)) for entry in entries)
    except InputError as error:
        raise Closed(f"secrets.toml, [wearcast] allowed: {error}") from None


def _trusted_issuer(section: Mapping[str, object]) -> str:
    issuer = section.get("trusted_issuer", "")
    if not isinstance(issuer, str) or (issuer and not issuer.startswith(("https://", "http://"))):
        raise Closed(
            "secrets.toml, [wearcast] trusted_issuer: give your sign-in service's issuer in full, like "
            '"https://example.okta.com".'
        )
    return issuer.rstrip("/")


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
    return not is_local or any(name.startswith(_FORWARDING) for name in lowered)
