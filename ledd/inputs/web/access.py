"""Check a request's host name, origin and token."""

import hmac
import socket
from collections.abc import Collection, Iterable, Mapping
from urllib.parse import urlsplit

from ledd.base.errors import LeddError, quote

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_HOME_DOMAINS = (".lan", ".local", ".home", ".home.arpa", ".internal", ".localdomain", ".fritz.box")
TOKEN_PROTOCOL = "token."


def own_names(hosts: Iterable[str]) -> set[str]:
    own = socket.gethostname().lower()
    return {own, f"{own.partition('.')[0]}.local", *(host.lower().rstrip(".") for host in hosts)}


def host_name(headers: Mapping[str, str]) -> str:
    try:
        return (urlsplit(f"//{headers.get('Host', '')}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def check_site(
    headers: Mapping[str, str], names: Collection[str], home_names: bool = False, table: str = "web"
) -> None:
    """Keep other sites from reaching ledd through a browser, by DNS rebinding or by cross-site requests.

    `home_names` also allows names that only a home network can give out. Any device there can claim one, so
    that needs a token.
    """
    host, name = headers.get("Host", "").lower(), host_name(headers)
    at_home = name.endswith(_HOME_DOMAINS)
    if "@" in host or not (name in _LOOPBACK or name in names or (at_home and home_names)):
        fix = "Set token_file, or add the name to hosts," if at_home and table == "web" else "Add it to hosts"
        raise LeddError(
            "foreign_host", f"this ledd is not known by the name {quote(name)}. {fix} under [{table}]."
        )
    if headers.get("Origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
        raise LeddError("foreign_origin", "requests from another site are refused.")


def check_token(headers: Mapping[str, str], token: str | None) -> None:
    if token is None:
        return
    scheme, _, given = headers.get("Authorization", "").partition(" ")
    offers = [(given.strip(), token)] if scheme.lower() == "bearer" else []
    # A page cannot give a WebSocket headers, only the names of protocols.
    as_protocol = TOKEN_PROTOCOL + token.encode().hex()
    offers += [(name.strip(), as_protocol) for name in headers.get("Sec-WebSocket-Protocol", "").split(",")]
    if not any(hmac.compare_digest(a.encode(errors="replace"), b.encode()) for a, b in offers):
        raise LeddError("bad_token", "give the token from token_file, as `Authorization: Bearer TOKEN`.")
