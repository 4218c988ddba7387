import errno
import json
import os
import pty
import re
import subprocess
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from ledd.cli.main import ledd as command
from ledd.wire.chips import builtin_chips
from tests.rig.daemon import BLACK, DESK, LEDD, RED, ledd, refusal
from tests.rig.datasheets import SHEETS, bit_string, colors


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


def output_of(*args):
    result = CliRunner().invoke(command, list(map(str, args)))
    return result.output + str(result.exception or "")


def test_chips_fits_80_columns_with_the_common_ones_first():
    lines = output_of("chips").splitlines()
    assert (max(len(line.rstrip()) for line in lines) <= 80, lines[1].split()[0]) == (True, "ws2812b")


@pytest.mark.parametrize("chip", builtin_chips())
def test_timing_covers_every_chip(chip, tmp_path):
    text = output_of("timing", chip, "--board", "pi4", "--svg", tmp_path / "timing.svg")
    assert ("no pulse windows" if builtin_chips()[chip].clock_hz else "▲") in text
    assert json.loads(output_of("timing", chip, "--json"))["in_spec"]
    assert chip in "".join(ElementTree.parse(tmp_path / "timing.svg").getroot().itertext())


def test_verify_and_identify_say_where_they_do_not_apply(start):
    assert "does not apply" in output_of("verify", "any.sr", "--chip", "apa102")
    for chip in ("apa102", "ws2805", "ws2816"):
        daemon = start(DESK.replace("sk6812", chip))
        assert "does not apply" in refusal(daemon.ledd("identify", input=""))


@pytest.mark.parametrize(
    ("chip", "pixel"), [("ws2816", "010102020303"), ("ws2805", "0102030404"), ("fw1906", "0102030404")]
)
def test_verify_reads_the_words_of_each_single_wire_family(make_world, tmp_path, chip, pixel):
    world = make_world(DESK.replace("sk6812", chip)).start()
    world.fill([1, 2, 3, 4 * (chip != "ws2816")])
    transfer = world.bus.frames[-1]
    rows = (f"{at * 1e9 / transfer.clock_hz:.0f},{bit}" for at, bit in enumerate(bit_string(transfer.data)))
    (tmp_path / "capture.csv").write_text("Time [ns],D0\n" + "\n".join(rows))
    report = json.loads(
        output_of("verify", tmp_path / "capture.csv", "--chip", chip, "--sample-rate", "1GHz", "--json")
    )
    assert (report["verdict"], report["pixels"]) == ("in_spec", [pixel] * 4)


def test_check_status_and_doctor_cover_clocked_chips_and_supplies(start, make_pi):
    config = DESK.replace("sk6812", "apa102") + '[supplies.main]\ntargets = ["desk"]\nmax_ma = 100'
    pi = make_pi("pi4")
    pi.write("boot/firmware/config.txt", "dtparam=spi=on")
    daemon = start(config, pi)
    for text in (daemon.ledd("check", "--config", daemon.config).stdout, daemon.ledd("status").stdout):
        assert all(
            words in text for words in ("clocked at", "GPIO11 (header pin 23)", "The supply main feeds desk")
        )
    assert daemon.ledd("doctor", "--root", pi.root, "--config", daemon.config).returncode == 0


def test_check_and_run_take_a_plain_file_and_check_finds_a_running_daemons(daemon):
    assert f"{daemon.config} is valid" in daemon.ledd("check", daemon.config).stdout
    assert "gone.toml" in refusal(daemon.ledd("run", "gone.toml"), 78)
    assert "once" in refusal(daemon.ledd("check", "a.toml", "--config", "b.toml"), 2)
    if not Path("/etc/ledd/ledd.toml").exists():
        assert f"{daemon.config} is valid" in daemon.ledd("check").stdout
