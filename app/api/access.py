"""Who may call what.

The caller is identified in middleware, before any body is read. The role that a route needs is
checked by a dependency, once the route is known.
"""

import ipaddress
from urllib.parse import urlsplit

from fastapi import Request
from fastapi.security import HTTPBearer
from sqlalchemy import Engine
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.dependencies import role_needed
from app.api.lookups import SharedLookup
from app.errors import Forbidden, Unauthenticated
from app.services.keys import KEYRING_SECONDS, Keyring, Role, digest_of, load_keyring
from app.settings import Settings

_GUARDED_PATHS = ("/v1", "/metrics")
_LOOKUP_SECONDS = 10
# Gives /docs its Authorize button.
BEARER = HTTPBearer(auto_error=False, description="A key from `wearout keys create`.")


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def shared_keyring(engine: Engine) -> SharedLookup[Keyring]:
    return SharedLookup(engine, load_keyring, KEYRING_SECONDS, _LOOKUP_SECONDS)


class Gate:
    """Middleware that puts the caller's role in the scope, or refuses the request."""

    def __init__(
        self, app: ASGIApp, keyring: SharedLookup[Keyring], settings: Settings, public: bool
    ) -> None:
        self.app = app
        self.keyring = keyring
        self.origins = settings.cors_origins
        self.fixed_digest = settings.api_key and digest_of(settings.api_key.get_secret_value())
        self.always_locked = public or bool(self.fixed_digest)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["route_path"].startswith(_GUARDED_PATHS):
            scope["role"] = await self._identify(Headers(scope=scope))
        await self.app(scope, receive, send)

    async def _identify(self, headers: Headers) -> Role:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        digest = digest_of(key.strip()) if scheme.lower() == "bearer" else None
        if digest and digest == self.fixed_digest:
            return Role.ADMIN
        keyring = await self.keyring.get()
        if not (keyring.locked or self.always_locked):
            self._refuse_other_sites(headers)
            return Role.ADMIN
        if digest is None:
            raise Unauthenticated("key_required", "Send a key: Authorization: Bearer KEY.")
        if digest not in keyring.roles_by_digest:
            raise Unauthenticated("key_invalid", "The key is unknown or revoked. Ask for another.")
        return keyring.roles_by_digest[digest]

    def _refuse_other_sites(self, headers: Headers) -> None:
        """With no key to ask for, keep out web pages, which can also reach loopback."""
        host = headers.get("host", "")
        try:
            host_name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            host_name = ""
        if not is_loopback(host_name):
            raise Forbidden(
                "foreign_host",
                "Without a key the service answers only as localhost. Create one with: "
                "wearout keys create",
            )
        # A browser sends no Origin for an image or a link, but tells of the page in other ways.
        referrer = "/".join(headers.get("referer", "").split("/")[:3])
        origin = headers.get("origin", referrer or None)
        from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if (origin is not None or from_elsewhere) and origin not in (
            f"http://{host}",
            *self.origins,
        ):
            raise Forbidden(
                "foreign_origin",
                "Pages of another site may not call the service. Name the site in "
                "WEAROUT_CORS_ORIGINS.",
            )


def check_role(request: Request) -> None:
    held, needed = request.scope["role"], role_needed(request.scope["route"])
    if not held.includes(needed):
        raise Forbidden(
            "role_too_low", f"This needs a key with the role {needed}; yours has {held}."
        )
