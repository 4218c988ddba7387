"""The socket protocol's constants and message form, for both ends. Standard library only."""

import json
import os
from collections.abc import Collection, Mapping
from typing import Any

from ledd.base.errors import LeddError, quote, suggest
from ledd.base.names import matches

VERSION = 1
MAX_LINE_BYTES = 64 << 10
MAX_PAYLOAD_BYTES = 1 << 20
DEFAULT_PRIORITY = 100
COLORS = ("screen", "raw", "auto")
"""How levels are to be read: as sRGB, as the LEDs' own, or as each strip's `colors` says."""
FORMATS = {"rgb": 3, "rgbw": 4}
SYSTEM_SOCKET = "/run/ledd/ledd.sock"


def user_socket() -> str:
    """Return the path on which a daemon that is not the system's listens."""
    if folder := os.environ.get("XDG_RUNTIME_DIR"):
        return f"{folder}/ledd.sock"
    return os.path.expanduser("~/.ledd.sock")  # noqa: PTH111 (pathlib is slow to import)


def socket_paths(named: str | os.PathLike[str] | None) -> list[str]:
    """Return the paths on which a client looks for the daemon, in turn."""
    named = named or os.environ.get("LEDD_SOCKET")
    return [os.fspath(named)] if named else [user_socket(), SYSTEM_SOCKET]


def _as_json(value: Any) -> Any:
    """numpy's values as Python's. The rest goes as text, for the daemon to say what is wrong with it."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, bytes | bytearray) else repr(value)


_dumps = json.JSONEncoder(default=_as_json).encode


def encode(header: Mapping[str, Any], payload: bytes = b"") -> bytes:
    return _dumps(header).encode() + b"\n" + payload


def pick_target(
    name: str | None, strips: Collection[str], targets: Collection[str], default: str | None = None
) -> str:
    """Return the target that a request means. It need not name one where there is a default, or one strip."""
    if name is None and default:
        return default
    if name is None and len(strips) == 1:
        return next(iter(strips))
    if name is None:
        raise LeddError("target_required", f"there are several strips: name a target. {suggest('', targets)}")
    if name in targets:
        return name
    if len(found := matches(name, targets)) != 1:
        hint = suggest("", found) if found else suggest(name, targets)
        raise LeddError("unknown_target", f"unknown target {quote(name)}. {hint}")
    return found[0]
