import resource
import socket
from contextlib import suppress

import pytest

from ledd import LeddError
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, wait_for
from tests.rig.datasheets import colors

BAD_REQUESTS = [
    ({"op": "fill", "target": "dsk", "color": "red"}, "unknown_target", "Did you mean 'desk'?"),
    ({"op": "fil"}, "unknown_op", "Did you mean 'fill'?"),
    ({"op": ["fill"]}, "unknown_op", "frame, fill"),
    ({"color": "red"}, "unknown_op", "no op"),
    ({"op": "fill"}, "bad_request", "color: missing"),
    ({"op": "fill", "colour": "red"}, "bad_request", "Did you mean 'color'?"),
    ({"op": "fill", "color": "ornage"}, "bad_request", "Did you mean 'orange'?"),
    ({"op": "fill", "color": [1, 2, 256]}, "bad_request", "0 to 255"),
    ({"op": "fill", "color": [1, 2, float("nan")]}, "bad_request", "0 to 255"),
    ({"op": "fill", "color": "red", "target": 3}, "bad_request", "target: must be text"),
    ({"op": "fill", "color": "red", "target": "\ud800"}, "unknown_target", "desk"),
    ({"op": "fill", "color": "red", "\ud800": 1}, "bad_request", ""),
    ({"op": "frame", "size": 11}, "bad_size", "3 bytes per pixel"),
    ({"op": "frame", "size": 15}, "out_of_range", "desk has 4 pixels"),
    ({"op": "frame", "size": 90000}, "out_of_range", "desk has 4 pixels"),
    ({"op": "frame", "size": 6, "offset": 3}, "out_of_range", "desk has 4 pixels"),
    ({"op": "frame", "size": 3, "offset": -1}, "bad_request", "offset: must be a whole number from 0"),
    ({"op": "frame", "size": 3, "format": "bgr"}, "bad_request", "format"),
]


@pytest.mark.parametrize(("header", "code", "words"), BAD_REQUESTS, ids=range(len(BAD_REQUESTS)))
def test_a_refused_request_names_the_cause_changes_nothing_and_keeps_the_connection(
    world, header, code, words
):
    world.fill("blue")
    reply = world.peer.ask(b"\xff" * header.get("size", 0), **header)
    assert (reply["ok"], reply["error"]["code"]) == (False, code)
    assert words in reply["error"]["message"]
    world.peer.send(bytes(RED), op="frame", offset=1, id=0)
    assert world.wait().peer.messages == [{"id": 0, "ok": True}]
    assert world.shown == [BLUE, RED, BLUE, BLUE]


def test_without_an_id_only_refusals_status_and_clock_are_answered(world):
    for header in ({"op": "fill", "color": "red"}, {"op": "status"}, {"op": "fill"}, {"op": "clock"}):
        world.peer.send(**header)
    status, refusal, clock = world.wait(0.5).peer.messages
    assert (status["ok"], status["protocol"], status["strips"]["desk"]["health"]) == (True, 1, "ok")
    assert (refusal["ok"], "clock_hz" in clock) == (False, True)


def test_colours_come_in_every_form(make_world):
    world = make_world('[strips.desk]\nchip = "ws2814a"\ncount = 1\n').start()
    forms = {
        "Orange": (255, 165, 0, 0),
        "rebeccapurple": (102, 51, 153, 0),
        "#0A141e": (10, 20, 30, 0),
        "#01020304": (1, 2, 3, 4),
        "#f80": (255, 136, 0, 0),
    }
    for color, expected in [*forms.items(), ([5, 6, 7], (5, 6, 7, 0)), ([5, 6, 7, 8], (5, 6, 7, 8))]:
        world.fill(color)
        assert colors(world.bus.frames[-1], "wrgb") == [expected]


def test_with_several_strips_a_target_is_needed(make_world):
    world = make_world(DESK + '[strips.shelf]\nchip = "sk6812"\ncount = 1\ndevice = "sim"\n').start()
    error = world.refusal("fill", color="red")
    assert error["code"] == "target_required"
    assert "desk, shelf" in error["message"]


@pytest.mark.parametrize(
    "data", [b"hello\n", b"x" * 65537, b'{"op": "frame", "size": 1048577}\n'], ids=range(3)
)
def test_a_stream_that_cannot_be_followed_gets_an_error_and_is_closed(daemon, data):
    raw = daemon.raw()
    assert raw.ask(data)["ok"] is False
    assert raw.read() is None


def test_a_client_that_has_finished_sending_still_gets_its_reply(daemon):
    raw = daemon.raw()
    raw.send(b'{"op": "fill", "color": "red", "id": 1}')  # as printf would, with no line end
    raw.socket.shutdown(socket.SHUT_WR)
    assert (raw.read(), raw.read()) == ({"id": 1, "ok": True}, None)
    assert daemon.shown() == [RED] * 4


def test_half_a_frame_is_not_applied(daemon):
    raw = daemon.raw()
    raw.send(b"\xff" * 6, op="frame", size=12)
    raw.socket.shutdown(socket.SHUT_WR)
    assert raw.read()["error"]["code"] == "bad_size"
    daemon.client.frame([GREEN], offset=3)
    assert daemon.shown() == [BLACK, BLACK, BLACK, GREEN]


def test_the_last_frame_is_shown_though_its_client_left_without_reading(daemon):
    raw = daemon.raw()
    raw.send(b'{"op": "fill", "color": "red", "id": 1}\n' * 2500 + b'{"op": "fill", "color": "blue"}\n')
    raw.close()
    daemon.wait_shown([BLUE] * 4)


def test_every_pipelined_request_gets_one_reply(daemon):
    raw = daemon.raw()
    raw.send(b"".join(b'{"op": "fill", "color": "red", "id": %d}\n' % n for n in range(1000)))
    assert [raw.read()["id"] for _ in range(1000)] == list(range(1000))


def test_a_client_that_never_reads_is_dropped(daemon):
    raw = daemon.raw()
    with pytest.raises(ConnectionError):
        raw.send(b'{"op": "status"}\n' * 200_000)
    daemon.client.fill("red")


def test_clients_past_the_cap_are_told_so(daemon):
    held = [daemon.raw() for _ in range(255)]
    assert held[-1].ask(op="status")["ok"]
    assert daemon.raw().read()["error"]["code"] == "too_many_clients"
    held[0].close()

    def admitted():
        with suppress(ConnectionError):
            return daemon.raw().ask(op="status")["ok"]

    wait_for(admitted)


def test_watch_sends_the_picture_and_then_each_change(daemon):
    daemon.client.fill("red")
    frames = daemon.client.watch()
    assert next(frames).pixels == [RED] * 4
    daemon.client.fill("blue")
    assert next(frames).pixels == [BLUE] * 4


def test_a_slow_watcher_misses_frames_but_gets_the_last(start, make_pi):
    pi = make_pi()
    pi.bus.knobs.stretch_permille = pi.bus.knobs.keep_data = 0
    daemon = start('[strips.desk]\nchip = "sk6812"\ncount = 5000\n', pi)
    raw = daemon.raw()
    assert raw.ask(op="watch", id=1) == {"id": 1, "ok": True}
    for step in range(1, 1001):
        daemon.client.fill([step >> 8, step & 255, 0])
    got = 1
    while raw.read()["data"][:2] != (1000).to_bytes(2):
        got += 1
    assert got < 100


def test_a_client_that_reads_late_loses_no_reply(daemon):
    raw = daemon.raw()
    raw.send(b"".join(b'{"op": "status", "id": %d}\n' % n for n in range(2000)))
    daemon.client.fill("red")
    assert [raw.read()["id"] for _ in range(2000)] == list(range(2000))


def test_running_out_of_descriptors_delays_new_clients_and_harms_no_other(daemon):
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
    daemon.client.off()
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    late = daemon.raw()
    wait_for(lambda: "cannot accept a client" in daemon.log)
    with pytest.raises(LeddError, match="Did you mean"):
        daemon.client.fill("ornage")
    with pytest.raises(LeddError, match="Too many open files"):
        daemon.client.reload()
    daemon.client.effect("fire")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, limits)
    assert late.ask(op="fill", color="red", id=1)["ok"]
    assert daemon.shown() == [RED] * 4


def test_no_request_needs_a_module_that_is_not_loaded_yet(start):
    """An import takes a descriptor, and there may be none to spare."""
    daemon = start(DESK + "restore = true", env={"PYTHONPROFILEIMPORTTIME": "1"})
    raw, loaded = daemon.raw(), daemon.log.count("import time:")
    for header, _, _ in BAD_REQUESTS:
        raw.ask(b"\xff" * header.get("size", 0), **header)
    for op in ("status", "clock", "release", "light", "watch"):
        assert daemon.raw().ask(op=op, id=1)["ok"]
    for name in daemon.client.status()["effects"]:
        daemon.client.effect(name, fade=1, color="teal")
    daemon.client.brightness(0.5)
    wait_for((daemon.folder / "state.json").exists)
    assert daemon.log.count("import time:") == loaded
