import json
import os

import pytest

from ledd import LeddError
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED

KEPT = DESK + "restore = true\n"


@pytest.fixture
def saved(make_world):
    """A stopped daemon that has saved a red desk at 20%."""
    world = make_world(KEPT).start()
    world.fill("red")
    world.do("brightness", value=0.2)
    world.stop()
    return world


def test_a_reload_that_turns_restore_on_reads_the_file(saved):
    saved.restart(DESK).reload(KEPT)
    assert saved.shown == saved.restart().shown == [(51, 0, 0)] * 4


def test_what_was_set_since_the_start_wins_over_the_file(saved):
    saved.restart(DESK).fill("blue")
    saved.do("brightness", value=0.4)
    saved.reload(KEPT)
    assert saved.shown == saved.restart().shown == [(0, 0, 102)] * 4


@pytest.fixture
def asleep_soon(make_world):
    """Started without `restore`. Its file has a red desk with a minute left on the sleep timer."""
    world = make_world(KEPT).start()
    world.do("light", color="red", off_after=60)
    return world.restart(DESK)


def test_a_reload_that_turns_restore_on_brings_a_sleep_timer_back(asleep_soon):
    asleep_soon.reload(KEPT)
    assert asleep_soon.wait(59).shown == [RED] * 4
    assert asleep_soon.wait(2).bus.dark


@pytest.mark.parametrize(
    "request_",
    [
        {"op": "fill", "color": "blue"},
        {"op": "light", "color": "blue"},
        {"op": "light", "color": "blue", "off_after": 600},
    ],
    ids=str,
)
def test_a_saved_sleep_timer_does_not_turn_off_a_light_that_was_set_since_the_start(asleep_soon, request_):
    asleep_soon.do(**request_)
    asleep_soon.reload(KEPT)
    assert asleep_soon.wait(120).shown == [BLUE] * 4


@pytest.mark.parametrize("priority", [50, 200])
def test_a_saved_layer_does_not_replace_one_that_was_drawn_since_the_start(make_world, priority):
    world = make_world(KEPT).start()
    world.fill("red", priority=priority)
    world.restart(DESK).fill("blue", priority=priority)
    world.reload(KEPT)
    assert world.shown == [BLUE] * 4


@pytest.mark.parametrize(("set_since", "running"), [(False, "party"), (True, None)])
def test_a_saved_playlist_comes_back_unless_its_light_was_set_since_the_start(make_world, set_since, running):
    party = '[playlists.party]\neffects = ["red", "lime"]\n'
    world = make_world(KEPT + party).start()
    world.do("playlist", action="start")
    world.restart(DESK + party)
    if set_since:
        world.fill("blue")
    world.reload(KEPT + party)
    assert world.status()["playlist"] == running


@pytest.mark.parametrize("by_reload", [False, True])
def test_another_config_leaves_this_ones_strips_in_the_file(saved, by_reload):
    other = KEPT.replace("desk", "shelf")
    saved.start().reload(other) if by_reload else saved.restart(other)
    saved.fill("blue")
    assert saved.restart(KEPT).shown == [(51, 0, 0)] * 4
    assert saved.restart(other).shown == [BLUE] * 4


def test_a_change_just_before_a_reload_that_drops_its_strip_is_saved(saved):
    saved.start().fill("lime")
    saved.reload(KEPT.replace("desk", "shelf"))
    assert saved.restart(KEPT).shown == [(0, 51, 0)] * 4


def test_a_file_that_cannot_be_read_is_not_replaced(saved, monkeypatch, caplog):
    before = saved.state_file.read_text()

    def refuse(path):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.read_bytes", refuse)
    saved.start().fill("blue")
    saved.stop()
    assert (saved.state_file.read_text(), "cannot save" in caplog.text) == (before, True)


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir, lambda path: path.symlink_to("/dev/null")])
def test_a_state_file_that_is_no_regular_file_is_refused_and_left_alone(make_world, make):
    world = make_world(KEPT)
    make(world.state_file)
    with pytest.raises(LeddError, match="not a regular file"):
        world.start()
    assert [path.name for path in world.folder.iterdir()] == ["state.json"]


def test_a_state_file_that_is_the_token_file_is_refused(make_world, tmp_path):
    (token := tmp_path / "token").write_text("a-long-enough-secret")
    with pytest.raises(LeddError, match="another use"):
        make_world(f'state_file = "{token}"\n{KEPT}[web]\ntoken_file = "{token}"').start()


def test_a_tilde_is_the_home_folder_and_a_file_in_a_folder_of_that_name_still_opens(
    saved, monkeypatch, tmp_path
):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "~").mkdir()
    (tmp_path / "~/x.json").write_bytes(saved.state_file.read_bytes())
    assert saved.restart(f'state_file = "~/x.json"\n{KEPT}').shown == [(51, 0, 0)] * 4
    saved.fill("blue")
    saved.stop()
    desk = json.loads((tmp_path / "home/x.json").read_text())["lights"]["desk"]
    assert desk["state"]["look"]["pattern"]["color"] == [0, 0, 255, 0]


@pytest.mark.parametrize("how", ["frame", "network input"])
def test_a_colour_that_a_timed_frame_replaced_does_not_come_back(make_world, how):
    world = make_world(KEPT).start()
    world.fill("lime")
    world.fill("red", priority=150)
    if how == "frame":
        world.frame([BLUE] * 4, priority=150, timeout=1)
    else:
        world.call(world.daemon.renderer.release, "desk", 150)
    assert world.wait(2).shown == world.restart().shown == [GREEN] * 4


def test_a_zone_is_restored_only_if_all_of_its_strips_are(make_world):
    shelf = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev1.0"\n'
    both = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]\n'
    world = make_world(KEPT + shelf + both, chains=[(0, 4), (1, 2)]).start()
    world.fill("red", "both")
    assert world.restart().shown == [BLACK] * 4
    world.restart(KEPT + shelf + "restore = true\n" + both).fill("red", "both")
    assert world.restart().shown == [RED] * 4
