"""Where relays meet limits, holds, faults, fades and reloads."""

import errno
from dataclasses import replace
from unittest.mock import patch

import pytest

from tests.rig.daemon import BLACK, RED
from tests.rig.virtual import Peer, host_of
from tests.rig.wiring import Circuit, Strip, Supply, Wired

RELAY = Supply(("desk",), gpio=17)
SLOW_RELAY = replace(RELAY, settle_ms=1000)
FAR_RELAY = Supply(("far",), gpio=17)


@pytest.fixture
def wired(cleanup):
    """Every test also fails if a write passed a limit, or reached a chain without power."""
    worlds = []

    def make(*supplies, desk=Strip(), shelf=None, start=True, **options):  # noqa: B008 (it is frozen)
        worlds.append(cleanup.enter_context(Wired(Circuit(desk, shelf, list(supplies)), **options)))
        return worlds[-1].start() if start else worlds[-1]

    yield make
    for world in worlds:
        world.stop()
        assert world.harm == []


def send(world, op="fill", seconds=1.5, **fields):
    """Return the reply to a request that may have to wait for power."""
    world.peer.send(op=op, id="sent", **{"target": "desk"} | fields)
    (reply,) = world.wait(seconds).peer.messages
    world.peer.messages.clear()
    return reply


def relay(world):
    return world.status()["supplies"]["s0"]["relay"]


def reds(world):
    return [pixel[0] for pixel in world.shown]


def start_fault(bus, fault):
    bus.errno, bus.slowdown = (errno.EIO, 1) if fault == "bus" else (0, 2.5)


def end_fault(bus):
    bus.errno, bus.slowdown = 0, 1


def test_the_first_frame_after_a_reload_adds_a_relay_is_within_the_new_limit(wired):
    world = wired(desk=Strip("ws2812b", 300))
    world.fill("white", "desk")
    world.bus.history.clear()
    world.rewire(replace(world.circuit, supplies=[replace(RELAY, max_ma=2000)]))
    drawn_ma = [300 + sum(map(sum, chain)) * 16 / 255 for chain in world.wait(1).bus.history]
    assert 1800 < min(drawn_ma) <= max(drawn_ma) <= 2000


def test_a_new_relay_does_not_close_while_a_frame_of_the_old_config_is_on_the_wire(wired):
    world = wired()
    world.fill("white", "desk")
    with patch.object(world, "threads", []):  # the writer is not heard from, as during a long write
        world.rewire(replace(world.circuit, supplies=[RELAY]))
        world.peer.send(op="fill", target="desk", color="red", fade=0.5)
        assert relay(world.wait(0.1)) == "off"
    assert relay(world.wait(1)) == "on"
    assert world.shown == [RED] * 8


@pytest.mark.parametrize("fault", ["bus", "clock"])
def test_a_fault_that_ends_while_the_relay_is_open_leaves_no_trace(wired, fault):
    world = wired(RELAY)
    send(world, color="red")
    start_fault(world.bus, fault)
    assert not send(world.wait(2), color="black")["ok"]
    assert relay(world.wait(5)) == "off"
    end_fault(world.bus)
    assert world.wait(1).strip()["health"] == "ok"
    assert send(world, color="red")["ok"]
    assert world.shown == [RED] * 8


@pytest.mark.parametrize(("fault", "health"), [("bus", "failed"), ("clock", "held")])
def test_a_fault_that_outlasts_the_open_relay_is_found_again_without_a_flash(wired, fault, health):
    world = wired(RELAY)
    start_fault(world.bus, fault)
    assert not send(world, color="red")["ok"]
    assert world.strip()["health"] == health
    assert all(chain == [BLACK] * 8 for chain in world.bus.history)


def test_a_measurement_that_fails_while_the_relay_is_open_leaves_no_trace(wired):
    world = wired(RELAY)
    world.bus.errno = errno.EIO
    assert world.refusal("clock", target="desk")["code"] == "bus_failed"
    world.bus.errno = 0
    assert world.strip()["health"] == "ok"


@pytest.mark.parametrize("fault", ["bus", "clock"])
def test_leds_that_the_relay_does_not_feed_go_dark_after_a_fault(wired, fault):
    world = wired(FAR_RELAY)
    send(world, color="white")
    start_fault(world.bus, fault)
    send(world, color="black", seconds=60)
    end_fault(world.bus)
    assert world.wait(10).bus.dark
    assert relay(world) == "off"


def test_leds_that_the_relay_does_not_feed_are_blanked_at_the_start(wired):
    world = wired(FAR_RELAY, start=False)
    world.bus.light_up()
    assert world.start().wait(5).bus.dark
    assert relay(world) == "off"


def test_relays_that_feed_a_whole_strip_stay_open_at_the_start(wired):
    world = wired(Supply(("near",), gpio=22), FAR_RELAY)
    assert [high for high, _ in world.wait(1).levels.values()] == [False, False]
    assert world.bus.transfers == []


def test_stopping_while_a_new_relay_settles_still_darkens_the_leds_that_it_does_not_feed(wired):
    world = wired()
    world.fill("white", "desk")
    world.rewire(replace(world.circuit, supplies=[replace(FAR_RELAY, settle_ms=5000)]))
    world.stop()
    assert world.bus.dark


@pytest.mark.parametrize("count", [6, 8])
def test_a_reload_from_a_clocked_chip_on_an_unpinned_pi_holds_the_strip(wired, count):
    world = wired(desk=Strip("apa102"), host=host_of("pi4", boot=""))
    world.fill("red", "desk")
    world.rewire(Circuit(Strip("ws2812b", count)))
    assert world.wait(1).strip()["health"] == "held"
    assert "doctor --fix" in world.strip()["problem"]
    assert world.bus.history[-1] == [BLACK] * 8


@pytest.mark.parametrize(("old", "new"), [("apa102", "ws2812b"), ("ws2812b", "apa102")])
def test_after_a_reload_to_another_kind_of_chip_every_write_suits_that_chip(wired, old, new):
    world = wired(desk=Strip(old))
    world.fill("red", "desk")
    world.rewire(Circuit(Strip(new, 6)))
    assert world.shown == [RED] * 6 + [BLACK] * 2
    assert world.bus.violations == []


@pytest.mark.parametrize(
    "requests",
    [
        [{"op": "light", "on": True, "color": [200, 0, 0], "fade": 1}],
        [
            {"op": "brightness", "value": 0},
            {"op": "fill", "color": [200, 0, 0]},
            {"op": "brightness", "value": 1, "fade": 1},
        ],
    ],
    ids=["colour", "brightness"],
)
def test_a_fade_starts_when_the_power_does(wired, requests):
    world = wired(SLOW_RELAY)
    for request in requests:
        world.do(target="desk", **request)
    assert [reds(world.wait(step))[0] for step in (1.03, 0.5, 0.5)] == pytest.approx([4, 104, 200], abs=4)


def test_a_fade_that_is_asked_for_while_the_supply_settles_starts_when_the_power_does(wired):
    world = wired(SLOW_RELAY)
    world.peer.send(op="fill", target="near", color="red")
    world.wait(0.5).peer.send(op="fill", target="far", color=[200, 0, 0], fade=1)
    assert reds(world.wait(1))[-1] == pytest.approx(100, abs=4)


def test_a_notification_gets_its_whole_time_although_the_supply_must_settle_first(wired):
    world = wired(SLOW_RELAY)
    send(world, color="red", priority=200, timeout=0.5, seconds=1.45)
    assert world.shown == [RED] * 8
    assert world.wait(0.1).bus.dark


@pytest.mark.parametrize(
    ("more", "level", "state"),
    [("", 1, "off"), ("", 3, "on"), ("dither = true", 1, "on"), ("gamma = 2.2", 20, "off")],
)
def test_darkness_is_judged_on_the_wires_levels(wired, more, level, state):
    world = wired(RELAY, desk=Strip(more=f"brightness = 0.2\n{more}"))
    send(world, color="red", seconds=0.3)
    send(world, color=[level] * 3, seconds=2.1)
    assert relay(world) == state


@pytest.mark.parametrize("cause", [errno.EIO, errno.ENODEV])
def test_a_pin_that_cannot_be_set_fails_its_strip_until_a_retry_succeeds(wired, cause):
    world = wired(RELAY)
    page = Peer(world)
    page.ask(op="watch_status")
    world.pin_errno = cause
    error = send(world, color="red", seconds=5)["error"]
    assert error["code"] == "bus_failed"
    assert "the relay of supplies.s0 cannot be switched" in error["message"]
    assert relay(world) == "failed"
    assert page.messages[-1]["strips"]["desk"]["health"] == "failed"
    assert world.bus.transfers == []
    world.pin_errno = 0
    assert world.wait(1.5).shown == [RED] * 8
    assert relay(world) == "on"
    assert page.messages[-1]["strips"]["desk"]["health"] == "ok"


def test_a_relay_that_cannot_be_opened_is_retried(wired):
    world = wired(RELAY)
    send(world, color="red")
    world.pin_errno = errno.EIO
    send(world, color="black", seconds=5)
    assert relay(world) == "failed"
    world.pin_errno = 0
    assert world.wait(1.5).closed(RELAY) is None
    assert world.strip()["health"] == "ok"


def test_a_strip_whose_relay_has_failed_takes_no_share_of_another_supply(wired):
    world = wired(Supply(("near", "shelf"), max_ma=172), FAR_RELAY, shelf=Strip())
    world.wait(5).pin_errno = errno.EIO
    send(world, color="white")
    send(world, target="shelf", color="red")
    assert world.colors("shelf") == [RED] * 8


def test_a_strip_whose_relay_has_failed_since_the_start_leaves_a_shared_supply_to_the_others(wired):
    world = wired(Supply(("near", "shelf"), max_ma=172), FAR_RELAY, shelf=Strip(), start=False)
    world.pin_errno = errno.EIO
    send(world.start(), target="shelf", color="red")
    assert world.colors("shelf") == [RED] * 8


def test_a_reload_that_corrects_active_low_lets_the_supply_settle(wired):
    world = wired(RELAY)
    send(world, color="red")
    world.rewire(replace(world.circuit, supplies=[replace(RELAY, active_low=True)]))
    assert world.wait(1).shown == [RED] * 8


def break_once(world, error):
    errors = [error]

    def write(data):
        if errors:
            raise errors.pop()

    world.bus.before_write = write


def test_an_error_in_the_writer_is_named_darkens_the_strip_and_is_retried(wired, caplog):
    world = wired()
    world.fill("blue", "desk")
    break_once(world, ZeroDivisionError("injected"))
    message = world.refusal("fill", color="red", target="desk")["message"]
    assert "ZeroDivisionError('injected')" in message
    assert "kernel" not in world.strip()["problem"]
    assert "Traceback" in caplog.text
    assert world.bus.dark
    assert world.wait(3).shown == [RED] * 8
    assert world.strip()["health"] == "ok"


def test_a_bus_that_fails_after_an_error_in_the_writer_is_named_in_its_place(wired):
    world = wired()
    break_once(world, ZeroDivisionError())
    world.refusal("fill", color="red", target="desk")
    world.bus.errno = errno.EIO
    assert world.wait(3).strip()["problem"].startswith("the bus failed")


def test_an_error_in_the_writers_last_frame_still_ends_in_black(wired):
    world = wired()
    world.fill("blue", "desk")
    break_once(world, MemoryError())
    world.stop()
    assert world.bus.dark


def test_an_error_in_a_measurement_is_answered(wired):
    world = wired()
    break_once(world, MemoryError())
    assert world.refusal("clock", target="desk")["code"] == "bus_failed"


def test_a_reload_may_drop_a_strip_whose_relay_closes_in_the_same_turn(wired, monkeypatch):
    world = wired(Supply(("shelf",), gpio=17), shelf=Strip())
    configure, other = world.daemon.renderer.configure, Peer(world)

    def light_and_configure(*arguments):
        other.session.receive(b'{"op": "fill", "target": "shelf", "color": "red"}\n')
        configure(*arguments)

    monkeypatch.setattr(world.daemon.renderer, "configure", light_and_configure)
    world.rewire(Circuit())
    assert send(world, color="red")["ok"]


def test_a_faint_strip_gets_all_its_light_back_when_its_supply_is_no_longer_just_short(wired):
    world = wired(Supply(("desk", "shelf"), max_ma=100), shelf=Strip(count=6))
    world.fill([46, 46, 46], "desk")
    world.wait(1).fill([1, 1, 1], "shelf")  # 102 mA in all
    world.wait(1).fill([40, 40, 40], "desk")
    assert world.wait(1).colors("shelf")[:6] == [(1, 1, 1)] * 6
