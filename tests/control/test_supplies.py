"""One limit over several strips, and the relay."""

import errno
from unittest.mock import Mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd import LeddError
from tests.output.test_chain_formats import example
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, DESK, RED
from tests.rig.datasheets import wire_bytes
from tests.rig.virtual import World, host_of

SHELF = '[strips.shelf]\nchip = "sk6812"\ncount = 40\ndevice = "/dev/spidev1.0"\n'
BOTH = DESK + SHELF + '[supplies.main]\ntargets = ["desk", "shelf"]\n'
CHAINS = [(0, 4), (1, 40)]


def draws_ma(world):
    """The current after each write, in the order of time, by the SK6812's datasheet."""
    writes = sorted((each.start_s, bus, each) for bus in (0, 1) for each in world.buses[bus].frames)
    levels = [0, 0]
    for _, bus, transfer in writes:
        levels[bus] = sum(wire_bytes(transfer.data, transfer.clock_hz))
        yield 44 + sum(levels) * 20 / 255


steps = st.tuples(
    st.sampled_from(["desk", "shelf"]),
    st.sampled_from(["white", "black", "#200000", "fire", "fade", "identify", "break", "mend", "reload"]),
    # Which writers get a turn: each bus is as slow as the test likes.
    st.lists(st.integers(0, 1), max_size=3),
)


@settings(max_examples=60)
@given(
    st.lists(steps, max_size=14),
    st.sampled_from([44, 60, 200, 1000]),
    st.sampled_from(["", "dither = true\n"]),
)
def test_the_limit_holds_at_every_moment_across_two_buses_of_different_lengths(sequence, max_ma, dither):
    with World(BOTH.replace("count", dither + "count") + f"max_ma = {max_ma}", chains=CHAINS) as world:
        world.start().wait(0.1)
        for name, action, turns in sequence:
            if action in ("break", "mend"):
                world.buses[name == "shelf"].errno = errno.EIO * (action == "break")
            else:
                requests = {
                    "fire": {"op": "effect", "name": "fire", "target": name},
                    "fade": {"op": "fill", "color": "white", "fade": 0.05, "target": name},
                    "identify": {
                        "op": "identify",
                        "target": name,
                        "payload": b"\xff" * (120 if name == "shelf" else 12),
                    },
                    "reload": {"op": "reload"},
                }
                world.peer.send(**requests.get(action, {"op": "fill", "color": action, "target": name}))
            for turn in turns:
                world.run_loop()
                world.threads[turn].step()
            world.now += 0.02
        world.wait(0.1)
        assert max(draws_ma(world)) <= max_ma + 1e-9


def test_all_are_dimmed_alike_and_one_gets_the_whole_limit_when_the_other_goes_dark(make_world):
    world = make_world(BOTH + "max_ma = 264", chains=CHAINS).start()
    world.fill("red", "desk")
    assert world.wait(0.1).shown == [RED] * 4
    world.fill("red", "shelf")
    assert {*world.wait(0.1).shown, *world.buses[1].colors} == {(63, 0, 0)}
    supply = world.status()["supplies"]["main"]
    assert (supply["estimate_ma"], supply["max_ma"], world.strip()["limited"]) == (261.4, 264, True)
    world.fill("black", "shelf")
    assert (world.wait(0.1).shown, world.strip()["limited"]) == ([RED] * 4, False)
    world.bus.transfers.clear()
    assert len(world.wait(0.5).bus.transfers) == 0


def test_a_failed_bus_keeps_its_share_while_its_leds_may_be_lit(make_world):
    world = make_world(BOTH + "max_ma = 124", chains=CHAINS).start()
    world.wait(0.1).fill("red", "desk")
    world.bus.errno = errno.EIO
    world.refusal("fill", color="black", target="desk")
    world.fill("red", "shelf")
    assert world.wait(1).buses[1].dark
    world.bus.errno = 0
    assert world.wait(3).buses[1].colors == [(25, 0, 0)] * 40


def test_a_frame_that_arrived_just_before_its_bus_failed_keeps_its_share(make_world):
    world = make_world(BOTH + "max_ma = 124", chains=CHAINS).start().wait(0.1)
    write = world.bus.write

    def arrive_and_fail(data):  # as when the driver times out at the transfer's end
        write(data)
        world.bus.errno = errno.ETIMEDOUT
        write(data)

    world.bus.write = arrive_and_fail
    world.refusal("fill", color="red", target="desk")
    world.bus.write = write
    world.refusal("fill", color="black", target="desk")
    world.fill("red", "shelf")
    assert world.wait(1).shown == [RED] * 4
    assert max(draws_ma(world)) <= 124


def test_a_strip_without_a_device_takes_nothing_from_the_others(make_world):
    world = make_world(BOTH + "max_ma = 124", chains=CHAINS)
    world.buses[1].present = False
    world.start().refusal("fill", color="white", target="shelf")
    world.fill("red", "desk")
    assert world.wait(0.1).shown == [RED] * 4


def test_a_strip_that_was_left_lit_dims_before_another_lights_at_the_start(make_world):
    world = make_world(
        BOTH.replace("count = 4\n", 'count = 4\non_start = "white"\n') + "max_ma = 124", chains=CHAINS
    )
    world.start().wait(0.1)
    assert (world.bus.history[0], world.shown) == ([BLACK] * 4, [pytest.approx((85, 85, 85), abs=1)] * 4)


@pytest.mark.parametrize(("more", "reds"), [("", [127, 255, 255, 51]), ("max_ma = 31", [63, 127, 127, 25])])
def test_supplies_over_parts_of_one_strip_within_its_own_limit(make_world, more, reds):
    parts = zone("a", 0, 1) + zone("b", 3, 1)
    supplies = '[supplies.a]\ntargets = ["a"]\nmax_ma = 11\n[supplies.b]\ntargets = ["b"]\nmax_ma = 5\n'
    world = make_world(f"{DESK}{more}\n{parts}{supplies}").start()
    world.fill("red", "desk")
    assert all(most - 1 <= led[0] <= most for led, most in zip(world.shown, reds, strict=True))


def test_a_strips_own_currents_replace_its_chips(make_world):
    world = make_world(example("idle_ma"), chains=CHAINS).start()
    assert world.strip("shelf")["full_white_ma"] == 60 * (0.6 + 36)
    assert world.status()["supplies"]["main"]["idle_ma"] == 336


@pytest.fixture
def relay(make_world, monkeypatch):
    """A world whose `story` lists each level of the pin and each write, in order."""

    def make(config, **options):
        world = make_world(config, **options)
        world.story = []

        class Line:
            def __init__(self, device, number, high):
                if number == 4:
                    raise OSError(errno.EBUSY, "Device or resource busy")
                self.level = None
                self.set(high)

            def set(self, high):
                if high != self.level:
                    self.level, world.switched_at = high, world.now
                    world.story.append("high" if high else "low")

            def close(self):
                world.story.append("closed")

        monkeypatch.setattr("ledd.output.gpio.GpioLine", Line)
        for bus in world.buses.values():
            bus.before_write = lambda data: world.story.append(
                "lit" if any(wire_bytes(data, 3.3e6)) else "black"
            )
        return world.start()

    return make


def test_the_relay_is_on_before_the_first_lit_frame_and_off_after_a_time_of_darkness(relay):
    world = relay(DESK + "refresh_s = 20\n" + example("active_low"))
    world.fill("black")
    assert (world.wait(60).story, world.status()["supplies"]["main"]["relay"]) == (["high"], "off")
    world.peer.send(op="fill", color="red", id=1)
    assert (world.wait(0.19).story, world.peer.messages) == (["high", "low"], [])
    assert (world.wait(0.02).shown, world.peer.messages) == ([RED] * 4, [{"id": 1, "ok": True}])
    assert world.status()["supplies"]["main"]["relay"] == "on"
    world.story.clear()
    world.fill("black")
    dark_at = world.now
    assert world.wait(200).story == ["black", "black", "high"]
    assert world.switched_at - dark_at == pytest.approx(30, abs=0.01)


def test_a_held_strip_leaves_its_relay_off_and_still_refuses_pictures(relay):
    world = relay(DESK + example("active_low"), host=host_of("pi4", boot=""))
    assert world.refusal("fill", color="red")["code"] == "clock_unsafe"
    assert (world.wait(1).story, world.strip()["estimate_ma"]) == (["high"], 4)


def test_light_within_the_time_of_darkness_keeps_the_relay_on_and_stopping_turns_it_off(relay):
    world = relay(
        DESK
        + 'on_start = "red"\nrefresh_s = 0\n'
        + example("active_low").replace("active_low = true", 'off_after_s = "5s"')
    )
    for color in ("black", "red", "black", "red"):
        world.wait(4).fill(color)
    world.reload(world.config)
    world.wait(9).stop()
    assert [event for event in world.story if event not in ("lit", "black")] == [
        "low",
        "high",
        "low",
        "closed",
    ]
    assert world.story[-3:] == ["black", "low", "closed"]


def test_one_lit_strip_keeps_a_shared_relay_on(relay):
    world = relay(BOTH + "gpio = 17\nsettle_ms = 0\noff_after_s = 1\nmax_ma = 500", chains=CHAINS)
    world.peer.send(op="fill", color="red", target="shelf")
    world.wait(0.1).fill("black", "desk")
    assert (world.wait(5).story.count("low"), world.buses[1].dark) == (1, False)
    world.fill("black", "shelf")
    assert world.wait(5).story[-1] == "low"


def test_a_reload_that_drops_the_relay_frees_its_pin_and_one_with_a_busy_pin_is_refused(relay):
    config = DESK + '[supplies.main]\ntargets = ["desk"]\ngpio = 17'
    world = relay(config)
    with pytest.raises(AssertionError, match="gpioinfo"):
        world.reload(config.replace("17", "4"))
    world.reload(DESK)
    world.fill("red")
    assert world.story == ["low", "closed", "black", "lit"]


def test_without_a_gpio_chip_the_daemon_says_so(make_world):
    with pytest.raises(LeddError, match="cannot use GPIO17"):
        make_world(DESK + '[supplies.main]\ntargets = ["desk"]\ngpio = 17\ngpio_chip = "/dev/null"').start()


def test_light_that_comes_while_the_relay_is_about_to_open_keeps_it_closed(relay):
    world = relay(BOTH + "gpio = 17\nsettle_ms = 0\noff_after_s = 1", chains=CHAINS)
    world.peer.send(op="fill", color="red", target="desk")
    world.wait(0.1).fill("black", "desk")
    world.now += 1.1
    world.run_loop()
    world.threads[0].step()  # one writer has stopped, and the other may still be writing
    world.run_loop()
    world.fill("red", "desk")
    assert (world.story.count("low"), world.wait(5).shown) == (1, [RED] * 4)


def test_a_pin_that_fails_is_logged(relay, caplog, monkeypatch):
    world = relay(DESK + '[supplies.main]\ntargets = ["desk"]\ngpio = 17')
    monkeypatch.setattr("ledd.output.gpio.GpioLine.set", Mock(side_effect=OSError(errno.EIO, "I/O error")))
    world.peer.send(op="fill", color="red")
    world.wait(1)
    assert "supplies.main: cannot switch the relay: I/O error" in caplog.messages
