"""Runs oidc-provider-mock. Version 0.4.8 reads three attributes of a request that Authlib 1.10 moved to its payload."""

from operator import attrgetter

from authlib.oauth2.rfc6749 import OAuth2Request
from oidc_provider_mock.__main__ import run

if __name__ == "__main__":
    for name in ("redirect_uri", "scope", "data"):
        if not hasattr(OAuth2Request, name):
            setattr(OAuth2Request, name, property(attrgetter(f"payload.{name}")))
    run()
