"""Who is let in, for each way of setting the server up."""

import os
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.dashboard import Server
from engine.core import people
from engine.workspace.admission import PROXY_SIGNS_IN, Closed, Policy, SignedOut, TurnedAway, policy_of
from tests.workspace.sharing.team import ANA, AUTH, CAT, SECRETS, signed_in

HEADER = {"X-Forwarded-Email": "email"}


def policy(secrets=None, address="127.0.0.1", headers=None):
    return policy_of({"server.address": address, "server.trustedUserHeaders": headers}.get, lambda: secrets or {})


@pytest.mark.parametrize("address", ["127.0.0.1", "localhost", "::1"])
@pytest.mark.parametrize("secrets", [{}, {"auth": AUTH, "another_app": {}}])
def test_localhost_needs_nothing(address, secrets):
    headers = {"Host": "localhost:8501", "Origin": "http://[::1]:8501"}
    assert policy(secrets, address).person(signed_in(ANA), headers) == people.NOBODY


@pytest.mark.parametrize("address", [None, "", "0.0.0.0", "::", "127.0.0.2", "localhost.example.com", "unix://a.sock"])
@pytest.mark.parametrize("secrets", [{}, {"auth": AUTH}])
def test_any_other_address_needs_sign_in_with_a_list(address, secrets):
    with pytest.raises(Closed, match="needs sign-in"):
        policy(secrets, address)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "wearcast.example.com"},
        {"Host": "127.0.0.1:8501", "Origin": "https://wearcast.example.com"},
        {"Host": "localhost", "X-Forwarded-For": "127.0.0.2"},
        {"Host": "localhost", "X-Forwarded-Email": ANA},
        {"Host": "[unclosed"},
    ],
)
def test_a_proxy_in_front_of_localhost_is_beyond_localhost(headers, monkeypatch):
    with pytest.raises(Closed, match="through a proxy"):
        policy().person({}, headers)
    monkeypatch.setenv(PROXY_SIGNS_IN, "1")
    assert policy().person({}, headers) == people.NOBODY


@pytest.mark.parametrize("value", ["0", "false", "no"])
def test_only_a_yes_says_that_a_proxy_signs_in(value, monkeypatch):
    monkeypatch.setenv(PROXY_SIGNS_IN, value)
    with pytest.raises(Closed):
        policy(address="127.0.0.2")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"wearcast": {}}, "list who may come in"),
        ({"wearcast": True}, "list who may come in"),
        ({"wearcast": {"allowed": []}}, "list who may come in"),
        ({"wearcast": {"allowed": ANA}}, "list who may come in"),
        ({"wearcast": {"allow": [ANA]}}, 'Did you mean "allowed"'),
        ({"wearcast": {"allowed": ["*"]}}, "neither an e-mail address nor a domain"),
        ({"wearcast": {"allowed": ["*@example.com"]}}, "neither an e-mail address nor a domain"),
        ({"auth": {}}, "sign-in needs redirect_uri"),
        ({"auth": {**AUTH, "cookie_secret": "xxx"}}, "can be guessed"),
    ],
)
def test_half_a_set_up_lets_no_one_in_even_on_localhost(change, said):
    with pytest.raises(Closed, match=said):
        policy(SECRETS | change)


@pytest.mark.parametrize("email", [ANA, "Ana@Example.COM", CAT])
@pytest.mark.parametrize("verified", [{"email_verified": True}, {"email_verified": "true"}, {"xms_edov": True}])
def test_a_verified_address_on_the_list_comes_in(email, verified):
    assert policy(SECRETS, "0.0.0.0").person({"is_logged_in": True, "email": email, **verified}, {}) == email.lower()


@pytest.mark.parametrize(
    "claims",
    [
        {"is_logged_in": True, "email": ANA},
        *(signed_in(ANA, email_verified=value, xms_edov=True) for value in (False, "false", None)),
        *map(signed_in, ["dan@example.org", "a@notexample.com", "a@mail.example.com", "a@example.com.example.net"]),
        *map(signed_in, [None, "", "@example.com", "a@b.net@example.com", f"{ANA}\n", "\u212aim@example.com", [ANA]]),
    ],
)
def test_an_unverified_or_unlisted_address_is_turned_away(claims):
    with pytest.raises(TurnedAway):
        policy(SECRETS).person(claims, {})


def test_an_address_without_a_sign_in_counts_for_nothing():
    with pytest.raises(SignedOut):
        policy(SECRETS).person({"email": ANA, "email_verified": True}, {})


@given(st.emails() | st.text())
def test_no_one_else_passes_for_the_one_person_listed(email):
    with pytest.raises(TurnedAway):
        Policy("oidc", (ANA,)).person(signed_in(email), {})


def test_a_header_names_the_user_only_behind_a_proxy_that_is_declared(monkeypatch):
    with pytest.raises(Closed, match="trustedUserHeaders"):
        policy(SECRETS, headers=HEADER)
    monkeypatch.setenv(PROXY_SIGNS_IN, "1")
    assert policy(headers=HEADER).person({"email": "Dan@example.org"}, {}) == "dan@example.org"
    for secrets, email in (({}, None), (SECRETS, "dan@example.org")):
        with pytest.raises(TurnedAway):
            policy(secrets, headers=HEADER).person({"email": email}, {})
    assert policy(SECRETS).kind == "oidc"


@pytest.mark.parametrize(
    ("address", "secrets", "said"),
    [("127.0.0.2", None, "needs sign-in"), ("127.0.0.1", "[wearcast\nhidden", "secrets.toml cannot be read")],
)
def test_the_command_refuses_to_serve_and_says_why(home, tmp_path, address, secrets, said):
    if secrets:
        (tmp_path / "secrets.toml").write_text(secrets)
    env = {**os.environ, "STREAMLIT_SECRETS_FILES": str(tmp_path / "secrets.toml")}
    ended = subprocess.run(Server(home, address=address).command(), env=env, capture_output=True, text=True, timeout=90)
    assert ended.returncode == 2
    assert said in ended.stderr
    assert "Traceback" not in ended.stderr
    assert "hidden" not in ended.stderr


OKTA, GOOGLE = "https://example.okta.com", "https://accounts.google.com"
TRUSTING = SECRETS | {"wearcast": SECRETS["wearcast"] | {"trusted_issuer": f"{OKTA}/"}}


def test_only_the_trusted_issuer_may_leave_out_that_an_address_is_verified():
    thin = {"is_logged_in": True, "email": ANA, "iss": OKTA}
    assert policy(TRUSTING).person(thin, {}) == ANA
    others = [{"iss": f"{OKTA}.example.net"}, {"iss": ""}, {"email_verified": False}, {"email": "dan@example.net"}]
    for secrets, change in [(SECRETS, {}), (SECRETS, {"iss": ""}), *((TRUSTING, change) for change in others)]:
        with pytest.raises(TurnedAway):
            policy(secrets).person(thin | change, {})


@pytest.mark.parametrize("issuer", [GOOGLE, "accounts.google.com"])
def test_a_private_google_account_does_not_pass_a_domain_rule(issuer):
    assert policy(SECRETS).person(signed_in(ANA, iss=issuer, hd="Example.com"), {}) == ANA
    assert policy(SECRETS).person(signed_in(CAT, iss=issuer), {}) == CAT  # She is listed by name.
    for managed in ({}, {"hd": ""}, {"hd": "example.net"}):
        with pytest.raises(TurnedAway, match="does not manage it"):
            policy(SECRETS).person(signed_in(ANA, iss=issuer, **managed), {})


NAMED = '[server.trustedUserHeaders]\nX-Forwarded-Email = "email"\n'
LOST_SETTINGS = [
    ("config.toml", NAMED.encode("utf-8-sig"), "byte-order mark"),
    ("config.toml", NAMED.encode("utf-16"), "not in UTF-8"),
    ("config.toml", NAMED.replace('"email"', "email").encode(), "not valid TOML.*line 2"),
    ("config.toml.txt", NAMED.encode(), "ends in .txt"),
    ("config.toml", NAMED.replace("Headers", "Header").encode(), "not in force"),
    ("config.toml", NAMED.replace("server.", "").encode(), "not in force"),
    ("config.toml", NAMED.replace(".trustedUserHeaders", "").encode(), "not in force"),
    ("secrets.toml.txt", b"[wearcast]", "ends in .txt"),
    ("config.toml", NAMED.encode(), "not in force"),  # Mended, but the server was not started again.
]


@pytest.mark.parametrize(("name", "content", "said"), LOST_SETTINGS)
def test_a_header_setting_that_was_lost_keeps_everyone_out(name, content, said, tmp_path, monkeypatch):
    monkeypatch.setenv(PROXY_SIGNS_IN, "1")
    files = [tmp_path / "config.toml"]
    assert policy_of({}.get, dict, files).kind == "proxy"
    (tmp_path / name).write_bytes(content)
    with pytest.raises(Closed, match=said):
        policy_of({}.get, dict, files)


@pytest.mark.parametrize(
    ("secrets", "headers"),
    [
        ({"Wearcast": {"allow": [ANA]}}, HEADER),
        ({"allowed": [ANA]}, HEADER),
        ({"auth": AUTH | {"allowed": [ANA]}}, None),
        ({"server": {"trustedUserHeaders": HEADER}}, None),
    ],
)
def test_a_setting_in_the_wrong_place_in_the_secrets_keeps_everyone_out(secrets, headers, monkeypatch):
    monkeypatch.setenv(PROXY_SIGNS_IN, "1")
    with pytest.raises(Closed, match="not in force"):
        policy(secrets, headers=headers)


@pytest.mark.parametrize("claim", ["iss", "hd"])
def test_no_header_may_stand_in_for_a_claim_that_is_checked(claim):
    with pytest.raises(Closed, match="trustedUserHeaders"):
        policy(SECRETS, headers={"X-Claim": claim})


def test_a_header_that_gives_no_address_keeps_everyone_out(monkeypatch):
    monkeypatch.setenv(PROXY_SIGNS_IN, "1")
    with pytest.raises(Closed, match="not in force"):
        policy(headers={"X-Forwarded-Email": "Email"})


@pytest.mark.slow
@pytest.mark.parametrize(("name", "content", "said"), LOST_SETTINGS[:2] + LOST_SETTINGS[4:5])
def test_the_command_does_not_start_with_settings_that_it_cannot_use(name, content, said, home, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / name).write_bytes(content)
    command = [*Server(home).command(), "--proxy-signs-in"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=90)
    assert (ended.returncode, said in ended.stderr, "Traceback" in ended.stderr) == (2, True, False)
