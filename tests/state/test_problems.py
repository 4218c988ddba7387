"""A state file that cannot be used is reported with its fix, loses nothing, and is tried again."""

import errno
import os
from unittest.mock import Mock

import pytest

from ledd.cli.describe import status_lines
from ledd.doctor import service_check
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED
from tests.rig.virtual import Peer

KEPT = DESK + "restore = true\n"
SHELF = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev1.0"\nrestore = true\n'
HOUSE = KEPT + SHELF + zone("left", 0, 2)
DIM_RED = (51, 0, 0)


def failing(code):
    return Mock(side_effect=OSError(code, os.strerror(code)))


def error_of(world):
    return world.status()["state_error"]


@pytest.fixture
def unread(make_world, monkeypatch):
    """Started without its file, which has a dim red desk, a green shelf and a scene. It can be read now."""
    world = make_world(HOUSE, chains=[(0, 4), (1, 2)]).start()
    world.do("light", target="left", color="red")
    world.wait(1).do("light", target="desk", color="red", brightness=0.2)
    world.fill("lime", "shelf")
    world.do("scene", action="save", name="evening")
    world.stop()
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.read_bytes", failing(errno.EIO))
        world.start().wait(20)
    return world


def test_a_file_that_can_be_read_later_comes_back_by_itself(unread):
    assert "cannot read" in error_of(unread)
    assert unread.wait(6).shown == [DIM_RED] * 4
    assert unread.status()["scenes"] == ["evening"]
    assert error_of(unread) is None


@pytest.mark.parametrize("wait_s", [0, 6])
def test_a_save_after_a_failed_read_keeps_what_has_not_been_touched(unread, wait_s):
    unread.fill("blue", "desk")
    unread.wait(wait_s).restart()
    assert unread.shown == [(0, 0, 51)] * 4
    assert unread.buses[1].colors == [GREEN] * 2
    assert unread.status()["scenes"] == ["evening"]


def test_a_scene_saved_after_a_failed_read_joins_those_in_the_file(unread):
    assert unread.do("scene", action="save", name="new")["scenes"] == ["evening", "new"]


@pytest.mark.parametrize(
    ("asked", "shown"),
    [
        ({"op": "light", "target": "desk", "on": False}, [BLACK] * 4),
        ({"op": "brightness", "target": "desk", "value": 1}, [RED] * 4),
        ({"op": "light", "target": "left", "color": "blue", "brightness": 1}, [BLUE] * 2 + [DIM_RED] * 2),
    ],
    ids=["off", "the config's own brightness", "a zone"],
)
def test_what_was_set_before_the_file_could_be_read_wins(unread, asked, shown):
    unread.do(**asked)
    assert unread.wait(6).shown == shown
    assert unread.restart().shown == shown


def test_a_light_that_was_set_and_released_stays_dark(unread):
    unread.fill("blue", "shelf")
    unread.do("release", target="shelf")
    assert unread.wait(6).buses[1].dark


@pytest.mark.parametrize("priority", [100, 200])
def test_a_stream_goes_on_and_does_not_cost_the_light_its_saved_colour(unread, priority):
    unread.frame([BLUE] * 2, "shelf", priority=priority, timeout=60)
    assert unread.wait(6).buses[1].colors == [BLUE] * 2
    assert unread.restart().buses[1].colors == [GREEN] * 2


@pytest.mark.parametrize("config", [DESK, KEPT], ids=["without restore", "with restore"])
@pytest.mark.parametrize(
    "content", [b'{"version": 99, "layers": [], "targets": {}}', b'{"lights": "\xff", "version": 1000}']
)
def test_a_file_from_a_later_release_is_left_alone(make_world, config, content):
    world = make_world(config)
    world.state_file.write_bytes(content)
    world.start().fill("red")
    assert "later release" in error_of(world)
    assert "later release" in world.refusal("scene", action="save", name="new")["message"]
    world.wait(20).reload(config)
    world.stop()
    assert {path.name: path.read_bytes() for path in world.folder.glob("state*")} == {"state.json": content}


def test_saving_begins_once_a_file_from_a_later_release_is_moved_away(make_world):
    world = make_world(KEPT)
    world.state_file.write_text('{"version": 99}')
    world.start().fill("red")
    world.wait(20).state_file.unlink()
    assert error_of(world.wait(6)) is None
    assert world.state_file.exists()


@pytest.mark.parametrize(
    ("code", "fix"),
    [
        (errno.ENOSPC, "Free some space"),
        (errno.EROFS, "Mount its disk for writing"),
        (errno.EACCES, "Give the daemon's user the right"),
        (errno.EIO, "may be failing"),
    ],
)
def test_a_failed_write_gets_its_own_fix_and_is_tried_again(make_world, monkeypatch, caplog, code, fix):
    world = make_world(KEPT).start()
    monkeypatch.setattr("os.fsync", failing(code))
    world.fill("red")
    assert fix in error_of(world.wait(30))
    assert caplog.text.count(fix) == 1
    monkeypatch.undo()
    assert error_of(world.wait(6)) is None
    assert world.state_file.exists()


def test_a_watcher_hears_of_the_problem_and_of_its_end(world, monkeypatch):
    (watcher := Peer(world)).ask(op="watch_status")
    monkeypatch.setattr("os.fsync", failing(errno.ENOSPC))
    world.wait(1).refusal("scene", action="save", name="new")
    world.wait(1)
    monkeypatch.undo()
    world.wait(6)
    assert [bool(status["state_error"]) for status in watcher.messages] == [False, True, False]


def test_a_damaged_file_without_restore_is_reported_and_its_scenes_return_once_it_is_mended(world):
    world.do("scene", action="save", name="evening")
    whole = world.state_file.read_bytes()
    world.stop()
    world.state_file.write_bytes(whole[:-1])
    assert "is damaged" in error_of(world.start().wait(20))
    assert world.state_file.read_bytes() == whole[:-1]
    world.state_file.write_bytes(whole)
    assert world.wait(6).status()["scenes"] == ["evening"]
    assert error_of(world) is None


@pytest.mark.parametrize("config", [DESK, KEPT], ids=["without restore", "with restore"])
def test_a_damaged_file_that_was_set_aside_is_reported_until_it_is_gone(make_world, config):
    world = make_world(config)
    world.state_file.write_text("{")
    world.start().do("scene", action="save", name="new")
    aside = world.folder / "state.json.damaged"
    assert aside.read_text() == "{"
    assert str(aside) in error_of(world.wait(20))
    assert str(aside) in error_of(world.restart())
    aside.unlink()
    assert error_of(world.wait(6)) is None


def test_the_advice_for_a_file_that_was_set_aside_brings_its_lights_back(make_world):
    world = make_world(KEPT).start()
    world.fill("red")
    world.stop()
    whole = world.state_file.read_bytes()
    world.state_file.write_bytes(whole[:-1])
    assert "stop ledd" in error_of(world.start())
    world.stop()
    aside = world.folder / "state.json.damaged"
    aside.write_bytes(whole)
    aside.replace(world.state_file)
    assert world.start().shown == [RED] * 4


def test_a_refused_reload_sets_nothing_aside(make_world):
    world = make_world(KEPT, chains=[(0, 4), (1, 2)]).start()
    (notes := world.folder / "notes.txt").write_text("milk")
    world.config, world.buses[1].present = f'state_file = "{notes}"\n{HOUSE}', False
    world.refusal("reload")
    assert notes.read_text() == "milk"


def doctor_on(status, monkeypatch):
    monkeypatch.setattr("ledd.client.Client.__init__", lambda *_: None)
    monkeypatch.setattr("ledd.client.Client.close", lambda _: None)
    monkeypatch.setattr("ledd.client.Client.status", lambda _: status)
    return service_check.service({}, None)


def test_the_commands_show_the_problem(unread, monkeypatch):
    status = unread.status()
    assert f"Warning: {status['state_error']}" in status_lines(status)
    assert doctor_on(status, monkeypatch).fix == status["state_error"]


def test_the_commands_work_with_a_daemon_that_lacks_the_key(world, monkeypatch):
    status = world.status()
    lines = list(status_lines(status))
    del status["state_error"]
    assert list(status_lines(status)) == lines
    assert doctor_on(status, monkeypatch).ok


@pytest.mark.parametrize("reload", [False, True])
def test_a_file_that_appears_after_the_start_is_read_before_it_is_written(make_world, reload):
    world = make_world(HOUSE, chains=[(0, 4), (1, 2)]).start()
    world.fill("lime", "shelf")
    world.stop()
    away = world.state_file.rename(world.folder / "away")
    world.start().wait(20)
    away.replace(world.state_file)
    if reload:
        world.reload(HOUSE)
    world.fill("blue", "desk")
    assert world.wait(10).restart().buses[1].colors == [GREEN] * 2


def test_a_file_that_was_set_aside_does_not_delay_a_save(make_world):
    world = make_world(KEPT)
    (world.folder / "state.json.damaged").write_text("{")
    world.start().wait(20.1).fill("red")
    assert world.wait(1.1).state_file.exists()
