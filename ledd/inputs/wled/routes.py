"""What each HTTP request of WLED's JSON API does."""

import asyncio
import json
import socket
import time
from contextlib import suppress
from html import escape
from ipaddress import ip_address

from aiohttp import WSMsgType, web

from ledd.base.errors import LeddError
from ledd.config.remote import WledConfig
from ledd.control.dispatch import Control
from ledd.inputs.network.interfaces import find_interface, host_of, is_on_own_network
from ledd.inputs.web import access
from ledd.inputs.web.server import MAX_BODY_BYTES, read_body
from ledd.inputs.wled.api import Api
from ledd.inputs.wled.device import EFFECT_NAMES, Device, Identity, Json

REST_S = 0.25
PATIENCE_S = 0.5
"""How long a reply waits for the wire. Moonraker gives up after 2 s, and a relay can take longer."""
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_STATUS = {"not_allowed": 403, "foreign_host": 403, "foreign_origin": 403, "not_found": 404, "too_large": 413}
_FRONT_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>{name}</title><h1>{name}</h1>
<p>This is ledd, which answers programs that were made for WLED.<p>{page}"""


def _json(body: object, status: int = 200) -> web.Response:
    return web.Response(
        body=json.dumps(body).encode(), status=status, content_type="application/json", headers=_HEADERS
    )


def _refusal(error: LeddError) -> Json:
    return {"error": {"code": error.code, "message": error.message}}


def _without_figures(device: Device) -> object:
    """Return what a client is told, without the figures that change all the time."""
    state = device.state | {"nl": device.state["nl"] | {"rem": None}}
    streams = [target["stream"] for target in device.status["targets"].values()]
    return state, device.presets_file, device.palettes, streams


class Routes:
    """Checks who is asking, and answers each HTTP request."""

    def __init__(self, control: Control, api: Api, config: WledConfig, mac: str) -> None:
        self._control, self._api, self._config, self._mac = control, api, config, mac
        self._name = config.name or socket.gethostname().partition(".")[0]
        self._names = access.own_names(config.hosts)
        self._started_at = time.monotonic()
        self._links: dict[asyncio.Event, object] = {}
        """For each WebSocket, the event that is set when there is news for it, and what it was last told."""
        self._timer: asyncio.Handle | None = None

    async def handle(self, request: web.BaseRequest, transport: asyncio.Transport) -> web.StreamResponse:
        local, peer = (host_of(transport.get_extra_info(end)) for end in ("sockname", "peername"))
        try:
            self._check(request, local, peer)
            return await self._route(request, local, peer)
        except LeddError as error:
            return _json(_refusal(error), _STATUS.get(error.code, 400))

    def _check(self, request: web.BaseRequest, local: str, peer: str) -> None:
        allow, listen = self._config.allow, self._config.listen
        if not (any(ip_address(peer) in each for each in allow) if allow else is_on_own_network(peer)):
            raise LeddError("not_allowed", f"{peer} may not use this ledd. Add it to allow under [wled].")
        if not listen.is_any and local != listen.host:  # systemd's socket is on every address
            raise LeddError(
                "not_allowed", f"this ledd answers only on {listen.host}. Change listen under [wled]."
            )
        name = access.host_name(request.headers)
        # Behind a proxy on this machine, the address that was asked for is not the one that is connected to.
        proxied = {name} if name != local and find_interface(name) else set()
        access.check_site(request.headers, self._names | {local} | proxied, table="wled")

    async def _route(self, request: web.BaseRequest, local: str, peer: str) -> web.StreamResponse:
        path = request.path.removesuffix("/")
        if request.method in ("POST", "PUT") and path in ("/json", "/json/state", "/json/si"):
            shown = self._api.obey(await read_body(request), peer)
            with suppress(TimeoutError):
                await asyncio.wait_for(shown.wait(), PATIENCE_S)
            device = self._api.device()
            return _json(self._both(device, local) if path == "/json/si" else device.state)
        if request.method == "GET" and path == "/ws":
            return await self._serve_link(request, local, peer)
        if request.method in ("GET", "HEAD") and not path:
            return web.Response(text=self._front_page(), content_type="text/html", headers=_HEADERS)
        if request.method in ("GET", "HEAD") and (found := self._read(path, local)) is not None:
            return _json(found)
        raise LeddError(
            "not_found", "this is ledd. Of WLED's API it has /json, /json/state, /presets.json and /ws."
        )

    def _read(self, path: str, local: str) -> object:
        match path:
            case "/json" | "/json/si":
                device = self._api.device()
                lists = {"effects": EFFECT_NAMES, "palettes": device.palettes} if path == "/json" else {}
                return self._both(device, local) | lists
            case "/json/state" | "/json/info":
                return self._both(self._api.device(), local)[path.removeprefix("/json/")]
            case "/json/effects" | "/json/eff":
                return EFFECT_NAMES
            case "/json/palettes" | "/json/pal":
                return self._api.device().palettes
            case "/presets.json":
                return self._api.device().presets_file
            case "/json/fxdata":
                return []
            case "/json/cfg" | "/json/nodes":
                return {}
        return None

    def _both(self, device: Device, local: str) -> Json:
        uptime_s = int(time.monotonic() - self._started_at)
        identity = Identity(self._name, self._mac, local, uptime_s, len(self._links))
        return {"state": device.state, "info": device.info(identity)}

    def _front_page(self) -> str:
        page = "For colours and effects on a phone, run <code>ledd setup</code> and turn its page on."
        if (config := self._control.renderer.setup.web) and not config.listen.is_loopback:
            link = f'<a href="{escape(config.url(socket.gethostname()))}">its own page</a>'
            page = f"Colours and effects are on {link}. To get in, scan the code of <code>ledd link</code>."
        return _FRONT_PAGE.format(name=escape(self._name), page=page)

    async def _serve_link(self, request: web.BaseRequest, local: str, peer: str) -> web.StreamResponse:
        link = web.WebSocketResponse(compress=False, heartbeat=20, max_msg_size=MAX_BODY_BYTES)
        news = asyncio.Event()
        await link.prepare(request)
        self._links[news] = None
        news.set()
        pump = asyncio.create_task(self._pump(link, news, local))
        try:
            async for message in link:
                if message.type != WSMsgType.TEXT:
                    continue
                if message.data == "p":  # the ping of WLED's own page
                    await link.send_str("pong")
                    continue
                try:
                    self._api.obey(message.data.encode(), peer)
                    news.set()
                except LeddError as error:
                    await link.send_json(_refusal(error))
                await asyncio.sleep(0)  # messages that are already buffered would not give way by themselves
        finally:
            del self._links[news]
            pump.cancel()
        return link

    async def _pump(self, link: web.WebSocketResponse, news: asyncio.Event, local: str) -> None:
        """A slow reader gets only the latest."""
        with suppress(ConnectionError):
            while await news.wait():
                news.clear()
                device = self._api.device()
                self._links[news] = _without_figures(device)
                await link.send_json(self._both(device, local))

    def changed(self) -> None:
        if self._links and not self._timer:
            self._timer = asyncio.get_running_loop().call_later(REST_S, self._tell)

    def _tell(self) -> None:
        self._timer, present = None, _without_figures(self._api.device())
        for news, told in self._links.items():
            if told != present:
                news.set()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
