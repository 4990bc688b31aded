"""Real servers, a real OpenID provider and a real browser, all on loopback. 127.0.0.2 stands for the network."""

import json
import socket
import sys
import zipfile
from pathlib import Path

import pytest
import tomli_w
from playwright.sync_api import expect

from benchmarks.dashboard import Server
from engine.core.people import NOBODY
from engine.storage.files import dashboard_folder
from tests.pages.test_browser import press, settle
from tests.workspace.sharing.team import ANA, AUTH, BEN, SECRETS, new_study

USERS = [
    {"sub": "ana", "email": ANA, "email_verified": True},
    {"sub": "ben", "email": BEN},  # As from Okta, which does not say that an address is verified.
    {"sub": "unverified", "email": ANA, "email_verified": False},
    {"sub": "outsider", "email": "dan@example.net", "email_verified": True},
]


class PlainStreamlit(Server):
    def command(self):
        options = [f"--server.address={self.address}", f"--server.port={self.port}", "--server.headless=true"]
        return [sys.executable, "-m", "streamlit", "run", str(dashboard_folder() / "app.py"), *options]


class Provider(Server):
    def command(self):
        users = [f"--user-claims={json.dumps(each)}" for each in USERS]
        return [sys.executable, str(Path(__file__).with_name("provider.py")), f"--port={self.port}", *users]


@pytest.fixture(autouse=True)
def second_loopback_address():
    try:
        socket.create_server(("127.0.0.2", 0)).close()
    except OSError:
        pytest.skip("This system has only one loopback address.")


def sign_in(page, server, user):
    page.context.clear_cookies()
    page.goto(server.url)
    press(page, "Sign in")
    page.locator(f'button[name="sub"][value="{user}"]').click()


def shows(page, text):
    expect(page.get_by_text(text).filter(visible=True).first).to_be_visible()


def hides(page, text):
    settle(page)
    assert text not in page.content()


@pytest.mark.slow
def test_plain_streamlit_beyond_localhost_shows_nothing_even_on_a_cold_deep_link(page, be, home):
    be(NOBODY)
    study_id = new_study("Secret seals")
    with PlainStreamlit(home, address="127.0.0.2") as server:
        page.goto(f"{server.url}/timeline?study={study_id}")
        shows(page, "Serving beyond this computer needs sign-in")
        hides(page, "Secret seals")
        expect(page.get_by_role("link", name="timeline")).to_have_count(0)


@pytest.mark.slow
def test_signing_in_sharing_and_signing_out(page, be, home, tmp_path):
    ana, study_id = be(ANA), new_study("Secret seals")
    with Provider(home) as provider:
        auth = AUTH | {"server_metadata_url": f"{provider.url}/.well-known/openid-configuration"}
        wearcast = SECRETS["wearcast"] | {"trusted_issuer": provider.url}
        (tmp_path / "secrets.toml").write_text(tomli_w.dumps({"auth": auth, "wearcast": wearcast}))
        env = {"STREAMLIT_SECRETS_FILES": str(tmp_path / "secrets.toml"), "NO_PROXY": "*"}
        with Server(home, env=env, address="127.0.0.2") as server:
            link = f"{server.url}/fit?study={study_id}"
            page.goto(link)
            shows(page, "Sign in to Wearcast")
            hides(page, "Secret seals")

            for user, said in (("unverified", "has not verified"), ("outsider", "is not allowed")):
                sign_in(page, server, user)
                shows(page, said)
                hides(page, "Secret seals")

            sign_in(page, server, "ben")
            shows(page, "No studies yet")
            page.goto(link)
            shows(page, "not shared with you")
            hides(page, "Secret seals")

            sign_in(page, server, "ana")
            shows(page, "Only you can see it")
            press(page, "Share")
            page.get_by_role("textbox", name="E-mail address").fill(BEN)
            press(page, "Share this study")
            shows(page, "Stop sharing")

            sign_in(page, server, "ben")
            shows(page, "Shared with you by")
            settle(page)
            with page.expect_download() as saved:
                press(page, "Save as zip")
            assert "study.toml" in zipfile.ZipFile(saved.value.path()).namelist()

            ana.unshare(study_id, BEN)  # Ben's page still shows the study and its buttons.
            press(page, "Save as zip")
            expect(page.get_by_test_id("stDownloadButtonError")).to_be_visible()
            press(page, "Copy")
            shows(page, "not shared with you")
            assert not be(BEN).listings()

            press(page, "example.com")
            press(page, "Sign out")
            press(page, "End session")
            shows(page, "Sign in to Wearcast")
