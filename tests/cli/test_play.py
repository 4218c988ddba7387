"""`ledd play`, `ledd text` and `ledd effects`, against a running daemon."""

import json
import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from PIL import Image

from ledd import LeddError
from ledd.cli import clips
from tests.cli.test_commands import in_terminal
from tests.media.files import fseq, picture, saved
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


def test_a_jpeg_without_a_jfif_segment_is_shown(sign):
    photo = saved(Image.new("L", (2, 2), 255), "JPEG")
    refusal(play(sign, photo[:2] + b"\xff\xfe\0\4hi" + photo[20:]), 0)
    assert sign.shown() == [(255, 255, 255)] * 4


def test_a_picture_is_judged_by_the_memory_that_linux_calls_available(tmp_path, monkeypatch):
    (tmp_path / "meminfo").write_text("MemFree:    900 kB\nMemAvailable:   20000 kB\n")
    monkeypatch.setattr(clips, "MEMINFO", tmp_path / "meminfo")
    (tmp_path / "a.png").write_bytes(saved(Image.new("1", (2000, 2000)), "PNG"))
    with pytest.raises(LeddError, match=r"a\.png: .* 20 MB are free"):
        clips.PictureFile(tmp_path / "a.png", "PNG", {"matrix": None, "count": 4}, False, 1).check()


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


def files(daemon, *contents):
    paths = [daemon.folder / f"file{number}" for number in range(len(contents))]
    for path, data in zip(paths, contents, strict=True):
        path.write_bytes(data)
    return paths


def still(color):
    return picture("PNG", [[color] * 2] * 2)


@contextmanager
def running(daemon, *words):
    with subprocess.Popen(["env", "--default-signal", LEDD, *words], env=daemon.env) as command:
        try:
            yield command
        finally:
            command.kill()


def test_files_of_every_kind_follow_each_other_with_nothing_between_them(sign):
    sign.client.fill("lime")
    paths = files(sign, still(RED), fseq([bytes([*BLUE, 0]) * 4]), GIF)
    refusal(sign.ledd("play", *paths, "--each", "50ms", "--format", "rgbw", "-p", 200), 0)
    animation = [[RED, BLUE, BLACK, GREEN], [BLUE, BLUE, RED, BLUE]]
    assert frames(sign) == [[GREEN] * 4, [RED] * 4, [BLUE] * 4, *animation, [GREEN] * 4]


def test_a_loop_repeats_the_whole_list(sign):
    with running(sign, "play", *files(sign, still(RED), still(BLUE)), "--each", "50ms", "--loop"):
        wait_for(lambda: len(frames(sign)) >= 4, 60)
    assert frames(sign)[:4] == [[RED] * 4, [BLUE] * 4] * 2


@pytest.mark.parametrize(
    "file_of",
    [
        still,
        lambda color: picture("GIF", [[color] * 2] * 2, [[BLACK] * 2] * 2, duration=50),
        lambda color: fseq([bytes(color) * 4]),
    ],
    ids=["still", "animation", "show"],
)
def test_a_file_in_a_list_is_read_again_when_its_turn_comes(sign, file_of):
    first, second, newer = files(sign, still(RED), file_of(BLUE), file_of(GREEN))
    with running(sign, "play", first, second, "--each", "50ms", "--loop"):
        wait_for(lambda: [BLUE] * 4 in frames(sign), 60)
        newer.replace(second)
        wait_for(lambda: [GREEN] * 4 in frames(sign), 60)


@pytest.mark.parametrize("bad", [GIF[:-9], b"hello", fseq([bytes(12)] * 9)[:-1]], ids=["gif", "text", "show"])
def test_a_bad_file_in_a_list_is_named_before_anything_plays(sign, bad):
    assert "file1" in refusal(sign.ledd("play", *files(sign, GIF, bad)))
    assert frames(sign) == []


def test_one_still_picture_with_a_time_gives_the_light_back(sign):
    sign.client.fill("lime")
    refusal(play(sign, still(RED), "--each", "50ms", "-p", 200), 0)
    assert frames(sign) == [[GREEN] * 4, [RED] * 4, [GREEN] * 4]


@pytest.fixture
def board(start):
    config = DESK.replace("count = 4", "count = 168") + "refresh_s = 0\n"
    return start(config + zone("sign", 0, 168, "matrix = { width = 21, height = 8 }"))


STROKE = ([BLACK] * 10 + [RED] + [BLACK] * 10) * 7 + [BLACK] * 21


def is_lit(daemon):
    return any(map(any, daemon.shown()))


@pytest.mark.parametrize("priority", ["100", "200"])
def test_a_still_text_stays_after_its_command(board, priority):
    refusal(board.ledd("text", "|", "--still", "--color", "red", "-p", priority), 0)
    assert board.shown() == STROKE


@pytest.mark.parametrize("priority", ["100", "200"])
def test_a_still_text_ends_the_clock_in_its_place(board, priority):
    with running(board, "text", "--clock", "-p", priority) as clock:
        wait_for(lambda: is_lit(board), 60)
        refusal(board.ledd("text", "|", "--still", "--color", "red", "-p", priority), 0)
        assert clock.wait(60) == 0
    assert board.shown() == STROKE


def test_one_still_text_replaces_another_without_a_gap(board):
    for text in ("8", "|"):
        refusal(board.ledd("text", text, "--still", "-p", 200), 0)
    assert len(frames(board)) == 2


def test_a_clock_goes_on_as_the_seconds_pass(board):
    with running(board, "text", "--clock", "%S"):
        wait_for(lambda: len(set(map(tuple, frames(board)))) > 1, 60)


def test_a_clock_that_is_stopped_shows_no_time(board):
    with running(board, "text", "--clock") as clock:
        wait_for(lambda: is_lit(board), 60)
        clock.terminate()
        assert clock.wait(60) == 0
    assert not is_lit(board)


@pytest.mark.parametrize(
    ("words", "status", "fix"),
    [
        ("Welcome --still", 1, "leave out --still"),
        ("--clock %H:%M:%S", 1, "shorter format"),
        ("Hi --still --loop", 2, "for a text that scrolls"),
        ("--still", 2, "give a TEXT"),
    ],
)
def test_a_sign_that_cannot_be_shown_is_refused_with_the_fix(board, words, status, fix):
    assert fix in refusal(board.ledd("text", *words.split()), status)
