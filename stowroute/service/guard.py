"""What every request passes first: its host, origin, token and size."""

import asyncio
import hmac
import re
import socket

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stowroute.instances.limits import MEGABYTE
from stowroute.service.limits import BODY_SECONDS, MOST_BODY_BYTES
from stowroute.service.refusals import Refusal
from stowroute.service.settings import Settings, address_of, is_loopback

# The board's own files hold no data, and a driver's link has a key of its own.
OPEN = re.compile(r"/|/health|/openapi\.json|/views\.(js|css)|/(static|driver)/.*")
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._token, self._is_local = app, settings.token.encode(), is_loopback(settings.host)
        own = [] if self._is_local else [socket.gethostname()]
        self._names = {name.lower() for name in (settings.host, *settings.names, *own)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers, is_open = Headers(scope=scope), bool(OPEN.fullmatch(scope["path"]))
        try:
            self._ensure_own_site(headers)
            if not is_open:
                self._ensure_token(headers)
            body = b"" if is_open else await _body(headers, receive)
        except Refusal as refusal:
            return await refusal.response()(scope, receive, with_headers)
        unread = [{"type": "http.request", "body": body}]

        async def again() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, again, with_headers)

    def _ensure_own_site(self, headers: Headers) -> None:
        """Another site can point its own name at this machine, but it cannot be called by a bare address."""
        host = headers.get("host", "").lower()
        name = match[1] or match[2] if (match := _HOST.fullmatch(host)) else ""
        if not (name in self._names or is_loopback(name) or (address_of(name) and not self._is_local)):
            raise Refusal(403, "Host: is not a name of this service; add one with --allow-host")
        if any(origin.lower() not in (f"http://{host}", f"https://{host}") for origin in headers.getlist("origin")):
            raise Refusal(403, "Origin: another site's page may not use this service")

    def _ensure_token(self, headers: Headers) -> None:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if not (hmac.compare_digest(token.strip().encode(), self._token) and scheme.lower() == "bearer"):
            raise Refusal(401, "Authorization: should be Bearer and the service's token")


async def _body(headers: Headers, receive: Receive) -> bytes:
    """One that states no length is counted as it comes."""
    too_large = Refusal(413, f"the body is larger than the limit of {MOST_BODY_BYTES // MEGABYTE} MB")
    if int(headers.get("content-length", 0)) > MOST_BODY_BYTES:
        raise too_large
    parts, size = [], 0
    try:
        async with asyncio.timeout(BODY_SECONDS):
            while (message := await receive())["type"] == "http.request":
                parts.append(message.get("body", b""))
                if (size := size + len(parts[-1])) > MOST_BODY_BYTES:
                    raise too_large
                if not message.get("more_body"):
                    return b"".join(parts)
    except TimeoutError:
        raise Refusal(408, f"the body did not arrive within {BODY_SECONDS} s") from None
    raise Refusal(400, "the body was cut short")
