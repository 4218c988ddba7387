"""The limits in docs/limits.md that no other test reaches."""

import socket

import pytest

from ledd.base.errors import ConfigError
from ledd.config.text import read_tables
from tests.rig.canvas import strip, zone
from tests.rig.daemon import DESK, free_port
from tests.rig.setups import setup_of
from tests.rig.wire_in import entry


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("".join(strip(1, name=f"s{n}") for n in range(33)), "at most 32"),
        (DESK + "".join(zone(f"z{n}", 0, 1) for n in range(129)), "at most 128"),
        (DESK + "".join(f"[chips.c{n}]\n" for n in range(129)), "at most 128"),
        (DESK + entry("ddp") * 65, "at most 64"),
        (strip(1, name="n" * 65), "1 to 64"),
        (strip(86) + entry("sacn", "channels_per_universe = 1"), "over 255 universes"),
    ],
    ids=range(6),
)
def test_a_config_past_a_limit_gets_one_line(text, words):
    with pytest.raises(ConfigError) as raised:
        setup_of(text)
    (line,) = raised.value.message.splitlines()
    assert words in line


def test_an_endless_config_file_is_not_read_to_its_end(tmp_path):
    (tmp_path / "ledd.toml").symlink_to("/dev/zero")
    with pytest.raises(ConfigError, match="over 1 MiB"):
        read_tables(tmp_path / "ledd.toml")


def test_long_ids_and_times_are_refused(daemon):
    raw = daemon.raw()
    assert raw.ask(op="status", id="i" * 128)["ok"]
    assert "id: must be" in raw.ask(b"abc", op="frame", size=3, id="i" * 129)["error"]["message"]
    assert "604,800" in raw.ask(op="fill", color="red", fade=604_801)["error"]["message"]


def test_the_33rd_opc_connection_is_closed(start, cleanup):
    port = free_port()
    start(DESK + entry("opc", f'listen = "127.0.0.1:{port}"'))
    held = [cleanup.enter_context(socket.create_connection(("127.0.0.1", port), 20)) for _ in range(33)]
    assert held[-1].recv(1) == b""
