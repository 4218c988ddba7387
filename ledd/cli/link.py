"""The link command."""

from typing import TYPE_CHECKING
from urllib.parse import quote, urlsplit

import click

from ledd.base.errors import LeddError
from ledd.cli.options import socket_option
from ledd.client import Client
from ledd.client.client import read_status

if TYPE_CHECKING:
    from ledd.protocol.status import WebStatus


@click.command()
@click.option("--host", metavar="NAME", help="The Pi's name or address, if NAME.local does not reach it.")
@socket_option
def link(host: str | None, socket: str | None) -> None:
    """Print the page's link and a QR code for a phone. Both contain the token, so keep them private."""
    with Client(socket) as client:
        web = read_status(client)["web"]
    if not web:
        raise LeddError("no_page", "the page is off. `ledd setup` turns it on, as does [web] in the config.")
    print_link(web, host)


def print_link(web: "WebStatus", host: str | None) -> None:
    from ledd.base.optional import import_extra
    from ledd.config.secrets import Unreadable, read_secret

    parts = urlsplit(web["url"])
    url = web["url"]
    if host:
        bracketed = f"[{host}]" if ":" in host else host
        url = f"http://{bracketed}:{parts.port}/"
    try:
        # A browser keeps what follows the # to itself, so the token reaches no log.
        url += f"#token={quote(read_secret(web['token_file']), safe='')}" if web["token_file"] else ""
    except Unreadable:
        raise LeddError("no_permission", f"no permission to read {web['token_file']}. Use sudo.") from None
    click.echo(url)
    if parts.hostname in ("127.0.0.1", "::1") and not host:
        click.echo(
            'Only this machine can open it. For a phone, set listen = "0.0.0.0:8080" under [web].', err=True
        )
        return
    code = import_extra("segno", "web", "The QR code").make(url, micro=False, error="l")
    rows = [*code.matrix_iter(border=2)]
    for upper, lower in zip(rows[::2], [*rows[1::2], [0] * len(rows)], strict=False):
        # Black on white whatever the terminal's colours are, with two rows of the code in each line.
        line = "".join(" ▄▀█"[2 * top + bottom] for top, bottom in zip(upper, lower, strict=True))
        click.secho(line, fg="black", bg="bright_white")
