"""The Python client. Standard library only."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext, suppress
from itertools import chain
from operator import index
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypedDict, Unpack, cast

from ledd.base.errors import LeddError, quote
from ledd.client.connection import Connection, check
from ledd.client.shared import SharedConnection
from ledd.protocol.messages import FORMATS, MAX_PAYLOAD_BYTES

if TYPE_CHECKING:
    from ledd.protocol.status import Status


class Frame(NamedTuple):
    """What a target shows."""

    target: str
    format: str
    data: bytes

    @property
    def pixels(self) -> list[tuple[int, ...]]:
        step = FORMATS[self.format]
        return [tuple(self.data[at : at + step]) for at in range(0, len(self.data), step)]


class _Layer(TypedDict, total=False):
    priority: int | None
    timeout: float | str | None
    fade: float | str | None
    brightness: float | None
    gamma: float | None
    colors: str | None
    source: str | None


class Client:
    """A connection to the daemon, safe for threads and signal handlers. Every failure raises `LeddError`.

    `target` names a strip or a zone, and may be left out where there is a default. The methods that draw
    take `priority` (0 to 255, default 100), `timeout` and `fade` in seconds, `gamma`, `colors`, and a
    `source` label.
    """

    def __init__(self, socket: str | os.PathLike[str] | None = None, *, timeout: float | None = 10) -> None:
        self._connection = SharedConnection(socket, timeout)
        self._timeout = timeout

    def frame(
        self,
        pixels: bytes | bytearray | memoryview | Iterable[Any],
        target: str | None = None,
        *,
        format: str | None = None,
        offset: int = 0,
        wait: bool = True,
        **layer: Unpack[_Layer],
    ) -> None:
        """Show raw bytes, an array of 8-bit levels, or a list of (r, g, b) or (r, g, b, w).

        It returns once the frame has left the wire, which paces a loop. With `wait=False` it returns at
        once, and a refusal is raised by a later call or by `close`.
        """
        data, channels = _pack(pixels)
        if format is None:
            format = "rgbw" if channels == 4 else "rgb"
        elif channels and FORMATS.get(str(format).strip().lower(), channels) != channels:
            raise LeddError("bad_request", f"format is {format}, but the pixels have {channels} channels.")
        fields = {**layer, "target": target, "format": format, "offset": offset, "size": len(data)}
        if wait:
            self._request("frame", fields, data)
        else:
            self._connection.call(lambda connection: connection.post(_header("frame", fields), data))

    def fill(self, color: str | Sequence[int], target: str | None = None, **layer: Unpack[_Layer]) -> None:
        """Show one colour: a CSS name, "#rrggbb", "#rrggbbww", "2700K", or 3 or 4 levels."""
        self._request("fill", {**layer, "target": target, "color": color})

    def off(self, target: str | None = None, **layer: Unpack[_Layer]) -> None:
        """Show black. To bring back what lies beneath instead, use `release`."""
        self.fill("black", target, **layer)

    def effect(
        self,
        name: str,
        target: str | None = None,
        *,
        color: str | Sequence[int] | None = None,
        speed: float | None = None,
        palette: str | None = None,
        intensity: float | None = None,
        **layer: Unpack[_Layer],
    ) -> None:
        """Start an effect, which the daemon then runs by itself."""
        look = {"color": color, "speed": speed, "palette": palette, "intensity": intensity}
        self._request("effect", {**layer, **look, "target": target, "name": name})

    def release(
        self, target: str | None = None, *, priority: int | None = None, fade: float | None = None
    ) -> None:
        """Remove the target's layer at that priority, if there is one."""
        self._request("release", {"target": target, "priority": priority, "fade": fade})

    def brightness(self, value: float, target: str | None = None, *, fade: float | None = None) -> None:
        """Dim a target, from 0 to 1."""
        self._request("brightness", {"target": target, "value": value, "fade": fade})

    def light(
        self,
        target: str | None = None,
        *,
        on: bool | Literal["toggle"] | None = None,
        color: str | Sequence[int] | None = None,
        effect: str | None = None,
        speed: float | None = None,
        brightness: float | None = None,
        fade: float | str | None = None,
        force: bool | None = None,
        off_after: float | str | None = None,
        palette: str | None = None,
        intensity: float | None = None,
    ) -> None:
        """Treat the target as a lamp, and change only what is given."""
        fields = {"on": on, "color": color, "effect": effect, "speed": speed, "brightness": brightness}
        fields |= {"palette": palette, "intensity": intensity}
        self._request(
            "light", fields | {"target": target, "fade": fade, "force": force, "off_after": off_after}
        )

    def scene(self, action: str, name: str | None = None, *, fade: float | str | None = None) -> list[str]:
        """`action` is "save", "delete" or "list", which return the scenes' names, or "apply" or "next"."""
        return list(self._request("scene", {"action": action, "name": name, "fade": fade}).get("scenes", []))

    def playlist(self, action: str, name: str | None = None) -> list[str]:
        """`action` is "start", "stop" or "next". "start" returns a note on each step that is passed over."""
        return list(self._request("playlist", {"action": action, "name": name}).get("notes", []))

    def status(self) -> dict[str, Any]:
        return self._request("status", {})

    def reload(self) -> list[str]:
        """Have the daemon read its config file again, and give its warnings. A bad one is refused."""
        return list(self._request("reload", {})["notes"])

    def watch(
        self, target: str | None = None, *, fps: float | None = None, colors: str | None = None
    ) -> Iterator[Frame]:
        """Yield what the target shows now, and then each change, on a connection of its own."""
        with closing(Connection(self._connection.path, self._timeout)) as connection:
            connection.send(_header("watch", {"target": target, "fps": fps, "colors": colors}))
            while True:
                header, data = connection.receive()
                check(header)
                connection.wait_forever()
                yield Frame(header["target"], header["format"], data)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(LeddError) if any(exception) else nullcontext():
            self.close()

    def _request(self, op: str, fields: dict[str, Any], payload: bytes = b"") -> dict[str, Any]:
        return self._connection.call(lambda connection: connection.request(_header(op, fields), payload))


def read_status(client: Client) -> "Status":
    """Return the status for ledd's own code, which has mypy check the keys that it reads."""
    return cast("Status", client.status())


def toggle_together(client: Client, targets: Sequence[str], fade: float | None) -> None:
    """Toggle several lights as one, for ledd's own command."""
    client._request("light", {"targets": list(targets), "on": "toggle", "fade": fade})


def announce_playing(client: Client, target: str, priority: int) -> None:
    """Send the request `play`, for ledd's own commands. A daemon that lacks it just never ends them."""
    try:
        client._request("play", {"target": target, "priority": priority})
    except LeddError as error:
        if error.code != "unknown_op":
            raise


def _header(op: str, fields: dict[str, Any]) -> dict[str, Any]:
    return {"op": op} | {key: value for key, value in fields.items() if value is not None}


def _pack(pixels: Any) -> tuple[bytes, int | None]:
    """Return the raw bytes, and the channels per pixel where the shape tells."""
    try:
        view = memoryview(pixels)
    except (TypeError, ValueError):
        data, channels = _pack_list(pixels)
    else:
        channels = view.shape[-1] if view.shape and view.ndim > 1 else None
        if view.format.lstrip("<>=@") in ("B", "c"):
            data = view.tobytes()
        else:
            data, _ = _pack_list(pixels.reshape(-1).tolist() if hasattr(pixels, "reshape") else pixels)
    if channels not in (None, 3, 4):
        raise LeddError("bad_request", f"a pixel has 3 or 4 channels, not {channels}.")
    if len(data) > MAX_PAYLOAD_BYTES:
        raise LeddError("too_large", f"a frame is at most 1 MiB, not {len(data):,} bytes.")
    return data, channels


def _pack_list(pixels: Any) -> tuple[bytes, int | None]:
    try:
        items = list(pixels)
        if not items or not hasattr(items[0], "__len__"):
            return bytes(items), None
        (channels,) = {len(item) for item in items}
        return bytes(map(index, chain.from_iterable(items))), channels
    except (TypeError, ValueError):
        raise LeddError(
            "bad_request",
            "pixels must be bytes, or all (r, g, b) or all (r, g, b, w) with whole numbers from 0 to 255, "
            f"not {quote(pixels)}.",
        ) from None
