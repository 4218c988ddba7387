"""`ledd setup` as a process, with a daemon on a stand-in Pi."""

import re
import signal
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest

from ledd.config.starter import starter_config
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.daemon import DESK, LEDD, free_port, ledd, refusal, wait_for
from tests.rig.datasheets import margin_ns
from tests.rig.eye import look


def converse(daemon, chain, typed, *flags, name="setup"):
    """Answer from `typed`, or else from the LEDs. Return the exit status, the questions and the output."""
    command = [LEDD, name, "--config", daemon.config, "--root", daemon.pi.root, *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "bufsize": 0}
    said, asked = b"", []
    with subprocess.Popen(command, env=daemon.env, **pipes) as process:
        while byte := process.stdout.read(1):
            said += byte
            if said.endswith(b"]: "):
                asked.append(question := said.splitlines()[-1].decode())
                for transfer in daemon.pi.bus.new_transfers():
                    chain.receive(transfer.data, transfer.clock_hz)
                known = (answer for word, answer in typed.items() if word in question)
                answer = next(known, None) or look(question, chain.colors()) or ""
                answer = answer(chain.colors()) if callable(answer) else answer
                if isinstance(answer, signal.Signals):
                    # Python overlooks a signal that comes between its prompt and its read.
                    wait_for(lambda: ") S " in Path(f"/proc/{process.pid}/stat").read_text())
                    process.send_signal(answer)
                else:
                    process.stdin.write(f"{answer}\n".encode())
                said += b"\n"
    return process.returncode, asked, said.decode()


@pytest.fixture
def shelf():
    return Chain(builtin_chips()["sk6812-rgbw"], 144, "grbw")


def installed(prepare, pi):
    daemon = prepare(pi=pi)
    daemon.config.write_text(starter_config())
    daemon.env["XDG_RUNTIME_DIR"] = str(daemon.folder)
    return daemon


@pytest.mark.parametrize(
    ("typed", "questions"),
    [({"label": "SK6812 RGBW", "Roughly": "144"}, 7), ({"label": "?", "Roughly": "2m"}, 17)],
)
def test_a_fresh_pi_gets_the_right_light_and_a_working_link_with_one_reboot(
    prepare, make_pi, shelf, typed, questions
):
    pi = make_pi("pi4", bufsiz=4096)
    pi.write("boot/firmware/config.txt", "[all]\n")
    daemon = installed(prepare, pi)
    status, asked, said = converse(daemon, shelf, typed | {"supply": "3A"})
    assert status == 0, said
    assert len(asked) == 4

    bufsiz = re.search(r"bufsiz=(\d+)", (pi.root / "boot/firmware/cmdline.txt").read_text())[1]
    pi.write("sys/module/spidev/parameters/bufsiz", bufsiz)
    pi.bus.knobs.bufsiz = int(bufsiz)
    for mark in pi.root.glob("run/*/*"):
        mark.unlink()
    daemon.config.write_text(f'socket = "{daemon.socket}"\n{daemon.config.read_text()}')
    with daemon:
        status, asked, said = converse(daemon, shelf, {}, "--listen", f"127.0.0.1:{free_port()}")
        assert status == 0, said
        assert len(asked) == questions
        frame = wait_for(pi.bus.frames)[-1]
        assert margin_ns(frame.data, frame.clock_hz) > 0
        leds = daemon.shown(order="grbw")
        assert len(leds) == 144
        assert all(red > green > blue == white == 0 for red, green, blue, white in leds)
        assert sum(map(sum, leds)) * 20 / 255 + 144 <= 2400
        url, token = re.search(r"(http://\S+)#token=(\S+)", said).groups()
        request = urllib.request.Request(f"{url}api/status", headers={"Authorization": f"Bearer {token}"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            assert b"sk6812-rgbw" in reply.read()
    with daemon:
        daemon.wait_shown(leds, order="grbw")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP])
def test_ctrl_c_during_the_patterns_brings_back_the_config_and_the_picture(daemon, ending):
    daemon.client.fill("blue")
    before, chain = daemon.config.read_bytes(), Chain(builtin_chips()["sk6812"], 4, "grb")
    status, _, said = converse(daemon, chain, {"Roughly": "9", "far end": ending})
    assert status == 1
    assert "everything is as it was" in said
    assert daemon.config.read_bytes() == before
    assert not list(daemon.folder.glob("ledd.toml.*"))
    assert daemon.strip()["count"] == 4
    daemon.wait_shown([(0, 0, 255)] * 4)


def test_a_count_that_a_zone_does_not_fit_is_named_and_the_rest_is_kept(daemon):
    daemon.write_config(DESK.replace("4", "6") + '[zones.end]\nspans = [{ strip = "desk", start = 5 }]\n')
    status, _, said = converse(daemon, Chain(builtin_chips()["sk6812"], 4, "brg"), {}, "--no-web")
    assert status == 0, said
    assert "count stays as it was" in said
    assert "zones.end" in said
    assert (daemon.strip()["count"], daemon.strip()["order"]) == (6, "brg")


def test_a_config_that_the_daemon_refuses_is_taken_back(daemon):
    before = daemon.config.read_bytes()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        assert listen in refusal(daemon.ledd("setup", "--yes", "-c", daemon.config, "--listen", listen), 78)
    assert daemon.config.read_bytes() == before
    assert daemon.client.status()["reload_error"] is None


def test_yes_reloads_the_daemon_of_that_config_and_no_other(daemon):
    other = daemon.folder / "other.toml"
    other.write_text(DESK)
    daemon.write_config(DESK.replace("4", "5"))
    assert daemon.ledd("setup", "--yes", "-c", other, "--count", 7).returncode == 0
    assert daemon.strip()["count"] == 4
    assert daemon.ledd("setup", "--yes", "-c", daemon.config, "--count", 6).returncode == 0
    assert daemon.strip()["count"] == 6


@pytest.mark.process
def test_without_answers_nothing_is_written(tmp_path):
    flags = ["--config", tmp_path / "ledd.toml", "--root", tmp_path, "--socket", tmp_path / "no.sock"]
    assert "stopped" in refusal(ledd("setup", *flags, stdin=subprocess.DEVNULL))
    assert not list(tmp_path.iterdir())


def test_chips_that_start_lit_are_warned_of_before_any_daemon_runs(prepare):
    daemon = prepare()
    flags = ["--yes", "--chip", "sm16703", "--count", 300, "--supply-ma", 2000]
    result = daemon.ledd("setup", "--config", daemon.config, "--root", daemon.pi.root, *flags)
    assert result.stdout.count("sm16703 chips are white from power-on") == 1
