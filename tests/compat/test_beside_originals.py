"""Random scripts give the same results, errors and wire bytes with a stand-in as with the real library."""

import importlib
import runpy
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.compat import (
    adafruit_dotstar,
    apa102_pi,
    blinkt,
    neopixel,
    neopixel_spi,
    old_neopixel,
    pi5neo,
    rpi5_ws2812,
    rpi_ws281x,
    ws,
)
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
    library = library() if callable(library) else library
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
    """A strip of the script's order needs no option, and any other gets the same bytes with it.

    A library that keeps its pixels in the module comes as a function that loads it anew.
    """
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
        line("s.getPixelColor({})", st.slices(COUNT)),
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


@given(
    script(
        line("s._led_data[{}] = {}", led, color),
        line("s._led_data[{}] = {}", st.slices(COUNT), st.lists(st.integers(0, 2**24), max_size=COUNT + 1)),
        line("s._led_data[{}], s._led_data.size", st.slices(COUNT) | led),
        "s.show()",
    )
)
def test_led_data_is_the_c_layers_array_with_a_colour_for_each_led_of_a_slice(lines):
    """Release 4 cannot be installed beside 5, so 5 gets the view, and its slices are spelled out."""

    class View:
        def __init__(self, strip):
            self.strip, self.size = strip, strip.size

        def __getitem__(self, where):
            return self.strip[where]

        def __setitem__(self, where, value):
            if not isinstance(where, slice):
                where, value = slice(where, where + 1), [value]
                original.ws.ws2811_led_set(self.strip._channel, COUNT, value[0])  # for its range check
            for place, each in enumerate(range(COUNT)[where]):
                self.strip[each] = value[place]

    mocked, original = originals.rpi_ws281x(wire := [])
    with mocked, patch.object(original.PixelStrip, "_led_data", property(View), create=True):
        start = [f"s = lib.PixelStrip({COUNT}, 18)", "s.begin()"]
        compare(original, wire, rpi_ws281x, [*start, *lines, "s.show()"], "GRB", "RGB")


def test_setpixelcolor_takes_a_colour_for_each_led_of_a_slice_as_in_release_4():
    strip = rpi_ws281x.PixelStrip(3, 18)
    strip.setPixelColor(slice(1, None), [5, 6])
    assert strip.getPixels() == [0, 5, 6]


def test_setpixelcolorrgb_goes_through_the_setpixelcolor_of_a_subclass():
    def drawn(library):
        class Mirrored(library.PixelStrip):
            def setPixelColor(self, n, color):
                super().setPixelColor(COUNT - 1 - n, color)

        strip = Mirrored(COUNT, 18)
        strip.begin()
        strip.setPixelColorRGB(0, 1, 2, 3)
        return strip.getPixels()

    mocked, original = originals.rpi_ws281x([])
    with mocked, daemon("grb", False):
        assert drawn(rpi_ws281x) == drawn(original)


def test_rpi_ws281x_gives_a_copy_of_its_pixels_and_the_old_neopixel_a_live_view():
    new, old = rpi_ws281x.PixelStrip(2, 18), old_neopixel.Adafruit_NeoPixel(2, 18)
    copy, view = new.getPixels(), old.getPixels()
    for strip, pixels in ((new, copy), (old, view)):
        strip.setPixelColor(0, 1)
        pixels[1] = 2
    assert copy == [0, 2]
    assert new[:] == [1, 0]
    assert list(view) == [1, 2]
    assert old[:] == [1, 2]


def test_a_subclass_of_the_old_neopixel_builds_indexes_and_a_length_on_its_methods():
    class Lamp(old_neopixel.Adafruit_NeoPixel):
        def __setitem__(self, where, color):
            self.setPixelColor(where, color)

        def __len__(self):
            return self.numPixels()

    lamp = Lamp(3, 18)
    lamp[len(lamp) - 1] = 7
    lamp[:2] = [5, 6]
    assert lamp.getPixels()[:] == [5, 6, 7]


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


@given(
    three,
    script(
        line(
            "lib.set_pixel({}, {}, {}, {})",
            st.integers(-9, 8),
            level,
            st.floats(0, 255),
            st.integers(-1, 300),
        ),
        line("lib.set_pixel({}, *{}, brightness={})", led, rgb, share),
        line("lib.set_all(*{}, {})", rgb, st.none() | share),
        line("lib.set_brightness({})", share),
        line("lib.pixels[{}] = [*{}, {}]", led, rgb, st.integers(0, 31)),
        line("lib.get_pixel({})", st.integers(-9, 8)),
        line("lib.set_clear_on_exit({})", st.booleans()),
        "repr(lib.pixels), lib.NUM_PIXELS, lib.BRIGHTNESS, lib.DAT, lib.CLK, lib.__version__",
        "lib.clear()",
        "lib.show()",
    ),
)
def test_blinkt(other, lines):
    original, lines = originals.blinkt(wire := []), [*lines, "lib.show()", "lib._exit()"]
    with patch("atexit.register"):
        compare(original, wire, lambda: importlib.reload(blinkt), lines, "BGR", other)


def test_apa102_pi(wire):
    original = originals.apa102_pi(wire, COUNT)
    percent = st.integers(0, 120) | st.floats(0, 100)
    buses = ["", "mosi=10, sclk=11", "bus_method='BitBang', mosi=23, sclk=24", "bus_method='bitbang'"]

    @given(
        three,
        three,
        line("global_brightness={}, {}", st.integers(-1, 32), st.sampled_from(buses)),
        script(
            line("s.set_pixel({}, {}, {}, {})", any_led, level, level, st.integers(-1, 256)),
            line("s.set_pixel({}, *{}, {})", led, rgb, percent),
            line("s.set_pixel_rgb({}, {}, {})", any_led, st.integers(-1, 2**25), percent),
            line("s.set_global_brightness({})", st.integers(0, 40)),
            line("s.get_pixel({})", any_led),
            line("s.get_pixel_rgb({})", led),
            line("s.rotate({})", any_led),
            line("s.wheel({}), s.combine_color(*{})", st.integers(-1, 300), rgb),
            "list(s.leds), s.num_led, s.rgb, s.global_brightness, s.LED_START, lib.RGB_MAP",
            "s.clear_strip()",
            "s.show()",
        ),
    )
    def check(order, other, options, lines):
        start = f"s = lib.APA102({COUNT}, {order!r}, {options})"
        places = original.RGB_MAP[order.lower()]
        on_wire = "".join("RGB"[places.index(place)] for place in (1, 2, 3))
        compare(original, wire, apa102_pi, [start, *lines, "s.show()", "s.cleanup()"], on_wire, other)

    check()


def test_adafruit_dotstar(wire):
    """Two faults of the original are left out: a new brightness spoils the bytes that start each LED, until
    the LED is set again, and an open slice reads past the last LED."""
    original = originals.adafruit_dotstar(wire, COUNT)
    color = rgb | st.tuples(level, level, level, share) | st.integers(-1, 2**24) | st.just((1, 2))

    @given(
        three,
        three,
        line("p.brightness = {}; p.fill({}); p.auto_write = {}", share, rgb, st.booleans()),
        script(
            line("p[{}] = {}", any_led | st.slices(COUNT), color),
            line("p[{}] = {}", st.slices(COUNT), st.lists(rgb.map(list), min_size=3, max_size=COUNT)),
            line("p.fill({})", color),
            line("p[{}], p[1:3]", any_led),
            "p.n, len(p), p.bpp, p.byteorder, p.brightness, repr(p)",
            "p.show()",
        ),
    )
    def check(order, other, options, lines):
        start = [f"p = lib.DotStar(11, 10, {COUNT}, auto_write=False, pixel_order=lib.{order})", options]
        compare(original, wire, adafruit_dotstar, [*start, *lines, "p.show()", "p.deinit()"], order, other)

    check()


def test_colorwheel():
    ours = runpy.run_path(REPO / "ledd/compat/standins/rainbowio.py")["colorwheel"]
    hues = [step / 4 for step in range(-8, 2100)] + list(range(300))
    assert list(map(ours, hues)) == list(map(need_module("rainbowio").colorwheel, hues))
