"""`ledd check` refuses what `ledd run` would, and a refused reload has touched nothing."""

import socket

import pytest
from click.testing import CliRunner

from ledd import LeddError
from ledd.cli.main import ledd
from ledd.config.secrets import read_secret
from tests.rig.daemon import DESK, free_port

SIM = DESK + 'device = "sim"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["", "\n", " \r\nmore", "\rmore"])
def test_a_secret_is_read_however_it_was_saved(tmp_path, encoding, end):
    (tmp_path / "token").write_bytes(f"süper secret{end}".encode(encoding))
    assert read_secret(tmp_path / "token") == "süper secret"


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (SIM + '[web]\ntoken_file = "missing"', "No such file"),
        (SIM + '[web]\ntoken_file = "empty"', "is empty"),
        (SIM + '[web]\ntoken_file = "latin"', "Save it as UTF-8"),
        (SIM + '[mqtt]\nhost = "127.0.0.1"\nusername = "a"\npassword_file = "."', "Is a directory"),
        (SIM + '[mqtt]\nhost = "127.0.0.1"\ntls = true\nca_file = "latin"', "ca_file"),
        ('state_file = "."\n' + SIM + "restore = true", "not a regular file"),
        ('socket = "empty"\n' + SIM, "is not a socket"),
        ('socket = "empty/x"\n' + SIM, "cannot listen"),
        (f'socket = "{"x" * 200}"\n' + SIM, "too long"),
        (SIM + '[[inputs]]\nprotocol = "ddp"\nlisten = "192.0.2.1"', "does not have that address"),
    ],
)
def test_check_refuses_what_run_refuses_with_the_same_words(make_world, tmp_path, monkeypatch, config, words):
    monkeypatch.chdir(tmp_path)
    for name, data in (("empty", b""), ("latin", b"s\xfcper"), ("ledd.toml", config.encode())):
        (tmp_path / name).write_bytes(data)
    assert words in str(CliRunner().invoke(ledd, ["check", "--config", "ledd.toml"]).exception)
    with pytest.raises(LeddError, match=words):
        make_world(config).start()


def test_check_accepts_a_port_that_the_running_daemon_has(daemon):
    daemon.reload(DESK + f'[[inputs]]\nprotocol = "ddp"\nlisten = "127.0.0.1:{free_port()}"')
    assert daemon.ledd("check", "--config", daemon.config).returncode == 0


def test_a_reload_refused_for_a_port_keeps_the_clients_of_the_others(start, cleanup):
    opc, taken = free_port(), cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
    daemon = start(DESK + f'[[inputs]]\nprotocol = "opc"\nlisten = "127.0.0.1:{opc}"')
    sender = cleanup.enter_context(socket.create_connection(("127.0.0.1", opc)))
    with pytest.raises(LeddError, match="already in use"):
        daemon.reload(DESK + f"[web]\nlisten = {taken.getsockname()[1]}")
    sender.sendall(bytes([0, 0, 0, 12, *[7] * 12]))
    daemon.wait_shown([(7, 7, 7)] * 4)
