"""WLED's commands on the daemon in this process. The sequences are those in each program's source."""

import json

import pytest

from ledd.base.errors import LeddError
from ledd.inputs.wled.api import Api
from ledd.inputs.wled.device import Identity
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.virtual import host_of

ZONES = DESK + zone("left", 0, 2) + zone("right", 2, 2)


class Wled:
    def __init__(self, world):
        self.world, self.api = world, Api(world.daemon.control)

    def post(self, body=None, **fields):
        self.world.call(self.api.obey, json.dumps(body or fields).encode(), "10.0.0.2")
        return self.world.wait(0.01).shown

    @property
    def state(self):
        return self.api.device().state

    @property
    def info(self):
        return self.api.device().info(Identity("pi", "020000000001", "10.0.0.1", 0, 0))

    def segment(self, number=0):
        return self.state["seg"][number]


@pytest.fixture
def make(make_world):
    return lambda *args, **options: Wled(make_world(*args, **options).start())


@pytest.fixture
def one(make):
    return make(DESK)


@pytest.fixture
def three(make):
    return make(ZONES)


def test_lights_are_segments_in_the_configs_order(make):
    wled = make(DESK + zone("small", 3, 1) + zone("secret", 0, 1, "hidden = true") + zone("big", 1, 3))
    found = [(each["id"], each["n"], each["start"], each["stop"]) for each in wled.state["seg"]]
    assert found == [(0, "desk", 0, 4), (1, "small", 3, 4), (2, "big", 1, 4)]


def test_a_matrix_takes_its_strips_number(make):
    wled = make(DESK + zone("dot", 0, 1) + zone("sign", 0, 4, "matrix = { width = 2, height = 2 }"))
    assert [each["n"] for each in wled.state["seg"]] == ["sign", "dot"]


@pytest.mark.parametrize("start_on", [True, False])
@pytest.mark.parametrize("pause_s", [0.01, 0.4])
def test_dimming_from_home_assistant_does_not_flash(one, start_on, pause_s):
    one.world.do("light", color="red", brightness=0.2 if start_on else 1)
    one.world.do("light", on=start_on)
    seen = len(one.world.wait(1).bus.history)
    one.post(seg=[{"id": 0, "on": True, "bri": 255}], v=True)
    one.world.wait(pause_s)
    assert one.post(on=True, bri=26, v=True) == [(26, 0, 0)] * 4
    assert max(frame[0][0] for frame in one.world.wait(1).bus.history[seen:]) <= 51
    assert one.state["bri"] * one.segment()["bri"] / 255 == 26


def test_home_assistants_fade_in_starts_from_black_in_the_new_colour(one):
    one.post(seg=[{"id": 0, "on": True, "col": [[0, 0, 255]]}])
    one.post(on=True, tt=20)
    assert one.world.wait(1).shown[0] == pytest.approx((0, 0, 128), abs=5)
    assert max(frame[0][0] for frame in one.world.bus.history) == 0


def test_home_assistants_new_colour_fades_from_the_old_one(one):
    one.post(seg={"col": [RED]})
    one.world.wait(1)
    assert one.post(seg=[{"id": 0, "on": True, "col": [BLUE]}], v=True) == [RED] * 4
    one.post(on=True, tt=20, v=True)
    assert one.world.wait(1).shown[0] == pytest.approx((128, 0, 128), abs=5)


def test_home_assistants_on_goes_on_from_a_fade_out(one):
    one.post(seg={"col": [RED]})
    one.post(on=False, tt=20)
    seen = len(one.world.wait(1).bus.history)
    one.post(seg=[{"id": 0, "on": True}])
    one.post(on=True, tt=20)
    assert min(frame[0][0] for frame in one.world.wait(3).bus.history[seen:]) > 120


def test_another_command_does_not_overtake_a_first_half(one):
    one.post(seg=[{"id": 0, "on": True, "col": [BLUE]}])
    one.post(on=False)
    assert one.world.wait(1).bus.dark
    assert one.post(on=True) == [BLUE] * 4


def test_a_segment_that_is_turned_on_alone_comes_on(one):
    one.post(seg=[{"id": 0, "on": True, "col": [[0, 0, 255]]}])
    assert one.segment()["on"]
    assert one.world.wait(0.6).shown == [BLUE] * 4


def test_the_switch_brings_back_what_was_on(three):
    assert three.post(seg=[{"id": 2, "on": True, "col": ["00FF00"]}]) == [BLACK, BLACK, GREEN, GREEN]
    assert three.post(on=True) == [BLACK, BLACK, GREEN, GREEN]
    assert three.post(on=False) == [BLACK] * 4
    assert three.post(on=False) == [BLACK] * 4
    assert three.post(on="t") == [BLACK, BLACK, GREEN, GREEN]
    assert [each["on"] for each in three.state["seg"]] == [False, False, True]


@pytest.mark.parametrize(("strip", "zone", "halved"), [(200, 100, (100, 50)), (100, 200, (50, 100))])
def test_the_brightness_scales_all_segments_alike(three, strip, zone, halved):
    three.post(seg=[{"col": [RED], "bri": strip}, {"id": 2, "bri": zone}])
    three.world.wait(1)
    assert three.state["bri"] == 200
    assert [pixel[0] for pixel in three.post(bri=100)[1:3]] == list(halved)


def test_the_brightness_raises_a_lit_zone_whose_dark_strip_is_at_full(three):
    three.post(seg=[{"id": 1, "on": True, "col": [RED], "bri": 50}])
    three.world.wait(1)
    assert three.post(on=True, bri=200) == [(200, 0, 0)] * 2 + [BLACK] * 2
    assert three.state["bri"] == 200


def test_while_off_the_brightness_is_that_of_what_comes_back(three):
    three.post(seg=[{"id": 1, "on": True, "col": [RED], "bri": 50}])
    three.world.wait(1)
    three.post(on=False)
    assert three.state["bri"] == 50
    assert three.post(on=True, bri=200) == [(200, 0, 0)] * 2 + [BLACK] * 2


def test_a_brightness_of_0_is_off_and_a_step_moves_it(one):
    one.post(bri=100, seg={"col": [RED]})
    assert one.post(bri=0) == [BLACK] * 4
    assert one.post(bri="~-40") == [(60, 0, 0)] * 4


def test_an_effect_with_its_palette_speed_and_intensity(one):
    device = one.api.device()
    one.post(seg={"fx": 5, "pal": device.palettes.index("ice"), "sx": 160, "ix": 51})
    light = one.world.target()["light"]
    assert {"effect": "fire", "palette": "ice", "speed": 2, "intensity": 0.2}.items() <= light.items()
    assert {"fx": 5, "sx": 160, "ix": 51}.items() <= one.segment().items()
    assert one.post(seg={"fx": 0, "col": [RED], "pal": 0}) == [RED] * 4


@pytest.mark.parametrize(("order", "white"), [("grb", [255, 255, 255]), ("grbw", [0, 0, 0, 255])])
@pytest.mark.parametrize("with_white", [True, False])
def test_a_temperature_comes_back_as_home_assistant_needs_it(make, order, white, with_white):
    wled = make(DESK + f'order = "{order}"', order=order)
    wled.post(seg={"cct": 39} | ({"col": [white]} if with_white else {}))
    assert wled.world.target()["light"]["kelvin"] == pytest.approx(2700, abs=10)
    assert wled.segment()["col"][0] == white
    assert wled.segment()["cct"] == 39


def test_an_older_home_assistant_takes_an_rgbw_strip_for_one_with_colours(make):
    """With 7 in `seglc`, 2026.2 reports only temperatures, and its scenes bring colours back as white."""
    wled = make(DESK + 'order = "grbw"', order="grbw")
    assert wled.info["leds"]["seglc"] == [15]
    assert wled.segment()["lc"] == 7


@pytest.mark.parametrize("body", [b'{"v": true}', b'{"on": false}', b'{"seg": [{"id": 0, "on": true}]}'])
def test_the_reply_does_not_wait_for_a_frame_if_none_is_to_come(one, body):
    assert one.world.call(one.api.obey, body, "10.0.0.2").is_set()


def test_tt_counts_once_and_transition_lasts(one):
    one.post(seg={"col": [RED]}, transition=20, tt=0)
    assert one.world.shown[0] == RED
    one.post(on=False)
    assert one.world.wait(1).shown[0][0] == pytest.approx(128, abs=5)


def test_the_nightlight_is_a_sleep_timer(one):
    one.post(seg={"col": [RED]}, nl={"on": True, "dur": 2})
    assert one.world.wait(20).target()["light"]["off_after"] == pytest.approx(100, abs=1)
    assert one.state["nl"]["rem"] == 100
    one.post(nl={"on": False})
    one.post(nl={"on": True})
    assert one.world.wait(119).shown[0] == RED
    assert one.world.wait(2).bus.dark


def test_scenes_keep_their_numbers_when_one_is_deleted_and_across_restarts(one):
    for color in ("red", "lime", "blue"):
        one.world.fill(color)
        one.world.do("scene", action="save", name=color)
    one.world.do("scene", action="delete", name="red")
    one.world.restart().do("scene", action="save", name="new")
    wled = Wled(one.world.restart())
    assert wled.api.device().presets == {2: "lime", 3: "blue", 4: "new"}
    assert wled.post(on=True, ps=2) == [GREEN] * 4
    assert wled.state["ps"] == 2


def test_a_playlist_is_started_stepped_and_reported(make):
    wled = make(DESK + '[playlists.party]\neffects = ["red", "blue"]\neach = 30')
    assert wled.api.device().presets_file["101"]["playlist"]["dur"] == [300, 300]
    assert wled.post(ps=101) == [RED] * 4
    assert wled.post(np=True) == [BLUE] * 4
    assert wled.state["pl"] == 101


def moonraker(pixels, bri=255):
    return {"on": True, "tt": 0, "bri": bri, "seg": {"bri": bri, "i": pixels}}


@pytest.mark.parametrize("config", [DESK, ZONES])
def test_moonraker_sets_pixels(make, config):
    wled, grey = make(config), (128, 128, 128)
    wled.post(v=True)
    assert wled.post(moonraker([0, 4, [128, 128, 128, 128]])) == [grey] * 4
    assert wled.post(moonraker([2, [255, 0, 0, 0]])) == [grey, grey, RED, grey]
    assert wled.post(tt=0, bri=51)[2] == (51, 0, 0)
    assert wled.post(on=False) == [BLACK] * 4
    whole = [[0, 0, 255, 0], [0, 0, 0, 0], [0, 255, 0, 0], [0, 0, 0, 0]]
    assert wled.post(moonraker(whole, 128)) == [(0, 0, 128), BLACK, (0, 128, 0), BLACK]
    assert [WHITE] * 4 not in wled.world.bus.history
    assert not wled.api.ignored


def test_moonraker_starts_a_preset_and_moves_its_bar(one):
    one.world.do("effect", name="bar", color="red")
    one.world.do("scene", action="save", name="printing")
    one.post(on=False)
    one.post(on=True, ps=1)
    assert one.post(tt=0, bri=102, seg={"bri": 102, "ix": 255}) == [(102, 0, 0)] * 4


def test_pixels_freeze_a_dark_segment_until_it_is_switched_on(make):
    wled = make(DESK + 'order = "grbw"', order="grbw")
    wled.post(seg={"col": [RED]})
    dark = (0, 0, 0, 0)
    assert wled.post(seg={"i": [1, "0000FF40", [0, 9, 0]]}) == [dark, (0, 0, 255, 64), (0, 9, 0, 0), dark]
    assert wled.segment()["frz"]
    assert wled.post(seg={"frz": False}) == [(255, 0, 0, 0)] * 4
    wled.post(seg={"i": [[0, 9, 0]]})
    wled.post(on=False)
    assert wled.post(on=True) == [(255, 0, 0, 0)] * 4


LOOKS = [
    [],
    [{"target": "desk", "color": "2700K", "brightness": 0.4}, {"target": "left", "on": False}],
    [{"target": "desk", "color": "white"}, {"target": "right", "effect": "gradient", "palette": "ice"}],
    [{"target": "desk", "effect": "bar", "color": "red", "speed": 0.5}],
    [{"target": "desk", "effect": "gradient"}, {"target": "desk", "on": False}],
    [{"target": "left", "color": "blue", "brightness": 0.2}],
]


@pytest.mark.parametrize("blink", [{"fx": 25}, [{"id": 0, "on": True, "bri": 255, "fx": 25, "sx": 128}]])
@pytest.mark.parametrize("looks", LOOKS, ids=range(len(LOOKS)))
def test_hyperion_identifies_and_puts_the_state_back(three, looks, blink):
    def lights():
        keys = ("on", "effect", "color", "kelvin", "palette", "speed", "brightness")
        return [
            {key: each["light"][key] for key in keys} for each in three.world.status()["targets"].values()
        ]

    for look in looks:
        three.world.wait(1).do("light", **look)
    saved, shown, before = three.state, three.world.wait(1).shown, lights()
    three.post(on=True, lor=1, seg=blink)
    assert three.world.wait(2).target()["light"]["effect"] == "blink"
    assert three.post(saved | {"live": False, "tt": 0}) == shown
    assert lights() == before
    assert list(three.api.ignored) == ["lor"]


def test_hyperion_is_told_that_it_cannot_stream_to_one_segment(three):
    """Without this it would, and its pixels would land at the start of the strip."""
    assert three.info["liveseg"] == -1


def test_two_strips_are_one_device(make):
    shelf = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev3.0"\n'
    wled = make(DESK + shelf, host_of("pi4"), chains=[(0, 4), (3, 2)])
    assert wled.segment(1)["start"] == 4
    wled.post(seg={"col": [RED]})
    assert wled.world.buses[3].colors == [RED] * 2


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"psave": 1}, "psave"),
        ({"rb": True}, "rb"),
        ({"udpn": {"send": True}}, "udpn.send"),
        ({"seg": [{"id": 9, "on": True}]}, "seg.id"),
        ({"seg": {"fx": 200}}, "seg.fx"),
        ({"seg": {"rev": True}}, "seg.rev"),
        ({"seg": {"stop": 2}}, "seg.stop"),
        ({"ps": "1~5~"}, "ps"),
    ],
)
def test_a_field_that_cannot_be_honoured_is_counted_with_advice(one, body, field):
    assert one.post(body) == [BLACK] * 4
    assert one.api.ignored == {field: 1}
    assert one.api.advice.startswith(f"10.0.0.2 sends {field}, which is ignored. ")
    assert one.world.status()["scenes"] == []


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"bri": 256}, "bri: must be a number from 0 to 255"),
        ({"seg": 5}, "seg: must be a list"),
        ({"seg": [{"col": [RED]}, {"col": [[1, 2]]}]}, r"seg\[1\].col: a colour is 3 or 4 levels"),
        ({"seg": {"i": [1, 2, 3, RED]}}, "a colour may follow one index"),
        ({"seg": {"i": [RED, 2]}}, "a colour must follow"),
        ({"ps": 7}, "there is no preset 7"),
        ({"nl": {"dur": 0}}, "nl.dur: must be"),
    ],
)
def test_a_bad_body_changes_nothing(one, fields, message):
    with pytest.raises(LeddError, match=message):
        one.post(on=True, transition=5, **fields)
    assert one.world.wait(1).bus.dark
    assert one.state["transition"] == 0
