import errno
import json
import os
import pty
import re
import subprocess
from contextlib import suppress
from xml.etree import ElementTree

import pytest

from tests.rig.daemon import BLACK, DESK, LEDD, RED, ledd, refusal
from tests.rig.datasheets import SHEETS, colors


def in_terminal(*args, env=None):
    ours, theirs = pty.openpty()
    with (
        subprocess.Popen([LEDD, *args], stdout=theirs, env=env) as process,
        os.fdopen(ours, "rb", 0) as screen,
    ):
        os.close(theirs)
        output = b""
        with suppress(OSError):
            while chunk := screen.read(65536):
                output += chunk
    assert process.returncode == 0
    return output.decode()


def test_fill_and_off(daemon):
    for text, color in {"orange": (255, 165, 0), "ff8800": (255, 136, 0), "1,2,3": (1, 2, 3)}.items():
        assert daemon.ledd("fill", text).returncode == 0
        assert daemon.shown() == [color] * 4
    assert ledd("off", "--socket", daemon.socket).returncode == 0
    assert daemon.shown() == [BLACK] * 4


def test_fill_loads_neither_numpy_nor_pydantic(daemon):
    result = ledd("fill", "red", env=daemon.env | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = set(re.findall(r"\| +(\w+)", result.stderr))
    assert daemon.shown() == [RED] * 4
    assert "click" in loaded
    assert not loaded & {"numpy", "pydantic", "pydantic_core", "uvloop", "rich"}


def test_stream_shows_every_frame_and_reports_a_cut_one(start):
    daemon = start(DESK + "refresh_s = 0\n")
    result = daemon.ledd("stream", input="".join(letter * 12 for letter in "abc") + "dd")
    assert "ended 2 bytes into a frame. A frame for desk is 12 bytes" in refusal(result)
    assert [colors(sent) for sent in daemon.pi.bus.transfers()[1:]] == [[(n,) * 3] * 4 for n in b"abc"]


def test_status_and_watch_report_the_strip(daemon):
    daemon.client.fill("red")
    assert "1000/1100 at 3.333 MHz, margin 150 ns" in daemon.ledd("status").stdout
    assert json.loads(daemon.ledd("status", "--json").stdout)["strips"]["desk"]["count"] == 4
    assert daemon.ledd("watch", "--frames", 1).stdout == "ff0000 ff0000 ff0000 ff0000\n"
    assert in_terminal("watch", "--frames", "1", env=daemon.env).count("\x1b[38;2;255;0;0m█") == 4


def test_check_prints_the_plan_without_touching_the_bus(prepare):
    daemon = prepare()
    daemon.pi.bus.knobs.open_errno = errno.EACCES
    output = daemon.ledd("check", "--config", daemon.config).stdout
    assert all(words in output for words in ("1000/1100", "122 bytes", "frames/s", "GPIO10 (header pin 19)"))


@pytest.mark.process
def test_chips_lists_the_required_parts():
    assert set(SHEETS) <= {chip["name"] for chip in json.loads(ledd("chips", "--json").stdout)}
    assert set(SHEETS) <= set(ledd("chips").stdout.split())


@pytest.mark.process
def test_timing_draws_the_windows_and_keeps_names_as_text(tmp_path):
    config, picture = tmp_path / "ledd.toml", tmp_path / "timing.svg"
    windows = "t0h_ns=[150,450]\nt0l_ns=[750,1050]\nt1h_ns=[450,750]\nt1l_ns=[450,750]\nreset_us=80"
    config.write_text(f'[chips."<b>[red]&"]\n{windows}')
    output = ledd("timing", "<b>[red]&", "--board", "pi5", "--config", config, "--svg", picture).stdout
    assert re.search(r"T0L +750-1050 +900 +150", output)
    assert output.count("▲") == 5
    assert "<b>[red]&" in ledd("chips", "--config", config).stdout
    texts = [text.strip() for text in ElementTree.parse(picture).getroot().itertext()]
    assert {"T1H 600 ns", "allowed 450-750"} <= set(texts)
    assert any(text.startswith("<b>[red]&") for text in texts)


@pytest.mark.process
def test_the_demo_draws_in_a_terminal_and_sums_up_without_one():
    assert len(set(re.findall(r"\x1b\[38;2;[\d;]+m█", in_terminal("demo", "--seconds", "1")))) > 30
    summary = ledd("demo", "--chip", "SMTLA5050RGB", "--seconds", 0.5).stdout
    assert re.search(r"100/110.*[1-9]\d* frames decoded, 0 timing violations", summary, re.DOTALL)


@pytest.mark.parametrize(
    ("config", "status", "words"),
    [
        ("[strips.desk]\ncount = 4", 78, "strips.desk.chip: missing"),
        (DESK.replace("4", "600"), 78, "spidev.bufsiz=65536"),
        (DESK + 'device = "/dev/spidev1.0"', 1, "dtoverlay=spi1-1cs"),
        (DESK + 'device = "/dev/null"', 1, "cannot use /dev/null as an SPI bus"),
    ],
)
def test_a_daemon_that_cannot_start_says_the_fix(prepare, make_pi, config, status, words):
    daemon = prepare(config, make_pi(bufsiz=4096))
    (line,) = refusal(daemon.ledd("run", "--config", daemon.config), status).splitlines()
    assert words in line
    assert not daemon.socket.exists()


def test_no_permission_names_the_group(prepare):
    daemon = prepare()
    daemon.pi.bus.knobs.open_errno = errno.EACCES
    assert "usermod -aG spi" in refusal(daemon.ledd("run", "--config", daemon.config))


def test_a_second_daemon_cannot_take_the_bus(daemon, prepare):
    second = prepare(DESK, daemon.pi)
    assert "in use by another ledd" in refusal(second.ledd("run", "--config", second.config))


@pytest.mark.parametrize("command", ["fill red", "off", "status", "watch", "stream"])
@pytest.mark.process
def test_without_a_daemon_clients_say_how_to_start_one(command, tmp_path):
    assert "ledd run" in refusal(ledd(*command.split(), "--socket", tmp_path / "none"))
