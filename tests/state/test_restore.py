import os
import signal

import pytest

from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, wait_for
from tests.rig.datasheets import colors

KEPT = DESK + "restore = true\nrefresh_s = 0\n"


def first_frame_after_restart(daemon, how=signal.SIGTERM):
    daemon.stop(how)
    before = len(daemon.pi.bus.transfers())
    daemon.start()
    return colors(wait_for(lambda: daemon.pi.bus.transfers()[before:])[0])


def test_colour_and_brightness_come_back_but_streams_and_timed_layers_do_not(start):
    daemon = start(KEPT)
    daemon.client.fill("red")
    daemon.client.brightness(0.2)
    daemon.client.frame([GREEN] * 4)
    daemon.client.fill("blue", priority=200, timeout=999)
    wait_for((daemon.folder / "state.json").exists)
    assert first_frame_after_restart(daemon, signal.SIGKILL) == [(51, 0, 0)] * 4


def test_an_effect_comes_back_and_a_released_one_does_not(make_world):
    world = make_world(KEPT).start()
    world.do("effect", name="breathe", color="blue", speed=3, gamma=2)
    world.do("effect", name="fire", priority=150)
    world.do("release", priority=150)
    assert world.restart().shown[0][:2] == (0, 0)
    (layer,) = world.target()["layers"]
    assert (layer["look"]["speed"], world.target()["light"]["effect"]) == (3, "breathe")


def test_a_brightness_changed_in_the_config_wins(make_world):
    world = make_world(KEPT).start()
    world.fill("red")
    world.do("brightness", value=0.2)
    assert world.restart(KEPT + "brightness = 0.4").shown == [(102, 0, 0)] * 4


def test_without_restore_nothing_is_written(world):
    world.fill("red")
    assert (world.restart().shown, world.state_file.exists()) == ([BLACK] * 4, False)


def test_the_file_is_written_a_second_after_a_change_and_at_most_every_5_s(make_world, monkeypatch):
    world, written_at = make_world(KEPT).start(), []
    monkeypatch.setattr("ledd.state.store.write_state", lambda *_: written_at.append(world.now - started))
    started = world.now
    for level in range(120):
        world.fill([level, 0, 0])
        world.wait(0.1)
    assert written_at == pytest.approx([1, 6, 11], abs=0.01)


def hooked(folder, call, action):
    """An environment in which the daemon does something just before each of its calls to os.CALL."""
    (folder / "sitecustomize.py").write_text(
        f"import os, sys\nreal = os.{call}\ndef hook(*args):\n    {action}\n"
        f"    return real(*args)\nos.{call} = hook\n"
    )
    return {"PYTHONPATH": str(folder)}


def test_a_burst_of_changes_is_written_once_or_twice(start, tmp_path):
    daemon = start(KEPT, env=hooked(tmp_path, "replace", "print('SAVED', file=sys.stderr)"))
    for level in range(256):
        daemon.client.fill([0, 0, level])
    daemon.stop()
    assert 1 <= daemon.log.count("SAVED") <= 2
    assert first_frame_after_restart(daemon) == [BLUE] * 4


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_kill_while_saving_loses_only_the_last_change(start, tmp_path, call):
    daemon = start(KEPT)
    daemon.client.fill("red")
    usual = daemon.env
    daemon.env = usual | hooked(tmp_path, call, "os.kill(os.getpid(), 9)")
    first_frame_after_restart(daemon)
    daemon.client.fill("blue")
    assert daemon.process.wait(20) == -signal.SIGKILL
    daemon.env = usual
    assert first_frame_after_restart(daemon) == [RED] * 4
    assert "damaged" not in daemon.log


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b'{"version": 1, "lay',
        b"\0\xff",
        b'{"targets": {"look": {"look": {}}}, "version": 1, "layers": []}',
        b'{"version": "3", "layers": [], "targets": {}}',
        b"[3]",
        b'{"version": 3, "lights": {"desk": {"state": {"dimmer": {}}}}}',
        b'{"version": 3, "lights": {"desk": {"state": {}, "timer": {}}}}',
        b'{"version": 3, "lights": {}, "scenes": {"a": {"desk": {"look": {}}}}}',
        b'{"version": 2, "targets": {}, "layers": [], "scenes": {"a": {"layers": [{}]}}}',
    ],
)
def test_a_damaged_file_is_set_aside_with_a_warning(make_world, content, caplog):
    world = make_world(KEPT)
    world.state_file.write_bytes(content)
    world.start().fill("red")
    assert "set aside" in caplog.text
    assert (world.folder / "state.json.damaged").read_bytes() == content
    assert world.restart().shown == [RED] * 4


def test_a_layer_that_a_timed_one_replaced_does_not_come_back_on_top(make_world):
    world = make_world(KEPT).start()
    world.fill("lime")
    world.fill("red", priority=200)
    world.fill("blue", priority=200, timeout=0.01)
    assert world.restart().shown == [GREEN] * 4


def test_the_state_follows_state_file_to_a_new_path(make_world):
    world = make_world(KEPT).start()
    world.fill("red")
    world.wait(2).reload(f'state_file = "{world.folder}/new/place.json"\n{KEPT}')
    assert world.restart().shown == [RED] * 4


def test_without_state_file_a_daemon_of_a_user_keeps_its_state_in_the_home_folder(make_world):
    world = make_world(KEPT)
    os.environ.pop("STATE_DIRECTORY")
    os.environ.pop("XDG_STATE_HOME", None)
    os.environ["HOME"] = str(world.folder)
    world.start().fill("red")
    world.stop()
    assert (world.folder / ".local/state/ledd/state.json").exists()
