"""`ledd play`, `ledd text` and `ledd effects`, against a running daemon."""

import json
import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.cli.test_commands import in_terminal
from tests.media.files import fseq, picture
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, LEDD, RED, refusal, wait_for
from tests.rig.datasheets import colors

GIF = picture("GIF", [[RED, BLUE], [GREEN, BLACK]], [[BLUE, BLUE], [BLUE, RED]], duration=300)


@pytest.fixture
def sign(start):
    return start(
        DESK + "refresh_s = 0\n" + zone("sign", 0, 4, "matrix = { width = 2, height = 2, serpentine = true }")
    )


def play(daemon, data, *options):
    (daemon.folder / "file").write_bytes(data)
    return daemon.ledd("play", daemon.folder / "file", *options)


def frames(daemon):
    return [colors(transfer) for transfer in daemon.pi.bus.transfers()[1:]]


def test_an_animation_plays_on_the_only_matrix_and_the_daemon_loads_no_pillow(sign):
    assert refusal(play(sign, GIF), 0) == ""
    assert frames(sign) == [[RED, BLUE, BLACK, GREEN], [BLUE, BLUE, RED, BLUE]]
    assert not re.search("PIL|zstandard", Path(f"/proc/{sign.process.pid}/maps").read_text())


def test_a_show_starts_at_its_channel_counted_from_one(sign):
    show = fseq([b"..." + bytes(color) * 4 for color in (RED, GREEN)], packing="zstd", step_ms=250)
    refusal(play(sign, show, "--start-channel", 4), 0)
    assert frames(sign) == [[RED] * 4, [GREEN] * 4]
    assert "has 3 of the 12 channels" in refusal(play(sign, show, "--start-channel", 13), 0)


@contextmanager
def looping(sign, *launcher):
    """Play a loop above a green light. Signals that this run ignores, as under nohup, are not passed on."""
    sign.client.fill("lime")
    (sign.folder / "a.gif").write_bytes(GIF)
    command = ["env", "--default-signal", *launcher, LEDD, "play", "a.gif", "--loop", "-p", "200"]
    with subprocess.Popen(command, env=sign.env, cwd=sign.folder) as player:
        try:
            wait_for_two_loops(sign)
            yield player
        finally:
            player.kill()


def wait_for_two_loops(sign):
    first = [RED, BLUE, BLACK, GREEN]
    before = frames(sign).count(first)
    wait_for(lambda: frames(sign).count(first) > before + 1, 60)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_loop_above_the_light_gives_the_strip_back(sign, ending):
    with looping(sign) as player:
        player.send_signal(ending)
        assert (player.wait(60), sign.shown()) == (0, [GREEN] * 4)


def test_a_loop_under_nohup_outlives_its_terminal(sign):
    with looping(sign, "nohup") as player:
        player.send_signal(signal.SIGHUP)
        wait_for_two_loops(sign)
        assert player.poll() is None


def test_a_bad_file_is_refused_before_anything_is_drawn(sign):
    assert "cut short" in refusal(play(sign, GIF[:-9]))
    assert "cut short" in refusal(play(sign, fseq([bytes(12)] * 9)[:-1]))
    assert "not a GIF, PNG, WebP, JPEG or FSEQ" in refusal(play(sign, b"hello"))
    assert "not a plain file" in refusal(sign.ledd("play", sign.folder))
    assert "No such file" in refusal(sign.ledd("play", sign.folder / "gone"))
    assert "ledd play FILE" in refusal(sign.ledd("stream", input=GIF.decode("latin-1"), encoding="latin-1"))
    assert "7 rows or more" in refusal(sign.ledd("text", "hi"))
    assert "no matrix" in refusal(sign.ledd("text", "hi", "-t", "desk"))
    assert frames(sign) == []


def test_text_scrolls_crisply_and_ends_dark(start):
    daemon = start(
        DESK.replace("4", "21")
        + "refresh_s = 0\n"
        + zone("sign", 0, 21, "matrix = { width = 3, height = 7 }")
    )
    refusal(daemon.ledd("text", "|", "--color", "red", "--speed", 0.15), 0)
    rows = [[BLACK, BLACK, RED], [BLACK, RED, BLACK], [RED, BLACK, BLACK], [BLACK] * 3]
    assert frames(daemon) == [row * 7 for row in rows]


def test_effects_are_listed_previewed_and_started_with_a_palette(start):
    daemon = start(DESK + '[palettes.flag]\ncolors = ["red", "blue"]')
    listed = json.loads(daemon.ledd("effects", "--json").stdout)
    assert (list(listed["effects"]), listed["palettes"][-1]) == (daemon.client.status()["effects"], "flag")
    plain, drawn = daemon.ledd("effects").stdout, in_terminal("effects")
    assert ("\x1b" in plain, "flag" in plain, drawn.count("\x1b[0m") > 30) == (False, True, True)
    assert max(map(len, re.sub(r"\x1b\[[\d;]+m", "", drawn).splitlines())) <= 80
    assert len(set(re.findall(r"38;2;[\d;]+m", in_terminal("effects", "plasma", "--seconds", "0.2")))) > 50
    assert "Did you mean 'aurora'" in refusal(daemon.ledd("effects", "arora"))
    refusal(daemon.ledd("effect", "gradient", "--palette", "flag", "--intensity", "100%"), 0)
    assert daemon.shown()[::3] == [RED, BLUE]


@contextmanager
def showing_a_long_frame(sign, *options):
    (sign.folder / "slow.gif").write_bytes(
        picture("GIF", [[RED] * 2] * 2, [[BLUE] * 2] * 2, duration=600_000)
    )
    command = [LEDD, "play", "slow.gif", "--loop", *options]
    with subprocess.Popen(
        command, env=sign.env, cwd=sign.folder, stderr=subprocess.PIPE, text=True
    ) as player:
        try:
            sign.wait_shown([RED] * 4)
            yield player
        finally:
            player.kill()


@pytest.mark.parametrize("priority", ["100", "200"])
def test_off_ends_the_command_even_in_a_long_frame(sign, priority):
    with showing_a_long_frame(sign, "-p", priority) as player:
        assert refusal(sign.ledd("off"), 0) == ""
        assert player.wait(60) == 0
        assert "Playing on sign has ended" in player.stderr.read()
    assert sign.shown() == [BLACK] * 4


def test_the_light_comes_back_when_the_command_above_it_is_killed(sign):
    sign.client.fill("lime")
    with showing_a_long_frame(sign, "-p", "200") as player:
        player.kill()
        sign.wait_shown([GREEN] * 4)


def test_the_command_waits_for_a_daemon_that_restarts_and_shows_its_frame_again(sign):
    with showing_a_long_frame(sign) as player:
        sign.stop()
        sign.start()
        sign.wait_shown([RED] * 4)
        sign.client.off()
        assert player.wait(60) == 0


def test_with_screen_colours_pictures_and_text_are_read_as_srgb_and_shows_stay_exact(start):
    sign = start(DESK + 'colors = "screen"\n' + zone("sign", 0, 4, "matrix = { width = 2, height = 2 }"))
    orange = (255, 165, 0)
    refusal(play(sign, picture("PNG", [[orange] * 2] * 2)), 0)
    assert sign.shown() == [(255, 67, 0)] * 4
    assert sign.ledd("watch", "--frames", 1).stdout == "ffa500 ffa500 ffa500 ffa500\n"
    assert sign.ledd("watch", "--frames", 1, "--raw").stdout == "ff4300 ff4300 ff4300 ff4300\n"
    refusal(play(sign, fseq([bytes(orange) * 4])), 0)
    assert sign.shown() == [orange] * 4
    assert sign.ledd("watch", "--frames", 1).stdout == "ffa500 ffa500 ffa500 ffa500\n"


@pytest.mark.parametrize("color", ["orange", "2700K"])
def test_with_screen_colours_a_text_has_the_colour_of_a_fill(start, color):
    config = DESK.replace("count = 4", "count = 16") + 'colors = "screen"\n'
    sign = start(config + zone("sign", 0, 16, "matrix = { width = 2, height = 8 }"))
    refusal(sign.ledd("text", "H", "--color", color, "--speed", 3), 0)
    (lettered,) = {led for frame in frames(sign) for led in frame if any(led)}
    sign.client.fill(color)
    assert lettered == pytest.approx(sign.shown()[0], abs=1)
