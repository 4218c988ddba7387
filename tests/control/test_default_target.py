"""What is drawn where, on a strip under a matrix and with `default_target`."""

import pytest

from ledd.base.errors import ConfigError
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.setups import setup_of
from tests.rig.wire_in import WireIn, entry

SIGN = '[zones.sign]\nspans = [{ strip = "desk" }]\nmatrix = { width = 2, height = 2, serpentine = true }\n'
SHELF = DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"\n'
DEFAULT = 'default_target = "Sign"\n'


@pytest.mark.parametrize(
    ("top", "shown"), [("", [RED, GREEN, BLUE, WHITE]), (DEFAULT, [RED, GREEN, WHITE, BLUE])]
)
def test_a_frame_follows_the_wire_unless_the_matrix_is_the_default(make_world, top, shown):
    world = make_world(top + DESK + SIGN).start()
    world.frame([RED, GREEN, BLUE, WHITE])
    assert world.shown == shown
    assert world.status()["default_target"] == ("sign" if top else None)


def test_a_default_serves_several_strips_and_follows_a_reload(make_world):
    world = make_world(DEFAULT + DESK + SHELF + SIGN, chains=[(0, 4), (1, 4)]).start()
    world.fill("red")
    world.reload(DEFAULT.replace("Sign", "shelf") + DESK + SHELF + SIGN)
    world.fill("blue")
    assert [bus.colors for bus in world.buses.values()] == [[RED] * 4, [BLUE] * 4]


def test_an_unknown_default_is_named():
    with pytest.raises(ConfigError, match="default_target: unknown target 'Sign'"):
        setup_of(DEFAULT + DESK)


@pytest.mark.parametrize(
    "asked",
    [
        {"op": "effect", "name": "gradient"},
        {"op": "light", "effect": "gradient", "color": "2700K"},
        {"op": "effect", "name": "gradient", "fade": 0.5},
    ],
)
def test_an_effect_on_a_strip_takes_the_matrix_that_covers_it(make_world, asked):
    world = make_world(DESK + SIGN).start()
    world.do(**asked, target="sign")
    on_the_matrix = world.wait(1).shown
    world.fill("black", "desk")
    assert world.shown == [BLACK] * 4
    world.wait(1).do(**asked)
    assert world.wait(1).shown == on_the_matrix
    assert on_the_matrix[1] == on_the_matrix[3]  # the gradient runs along the diagonal


def test_an_effect_follows_the_wire_once_the_matrix_no_longer_covers_the_strip(make_world):
    world = make_world(DESK.replace("4", "5"), chains=[(0, 5)]).start()
    world.do("effect", name="gradient")
    along_the_wire = world.shown
    world.reload(DESK + SIGN)
    assert world.shown[1] == world.shown[3]
    world.reload(DESK.replace("4", "5") + SIGN.replace('"desk"', '"desk", count = 4'))
    assert world.shown == along_the_wire


@pytest.mark.parametrize(
    ("top", "more", "target", "advised"),
    [("", "", "desk", True), ("", 'target = "desk"', "desk", False), (DEFAULT, "", "sign", False)],
)
def test_an_input_without_a_target_takes_the_default_or_is_told_of_the_matrix(top, more, target, advised):
    setup = WireIn("ddp", config=top + DESK + SIGN + entry("ddp", more)).canvas.setup
    assert setup.inputs[0].target == target
    assert any('target = "sign"' in note for note in setup.notes) == advised


@pytest.mark.parametrize(
    ("max_ma", "count", "color", "advised"),
    [
        (500, 60, "white", True),
        (500, 60, [9, 0, 0], False),
        (600, 400, "white", True),
        (600, 60, "white", False),
    ],
)
def test_only_the_starting_limit_is_advised_of_and_only_while_it_acts(
    make_world, max_ma, count, color, advised
):
    world = make_world(DESK.replace("4", str(count)) + f"max_ma = {max_ma}").start()
    world.fill(color)
    assert ("ledd setup" in str(world.strip()["advice"])) == advised
