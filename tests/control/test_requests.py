"""docs/protocol.md's requests and status, in this process."""

import errno
import json
from itertools import pairwise

import pytest

from ledd import LeddError, __version__
from ledd.control.dispatch import OneShotCaller
from ledd.control.requests import encode_reply
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.datasheets import colors
from tests.rig.virtual import Peer, host_of

SQUARE = zone("square", 0, 4, "matrix = { width = 2, height = 2, serpentine = true }")


def test_status_has_every_documented_key_with_its_value(make_world):
    world = make_world(DESK + "max_ma = 100\n" + SQUARE).start()
    world.fill("red", "square", priority=7, timeout=9, source="bell")
    layer = {"target": "square", "priority": 7, "source": "bell", "timeout": 9}
    status = world.status()
    about = {"protocol": 1, "version": __version__, "board": "pi5", "config": "ledd.toml", "inputs": []}
    assert (about | dict.fromkeys(["reload_error", "state_error", "web", "mqtt"])).items() <= status.items()
    assert status["effects"][:5] == ["rainbow", "breathe", "chase", "twinkle", "fire"]
    assert {
        "chip": "sk6812",
        "count": 4,
        "order": "grb",
        "device": "/dev/spidev0.0",
        "data_pin": "GPIO10 (header pin 19)",
        "health": "ok",
        "problem": None,
        "frames": {"shown": 2, "superseded": 0, "failed": 0},
        "estimate_ma": 84,
        "max_ma": 100,
        "full_white_ma": 244,
        "limited": False,
        "plan": {
            "spi_hz": 3_333_334,
            "real_hz": [3_333_333],
            "spi_bits": 4,
            "zero": "1000",
            "one": "1100",
            "margin_ns": 150,
            "clocked": False,
            "in_spec": True,
            "reset_us": 80,
            "gap_bytes": 37,
            "frame_bytes": 122,
            "max_fps": 3415.3,
            "max_channels": 16365,
        },
    }.items() <= status["strips"]["desk"].items()
    square, desk = status["targets"]["square"], status["targets"]["desk"]
    shape = {"count": 4, "format": "rgb", "matrix": {"width": 2, "height": 2}, "brightness": 1}
    assert shape.items() <= square.items()
    assert (layer | {"visible": True}).items() <= square["layers"][0].items()
    assert {"color": [255, 0, 0, 0], "effect": None, "speed": 1}.items() <= square["holder"]["look"].items()
    assert (desk["layers"], desk["matrix"], layer.items() <= desk["holder"].items()) == ([], None, True)


def test_status_lists_layers_from_the_top_with_the_time_left(world):
    world.fill("red", priority=5)
    world.frame([BLUE] * 4, priority=9, timeout=10)
    layers = world.wait(4).target()["layers"]
    assert [(each["priority"], each["timeout"], each["visible"]) for each in layers] == [
        (9, 6, True),
        (5, None, False),
    ]
    assert (layers[0]["look"], layers[0]["source"]) == (None, "peer")


def test_fps_is_the_recent_rate(world):
    for level in range(100):
        world.fill([level, 0, 0])
        world.wait(0.05 - world.bus.frames[-1].wire_s)
    assert (world.strip()["fps"], world.wait(3).strip()["fps"]) == (20, 0)


def test_frames_that_come_during_a_write_are_superseded_and_all_answered(world):
    for level in range(5):
        world.peer.send(op="fill", color=[level, 0, 0], id=level)
        world.run_loop()
    assert world.peer.messages == []
    assert [reply["id"] for reply in world.wait().peer.messages] == [0, 1, 2, 3, 4]
    assert world.strip()["frames"] == {"shown": 2, "superseded": 4, "failed": 0}


def test_changes_in_one_turn_share_one_frame(make_world):
    world = make_world(DESK + zone("left", 0, 2)).start()
    world.peer.send(op="fill", color="red")
    world.peer.send(op="fill", color="blue", target="left")
    assert world.wait().bus.history == [[BLACK] * 4, [BLUE, BLUE, RED, RED]]


def test_the_reply_to_a_fade_comes_with_its_first_frame_and_the_fade_ends_by_itself(world):
    started = world.now
    world.fill([200, 0, 0], fade=10)
    assert (world.now - started < 0.01, world.shown) == (True, [BLACK] * 4)
    assert world.wait(5).shown[0][0] in (99, 100)
    assert world.wait(5.1).shown == [(200, 0, 0)] * 4


def test_a_picture_stays_when_its_client_leaves_unless_it_has_a_timeout(world):
    peer = Peer(world)
    peer.ask(op="fill", color="red")
    peer.ask(op="fill", color="blue", priority=101, timeout=2)
    peer.leave()
    assert (world.wait(1.9).shown, world.wait(0.2).shown) == ([BLUE] * 4, [RED] * 4)


def test_an_effect_runs_at_up_to_60_frames_a_second_and_a_still_picture_only_refreshes(world):
    def writes_in(seconds):
        world.bus.transfers.clear()
        return len(world.wait(seconds).bus.transfers)

    world.do("effect", name="rainbow")
    assert 110 <= writes_in(2) <= 121
    world.fill("red")
    assert writes_in(3.5) == 3


def test_a_partial_frame_stops_an_effect_and_leaves_the_rest_as_it_was(world):
    world.do("effect", name="rainbow")
    before = world.wait(1).shown
    world.frame([WHITE])
    assert world.wait(0.5).shown == [WHITE, *before[1:]]


@pytest.mark.parametrize("count", [8, 100, 147, 297])
def test_dithering_cycles_at_50_hz_or_more_on_the_wire(make_world, count):
    config = DESK.replace("4", str(count)) + "dither = true\nbrightness = 0.3"
    world = make_world(config, chains=[(0, count)]).start()
    world.fill([1, 0, 0])
    assert sum(chain[0][0] for chain in world.wait(1).bus.history) >= 50


def test_a_request_can_bring_its_own_gamma(world):
    world.fill([128, 0, 0], gamma=2)
    assert world.shown[0] == (64, 0, 0)


def test_identify_sends_its_bytes_in_wire_order_until_its_client_leaves(world):
    world.fill("blue")
    peer = Peer(world)
    assert peer.ask(bytes([1, 2, 3] * 4), op="identify")["ok"]
    world.fill("lime")
    assert world.shown == [(2, 1, 3)] * 4
    peer.leave()
    assert world.shown == [GREEN] * 4


def test_identify_is_capped_at_what_one_write_holds(make_world):
    world = make_world(host=host_of(bufsiz=4096)).start()
    assert world.strip()["plan"]["max_channels"] == 1005
    world.do("identify", bytes(1005))
    assert world.refusal("identify", bytes(1006))["code"] == "out_of_range"


def test_clock_measures_with_zeros_and_reports_a_failing_bus(world):
    world.bus.transfers.clear()
    assert (world.do("clock")["clock_hz"], world.bus.frames) == (3_333_333, [])
    world.bus.errno = errno.EIO
    assert world.refusal("clock")["code"] == "bus_failed"


def test_a_failed_bus_is_retried_at_intervals_that_double_from_50_ms_to_2_s(world):
    tried_at = []
    world.bus.before_write = lambda data: tried_at.append(world.now)
    world.bus.errno = errno.EIO
    world.refusal("fill", color="red")
    world.wait(8)
    intervals = [later - earlier for earlier, later in pairwise(tried_at)]
    assert intervals == pytest.approx([0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 2, 2])


def test_white_for_an_rgb_strip_is_mixed_in(world):
    world.do("frame", bytes([10, 0, 0, 5]), format="rgbw")
    assert colors(world.bus.frames[-1])[0] == (15, 5, 5)


@pytest.mark.parametrize(
    ("op", "field", "least", "most", "step"),
    [
        ("fill", "priority", 0, 255, 1),
        ("fill", "gamma", 0.1, 5, 0.01),
        ("fill", "timeout", 0.001, 604_800, 0.0005),
        ("fill", "fade", 0, 604_800, 1),
        ("effect", "speed", 0.01, 100, 0.005),
        ("brightness", "value", 0, 1, 0.01),
        ("watch", "fps", 0.1, 1000, 0.05),
    ],
)
def test_each_number_is_taken_up_to_its_documented_limits(world, op, field, least, most, step):
    fields = {"fill": {"color": "red"}, "effect": {"name": "fire"}}.get(op, {})
    verdicts = [
        world.ask(op, **fields, **{field: value})["ok"] for value in (least - step, least, most, most + step)
    ]
    assert verdicts == [False, True, True, False]


def test_a_source_has_up_to_64_characters(world):
    assert [world.ask("fill", color="red", source="s" * size)["ok"] for size in (64, 65)] == [True, False]


@pytest.mark.parametrize("header", [{"op": "watch"}, {"op": "watch_status"}, {"op": "identify", "size": 1}])
def test_a_caller_without_a_connection_is_told_what_needs_one(world, header):
    with pytest.raises(LeddError) as raised:
        world.call(world.daemon.control.execute, header, b"x", OneShotCaller("http"), None)
    assert raised.value.args == (
        "bad_request",
        "that needs a lasting connection: use the socket or /api/socket.",
    )


@pytest.mark.parametrize("request_id", [0, -7, 10**127, True, 1.0, "1"])
def test_a_frames_reply_has_the_id_as_it_was_sent(request_id):
    reply = encode_reply(request_id, {})
    assert reply == json.dumps({"id": request_id, "ok": True}).encode() + b"\n"


def test_a_streams_frames_are_checked_against_the_config_of_a_reload(world):
    world.frame([RED] * 4)
    world.reload(DESK.replace("count = 4", "count = 3"))
    assert world.refusal("frame", bytes(12), target=None)["code"] == "out_of_range"


def test_equal_frames_from_two_clients_each_have_their_own_source(world):
    world.frame([RED] * 4)
    world.peer.session.source = "another"
    world.frame([RED] * 4)
    assert world.target()["holder"]["source"] == "another"
