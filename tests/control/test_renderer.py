"""The picture in the running daemon."""

import errno
import time
from pathlib import Path

import numpy as np
import pytest

from ledd import LeddError
from ledd.picture.layer import LayerOptions
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, RED, WHITE, refusal, wait_for
from tests.rig.datasheets import colors

SQUARE = zone("square", 0, 4, "matrix = { width = 2, height = 2, serpentine = true }")


def test_a_notification_shows_over_an_effect_which_then_comes_back(daemon):
    assert daemon.ledd("effect", "breathe", "--color", "blue", "--speed", 4).returncode == 0
    wait_for(lambda: len({colors(transfer)[0] for transfer in daemon.pi.bus.transfers()}) > 10)
    daemon.client.fill("red", priority=200, timeout=0.3)
    assert [RED] * 4 in map(colors, daemon.pi.bus.transfers())
    wait_for(lambda: daemon.shown()[0][2] > 0)


def test_a_hidden_picture_is_answered_at_once_and_the_command_says_who_hides_it(start):
    daemon = start(DESK + SQUARE)
    daemon.client.fill("red", "square", priority=200, source="doorbell")
    assert "ledd release --target square --priority 200" in daemon.ledd("fill", "blue").stderr
    desk = daemon.client.status()["targets"]["desk"]
    assert (desk["holder"]["source"], desk["layers"][0]["visible"]) == ("doorbell", False)
    assert "from doorbell at priority 200, on square" in daemon.ledd("status").stdout
    daemon.pi.bus.knobs.write_errno = errno.EIO
    daemon.client.fill("blue")
    daemon.pi.bus.knobs.write_errno = 0
    assert daemon.ledd("release", "-t", "square", "-p", 200, "--fade", 0.2).returncode == 0
    daemon.wait_shown([BLUE] * 4)


def test_a_zone_across_buses_is_answered_when_both_have_sent(start, make_pi):
    shelf = '[strips.shelf]\nchip = "sk6812"\ncount = 2000\ndevice = "/dev/spidev1.0"\n'
    both = '[zones.both]\nspans = [{ strip = "desk", start = 3 }, { strip = "shelf", count = 1 }]'
    daemon = start(DESK + shelf + both, make_pi(buses=(0, 1)))
    daemon.client.frame([RED, BLUE], "both")
    assert next(daemon.client.watch("both")).pixels == [RED, BLUE]
    assert (daemon.shown()[3], daemon.shown(1)[0]) == (RED, BLUE)
    daemon.pi.buses[1].knobs.write_errno = errno.EIO
    with pytest.raises(LeddError, match="shelf"):
        daemon.client.off("both")


def test_watch_prints_a_matrix_as_a_matrix(start):
    daemon = start(DESK + SQUARE)
    daemon.client.frame([RED, BLACK, BLUE, WHITE], "square")
    assert daemon.shown() == [RED, BLACK, WHITE, BLUE]
    assert daemon.ledd("watch", "-t", "square", "--frames", 1).stdout == "ff0000 000000\n0000ff ffffff\n\n"


def test_on_start_is_the_first_frame_and_lies_beneath_everything(start):
    daemon = start(DESK + 'on_start = "blue"')
    daemon.client.fill("red", priority=1)
    daemon.client.release(priority=1)
    assert colors(daemon.pi.bus.transfers()[0]) == daemon.shown() == [BLUE] * 4


def test_brightness_is_live(daemon):
    daemon.client.fill([200, 100, 0])
    assert daemon.ledd("brightness", "25%").returncode == 0
    assert daemon.shown() == [(50, 25, 0)] * 4
    assert "0% to 100%" in refusal(daemon.ledd("brightness", "250"))


def test_the_limit_shows_in_status_and_check_and_holds_for_identify_too(start):
    daemon = start(DESK + "max_ma = 124")
    daemon.client.fill("white")
    assert daemon.shown() == [(127, 127, 127)] * 4
    assert (daemon.strip()["estimate_ma"], daemon.strip()["limited"]) == (123.5, True)
    assert "the limit is dimming" in daemon.ledd("status").stdout
    assert "244 mA at full white" in daemon.ledd("check", "--config", daemon.config).stdout
    assert daemon.raw().ask(b"\xff" * 12, op="identify", size=12, id=1)["ok"]
    assert daemon.shown() == [(127, 127, 127)] * 4


def test_dithering_averages_out_on_the_wire(start):
    daemon = start(DESK + "dither = true\nbrightness = 0.25\nrefresh_s = 0")
    daemon.client.fill([1, 2, 7])
    wait_for(lambda: len(daemon.pi.bus.transfers()) > 260)
    frames = np.array([colors(transfer) for transfer in daemon.pi.bus.transfers()[-256:]])
    assert frames.mean(axis=0) == pytest.approx(np.tile([0.25, 0.5, 1.75], (4, 1)), abs=0.02)


def test_a_still_picture_wakes_no_thread(start):
    daemon = start(DESK + "refresh_s = 0\ndither = true")
    daemon.client.effect("fire", priority=1)
    daemon.client.fill("red", fade=0.1)
    daemon.wait_shown([RED] * 4)

    def wake_ups():
        tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[2]) for task in tasks)

    def sleeps_through():
        before = wake_ups()
        time.sleep(0.5)
        return wake_ups() == before

    wait_for(sleeps_through, 5)


def test_bad_numbers_and_names_are_refused_with_what_is_allowed(daemon):
    daemon.client.fill("blue")
    raw, nan = daemon.raw(), float("nan")
    for request, words in [
        ({"op": "effect", "name": "disco"}, "name: unknown effect 'disco'. Choose from: rainbow"),
        ({"op": "effect", "name": "fire", "speed": nan}, "speed: must be a number from 0.01 to 100"),
        ({"op": "fill", "color": "red", "priority": 256}, "priority: must be a whole number from 0 to 255"),
        ({"op": "fill", "color": "red", "timeout": -1}, "timeout: must be a number from"),
        ({"op": "fill", "color": "red", "source": "\x1b[2J"}, "source: must be 1 to 64 printable"),
        ({"op": "release", "fade": float("inf")}, "fade: must be a number from 0"),
        ({"op": "brightness", "value": True}, "value: must be a number from 0 to 1"),
    ]:
        assert words in raw.ask(**request)["error"]["message"]
    daemon.client.frame([BLUE])
    assert daemon.shown() == [BLUE] * 4


def test_a_strip_is_off_after_a_black_frame_or_with_only_a_zone_lit_and_comes_back_on(start):
    daemon = start(DESK + zone("left", 0, 2))
    daemon.client.fill("red")
    daemon.client.frame([BLACK] * 4)
    daemon.client.fill("blue", "left")
    assert daemon.client.status()["targets"]["desk"]["light"]["on"] is False
    assert daemon.raw().ask(op="light", on=True, id=1)["ok"]
    daemon.wait_shown([BLUE, BLUE, RED, RED])


def test_only_the_source_that_holds_a_layer_can_prolong_it(world):
    renderer, options = world.daemon.renderer, LayerOptions("mine", timeout_s=2)
    world.frame([RED] * 4, source="mine", timeout=2)
    world.wait(1.5).call(renderer.prolong, "desk", options)
    world.wait(1.5).call(renderer.prolong, "desk", options._replace(source="other"))
    assert (world.shown, renderer.drew_last("desk", options)) == ([RED] * 4, True)
    assert (world.wait(0.6).bus.dark, renderer.drew_last("desk", options)) == (True, False)


def test_raw_levels_can_reach_past_the_strip_until_their_client_leaves(world):
    reached = [world.daemon.renderer.channels_reached("desk")]
    for size in (3, 30):
        world.do("identify", bytes(size))
        reached.append(world.daemon.renderer.channels_reached("desk"))
    world.peer.leave()
    assert [*reached, world.daemon.renderer.channels_reached("desk")] == [12, 12, 30, 12]


def test_an_effect_keeps_to_sixty_frames_a_second_although_each_is_late(world):
    world.do("effect", name="rainbow")
    start = len(world.wait(1).bus.frames)
    starts = [frame.start_s for frame in world.wait(5).bus.frames[start:]]
    assert len(starts) == 300
    assert all(abs(at - starts[0] - number / 60) < 0.002 for number, at in enumerate(starts))
