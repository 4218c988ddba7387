"""Random scripts give the same results, errors and wire bytes with a stand-in as with the real library."""

import runpy
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.compat import neopixel, neopixel_spi, pi5neo, rpi5_ws2812, rpi_ws281x, ws
from tests.compat import originals
from tests.rig.daemon import REPO
from tests.rig.tools import need_module

COUNT = 5
level, led = st.integers(0, 255), st.integers(0, COUNT + 1)
any_led = st.integers(-COUNT - 1, COUNT + 1)
share = st.floats(-0.5, 1.5) | st.sampled_from([0.5, 0.5005, 0.9995])


def line(text, *values):
    return st.builds(text.format, *values)


def script(*lines):
    return st.lists(
        st.one_of(*(st.just(each) if isinstance(each, str) else each for each in lines)), max_size=15
    )


@contextmanager
def daemon(order, script_order):
    """Yield the wire of a strip with this colour order."""
    wire = []

    class Client:
        def status(self):
            strip = {"order": order, "device": "/dev/spidev0.0"}
            return {"strips": {"desk": strip}, "targets": {"desk": {"count": 2 * COUNT}}}

        def frame(self, data, target, format, **layer):
            pixels = [dict(zip(format, data[at:], strict=False)) for at in range(0, len(data), len(format))]
            wire.append(bytes(pixel[letter] for pixel in pixels for letter in order))

        def close(self):
            pass

    with (
        patch("ledd.compat._output.Client", Client),
        patch("ledd.compat._output.Output._open", set()),
        patch.dict("os.environ", LEDD_SCRIPT_ORDER="1" * script_order),
        patch("time.sleep"),
    ):
        yield wire


def story(library, wire, lines):
    """What each line gives and what it sends, up to the first error."""
    names, told = {"lib": library, "ws": ws}, []
    for each in lines:
        try:
            result = (exec if " = " in each else eval)(each, names)
        except Exception as error:
            return [*told, (each, type(error))]
        told.append((each, result, list(wire)))
        wire.clear()
    return told


def compare(original, real_wire, standin, lines, order, other_order):
    """A strip of the script's order needs no option, and any other gets the same bytes with it."""
    with patch("time.sleep"):
        real_wire.clear()
        expected = story(original, real_wire, lines)
    for strip_order, script_order in ((order, False), (other_order + order[3:], True)):
        with daemon(strip_order.lower(), script_order) as wire:
            assert story(standin, wire, lines) == expected


three = st.permutations("RGB").map("".join)
color = line("lib.Color({}, {}, {}, {})", level, level, st.integers(-1, 300), level) | line(
    "{}", st.integers(-1, 2**32)
)


@given(
    three,
    st.sampled_from(["", "W"]),
    three,
    level,
    script(
        line("s.setPixelColor({}, {})", led, color),
        line("s.setPixelColorRGB({}, {}, {}, {})", led, level, level, st.integers(-1, 256)),
        line("s[{}] = {}", st.slices(COUNT) | led, color),
        line("s.setBrightness({})", st.integers(-1, 256)),
        line("s.setGamma({})", st.sampled_from(["None", "[1, 2]", "[n * n // 255 for n in range(256)]"])),
        line("s[{0}], s.getPixelColor({1}), s.getPixelColorRGBW({1}).g", st.slices(COUNT) | led, led),
        "s.getPixels(), s.numPixels(), len(s), s.size, s.getBrightness()",
        "s.begin()",
        "s.show()",
    ),
)
def test_rpi_ws281x(order, white, other, brightness, lines):
    kind = f"ws.{'SK6812' if white else 'WS2811'}_STRIP_{order}{white}"
    start = [f"s = lib.PixelStrip({COUNT}, 13, 800000, 10, False, {brightness}, 1, {kind})", "s.begin()"]
    mocked, original = originals.rpi_ws281x(wire := [])
    with mocked:
        compare(original, wire, rpi_ws281x, [*start, *lines, "s.show()"], order + white, other)


def test_the_c_layer_has_the_real_ones_constants():
    real = vars(need_module("_rpi_ws281x"))
    ours = {name: getattr(ws, name) % 2**32 for name in ws.__all__ if name.isupper()}
    assert ours == {name: real[name] % 2**32 for name in real if name.isupper() and "COUNT" not in name}
    assert set(ws.__all__) <= real.keys()


rgb = st.tuples(level, level, level)
adafruit_color = (
    rgb | st.tuples(*[level] * 4) | level.map(lambda n: (n,) * 3) | st.integers(-1, 2**24) | st.just((1, 2))
)


@pytest.fixture(scope="module")
def wire():
    return []


@pytest.mark.parametrize(("standin", "name"), [(neopixel, "NeoPixel"), (neopixel_spi, "NeoPixel_SPI")])
def test_adafruits_libraries(standin, name, wire):
    original = getattr(originals, standin.__name__.rpartition(".")[2])(wire)

    @given(
        three,
        st.sampled_from(["", "W"]),
        three,
        line("brightness={}, auto_write={}", share, st.booleans()),
        script(
            line("p[{}] = {}", any_led | st.slices(COUNT), adafruit_color),
            line("p[{}] = {}", st.slices(COUNT), st.lists(rgb.map(list), min_size=3, max_size=COUNT)),
            line("p.fill({})", adafruit_color),
            line("p.brightness = {}", share),
            line("p.auto_write = {}", st.booleans()),
            line("p[{}]", any_led | st.slices(COUNT)),
            "p.n, len(p), p.bpp, p.byteorder, p.brightness, repr(p)",
            "p.show()",
        ),
    )
    def check(order, white, other, options, lines):
        start = f"p = lib.{name}(10, {COUNT}, pixel_order={order + white!r}, {options})"
        compare(original, wire, standin, [start, *lines, "p.show()", "p.deinit()"], order + white, other)

    check()


def test_pi5neo(wire):
    original = originals.pi5neo(wire)

    @given(
        st.sampled_from(["RGB", "GRB", "RGBW", "GRBW"]),
        three,
        script(
            line("n.set_led_color({}, {}, {}, {})", any_led, level, level, st.integers(-1, 300)),
            line("n.set_led_color_object({}, lib.LEDColor(*{}))", any_led, st.tuples(*[level] * 4)),
            line("n.fill_strip(*{})", rgb),
            line("repr(n.get_led_color({}))", any_led),
            "n.clear_strip()",
            "n.update_strip()",
        ),
    )
    def check(order, other, lines):
        start = f"n = lib.Pi5Neo('/dev/spidev0.0', {COUNT}, 800, lib.EPixelType.{order}, True)"
        end = ["n.update_strip(None)", "bool(n.__exit__(None, None, None))"]
        compare(original, wire, pi5neo, [start, *lines, *end], order, other)

    check()


def test_rpi5_ws2812(wire):
    original = originals.rpi5_ws2812(wire)

    @given(
        three,
        script(
            line("s.set_pixel_color({}, lib.Color(*{}))", any_led, rgb),
            line("s.set_all_pixels(lib.Color(*{}))", rgb),
            line("s.set_brightness({})", share),
            line(f"d.write(__import__('numpy').array([{{}}] * {COUNT}, 'uint8'))", rgb),
            "s.num_pixels(), s.get_brightness()",
            "s.clear()",
            "s.show()",
        ),
    )
    def check(other, lines):
        start = [f"d = lib.WS2812SpiDriver(0, 0, {COUNT})", "s = d.get_strip()"]
        compare(original, wire, rpi5_ws2812, [*start, *lines, "s.show()"], "GRB", other)

    check()


def test_colorwheel():
    ours = runpy.run_path(REPO / "ledd/compat/standins/rainbowio.py")["colorwheel"]
    hues = [step / 4 for step in range(-8, 2100)] + list(range(300))
    assert list(map(ours, hues)) == list(map(need_module("rainbowio").colorwheel, hues))
