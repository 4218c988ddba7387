"""What each HTTP request does."""

import asyncio
import base64
from html import escape
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from aiohttp import web

from ledd.base.errors import LeddError
from ledd.config.remote import WebConfig
from ledd.control.dispatch import Control, OneShotCaller
from ledd.control.requests import reply_to
from ledd.inputs.web import access, live, manifest, metrics, previews
from ledd.inputs.web.server import MAX_BODY_BYTES, read_body
from ledd.protocol.framing import parse_header
from ledd.wire import waveform

_KINDS = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_STATUS = {
    "bad_token": 401,
    "foreign_host": 403,
    "foreign_origin": 403,
    "not_found": 404,
    "unknown_target": 404,
    "unknown_scene": 404,
    "not_saved": 503,
    "stopping": 503,
    "too_large": 413,
    "bus_failed": 503,
    "clock_unsafe": 503,
}


def _json(header: dict[str, Any], result: dict[str, Any] | LeddError) -> web.Response:
    status = _STATUS.get(result.code, 400) if isinstance(result, LeddError) else 200
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return web.json_response(reply_to(header, result), status=status, headers=_HEADERS | challenge)


def _text(body: str, kind: str) -> web.Response:
    return web.Response(text=body, content_type=kind, headers=_HEADERS)


def read_page() -> dict[str, bytes]:
    """Return each of the page's files, by its name."""
    folder = files("ledd.inputs.web") / "static"
    return {file.name: file.read_bytes() for file in folder.iterdir() if PurePath(file.name).suffix in _KINDS}


class Routes:
    """Checks who is asking, and answers each HTTP request."""

    def __init__(
        self, control: Control, config: WebConfig, token: str | None, page: dict[str, bytes]
    ) -> None:
        self._control = control
        self._token = token
        self._names = access.own_names(config.hosts)
        self._refused = page["refused.html"].decode()
        self._static = {
            "/" if name == "index.html" else f"/{name}": (body, _KINDS[PurePath(name).suffix])
            for name, body in page.items()
            if name != "refused.html"
        }

    async def handle(self, request: web.BaseRequest, transport: asyncio.Transport) -> web.StreamResponse:
        try:
            local = transport.get_extra_info("sockname")[0].removeprefix("::ffff:")
            access.check_site(request.headers, self._names | {local}, home_names=self._token is not None)
            if request.method in ("GET", "HEAD") and request.path in self._static:
                body, kind = self._static[request.path]  # these have no secret, so they need no token
                return web.Response(body=body, headers=_HEADERS | {"Content-Type": kind})
            if request.method == "GET" and request.path.endswith(manifest.SUFFIX):
                cookie = request.cookies.get(manifest.COOKIE, "")
                return _text(manifest.render(self._token, cookie), "application/manifest+json")
            access.check_token(request.headers, self._token)
            return await self._route(request, transport)
        except LeddError as error:
            response = _json({}, error)
            if request.method == "GET" and (
                request.path == "/" or "text/html" in request.headers.get("Accept", "")
            ):
                response.text = self._refused.format(
                    reason=escape(error.message[0].upper() + error.message[1:])
                )
                response.content_type = "text/html"
            return response

    async def _route(self, request: web.BaseRequest, transport: asyncio.Transport) -> web.StreamResponse:
        renderer = self._control.renderer
        match request.method, request.path:
            case "POST", "/api":
                return await self._execute(request)
            case "GET", "/api/status":
                return _json({}, dict(self._control.status()))
            case "GET", "/api/effects":
                return _json({}, dict(await previews.effects(renderer.setup.palettes)))
            case "GET", "/api/colors":
                scenes = self._control.scenes.saved
                return _json(
                    {}, dict(await previews.colors(scenes, renderer.layout, renderer.setup.palettes))
                )
            case "GET", "/api/timing.svg":
                plan = renderer.output(request.query.get("strip")).setup.plan
                margin = "" if plan.chip.clock_hz else f": margin {plan.margin_ns:.0f} ns"
                return _text(waveform.svg(plan, plan.chip.name + margin), "image/svg+xml")
            case "GET", "/metrics":
                return _text(metrics.render(self._control.status()), "text/plain")
            case "GET", "/api/socket":
                link = web.WebSocketResponse(
                    protocols=["ledd"], compress=False, heartbeat=20, max_msg_size=MAX_BODY_BYTES
                )
                await link.prepare(request)
                await live.run_session(link, transport, self._control, f"page {request.remote}")
                return link
        raise LeddError("not_found", "ledd has GET /, POST /api, GET /api/status and GET /metrics.")

    async def _execute(self, request: web.BaseRequest) -> web.Response:
        header = parse_header(await read_body(request))
        results: asyncio.Queue[dict[str, Any] | LeddError] = asyncio.Queue()
        try:
            payload = _take_payload(header)
            self._control.execute(
                header, payload, OneShotCaller(f"http {request.remote}"), results.put_nowait
            )
        except LeddError as error:
            return _json(header, error)
        return _json(header, await results.get())


def _take_payload(header: dict[str, Any]) -> bytes:
    """Remove a frame's bytes from the JSON, where HTTP carries them, and return them."""
    if header.get("op") not in ("frame", "identify"):
        return b""
    try:
        payload = base64.b64decode(header.pop("data"), validate=True)
    except (KeyError, TypeError, ValueError):
        raise LeddError("bad_request", "data: must be the frame's bytes in base64.") from None
    header["size"] = len(payload)
    return payload
