"""A made-up team, and its studies."""

from engine.workspace import library

ANA, BEN, CAT = "ana@example.com", "ben@example.com", "cat@example.org"
LIVES = b"asset,hours,status\n" + b"".join(
    b"P%d,%d,%s\n" % (n, 900 + 310 * n, b"running" if n % 3 else b"failed") for n in range(18)
)
AUTH = {
    "redirect_uri": "http://127.0.0.2:{port}/oauth2callback",
    "cookie_secret": "only-for-tests-" * 3,
    "client_id": "wearcast",
    "client_secret": "only-for-tests",
    "server_metadata_url": "http://127.0.0.1:9/.well-known/openid-configuration",
}
SECRETS = {"auth": AUTH, "wearcast": {"allowed": ["@example.com", CAT]}}


def new_study(name="seals"):
    return library.start_study("life", f"{name}.csv", LIVES)


def signed_in(email, **claims):
    return {"is_logged_in": True, "email": email, "email_verified": True, **claims}
