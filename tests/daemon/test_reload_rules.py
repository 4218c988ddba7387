"""What a reload keeps and what it changes, in this process."""

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED
from tests.rig.virtual import Peer


def desk(count, more=""):
    return DESK.replace("4", str(count)) + more + "\n"


def test_a_resized_target_keeps_its_pixels_and_its_timeout(make_world):
    world = make_world(desk(4), chains=[(0, 6)]).start()
    world.frame([RED, GREEN, BLUE, RED], timeout=10)
    world.wait(4).reload(desk(6))
    assert world.shown == [RED, GREEN, BLUE, RED, BLACK, BLACK]
    world.reload(desk(2))
    assert (world.wait(5.9).shown[:3], world.wait(0.2).bus.dark) == ([RED, GREEN, BLACK], True)


def test_a_colour_covers_all_of_a_target_that_has_grown(make_world):
    world = make_world(desk(6) + zone("left", 0, 2), chains=[(0, 6)]).start()
    world.fill("red", "left")
    world.reload(desk(6) + zone("left", 1, 4))
    assert world.shown == [BLACK, *[RED] * 4, BLACK]


def test_a_changed_refresh_holds_at_once(world):
    for refresh_s, writes in ((0.1, 20), (0, 0), (0.5, 4)):
        world.reload(desk(4, f"refresh_s = {refresh_s}"))
        world.bus.transfers.clear()
        assert len(world.wait(2.05).bus.transfers) == writes


def test_a_changed_on_start_shows_and_an_unchanged_one_that_was_released_stays_away(make_world):
    world = make_world(desk(4, 'on_start = "red"')).start()
    world.reload(desk(4, 'on_start = "blue"'))
    assert world.shown == [BLUE] * 4
    world.do("release", priority=0)
    world.reload(world.config)
    assert world.bus.dark
    world.reload(desk(4, 'on_start = "red"'))
    world.reload(desk(4))
    assert world.bus.dark


@pytest.mark.parametrize(
    ("more", "shown"),
    [
        ('order = "rgb"', (0, 128, 0)),
        ("gamma = 2", (64, 0, 0)),
        ("brightness = 0.5", (64, 0, 0)),
        ("max_ma = 24", (63, 0, 0)),
    ],
)
def test_changed_colour_settings_apply_to_the_picture_that_shows(world, more, shown):
    world.fill([128, 0, 0])
    world.reload(desk(4, more))
    assert world.shown[0] == shown


def test_a_changed_on_exit_holds(world):
    world.fill("red")
    world.reload(desk(4, 'on_exit = "keep"'))
    world.stop()
    assert world.shown == [RED] * 4


def test_a_renamed_strip_keeps_its_bus_but_not_its_picture(world):
    world.fill("red")
    world.reload(DESK.replace("desk", "shelf"))
    assert (world.bus.dark, world.bus.is_open, list(world.status()["targets"])) == (True, True, ["shelf"])


def test_a_refused_reload_closes_the_buses_that_it_opened(make_world):
    world = make_world(chains=[(0, 4), (1, 4), (2, 4)]).start()
    world.buses[2].present = False
    world.config += "".join(desk(4, f'device = "/dev/spidev{n}.0"').replace("desk", f"s{n}") for n in (1, 2))
    assert world.refusal("reload")["code"] == "bad_config"
    assert [bus.is_open for bus in world.buses.values()] == [True, False, False]


def test_only_a_changed_socket_takes_a_restart(world):
    assert world.reload(f'socket = "{world.folder}/other.sock"\n{DESK}') == [
        "socket has changed, which takes a restart."
    ]
    assert Peer(world).ask(op="status")["ok"]
