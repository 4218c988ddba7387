import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

import pytest

from ledd.compat import Color, NeoPixel, PixelStrip, ws
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, refusal
from tests.rig.datasheets import colors

STILL = DESK + "refresh_s = 0\n"


def run(daemon, source, *options, arguments=()):
    script = daemon.folder / "script.py"
    script.write_text(dedent(source))
    daemon.env.pop("VIRTUAL_ENV", None)
    return daemon.ledd("exec", *options, script, *arguments)


def frames(daemon):
    return [colors(transfer) for transfer in daemon.pi.bus.transfers()[1:]]


def test_an_rpi_ws281x_script_runs_and_every_show_reaches_the_wire(start):
    daemon = start(STILL)
    source = """
        import sys
        from rpi_ws281x import *
        strip = Adafruit_NeoPixel(4, 18, 800000, 10, False, 255, 0, ws.WS2811_STRIP_BRG)
        strip.begin()
        for led in range(strip.numPixels() + 1):
            strip.setPixelColor(led, Color(255, 0, 0))
            strip.show()
        print(__name__, sys.argv[1:], WS2812_STRIP)
        sys.exit(7)
    """
    result = run(daemon, source, arguments=["--clear", "-t"])
    assert (result.returncode, result.stdout) == (7, "__main__ ['--clear', '-t'] 528384\n")
    assert frames(daemon) == [[RED] * lit + [BLACK] * (4 - lit) for lit in (1, 2, 3, 4, 4)]


def test_a_neopixel_script_runs_on_a_python_without_ledd_or_blinka(start, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    daemon = start(STILL)
    source = """
        import board, neopixel
        from rainbowio import colorwheel
        with neopixel.NeoPixel(board.D18, 5, pixel_order=neopixel.RGB) as pixels:
            pixels[0:3] = [colorwheel(place) for place in (0, 85, 170)]
    """
    result = run(daemon, source, "--python", tmp_path / "bin/python")
    assert "the script has 5 pixels and desk has 4" in refusal(result, 0)
    assert frames(daemon) == [[RED, GREEN, BLUE, BLACK], [BLACK] * 4]
    assert subprocess.call([tmp_path / "bin/python", "-c", "import neopixel"]) == 1


def test_adafruits_animations_run_unmodified(start):
    daemon = start(STILL.replace("4", "12"))
    source = """
        import board, neopixel
        from adafruit_led_animation.animation.blink import Blink
        from adafruit_led_animation.animation.comet import Comet
        from adafruit_led_animation.animation.pulse import Pulse
        from adafruit_led_animation.animation.rainbow import Rainbow
        from adafruit_led_animation.animation.rainbowchase import RainbowChase
        from adafruit_led_animation.animation.sparkle import Sparkle
        from adafruit_led_animation.color import BLUE, RED
        pixels = neopixel.NeoPixel(board.D18, 12, auto_write=False)
        for animation in (
            Blink(pixels, 0.002, RED), Comet(pixels, 0.002, BLUE, tail_length=3), Pulse(pixels, 0.002, RED),
            Rainbow(pixels, 0.002, period=0.1), RainbowChase(pixels, 0.002), Sparkle(pixels, 0.002, BLUE),
        ):
            while animation.draw_count < 20:
                animation.animate()
    """
    refusal(run(daemon, source), 0)
    shown = frames(daemon)
    assert [RED] * 12 in shown
    assert (
        len({frame.index(max(frame)) for frame in shown if max(frame)[:2] == (0, 0)}) >= 10
    )  # the comet travels
    assert any(len(set(frame)) == 12 for frame in shown)


def test_pins_choose_targets_and_a_missing_choice_is_a_clear_error(start, make_pi):
    daemon = start(DESK + DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"', make_pi(buses=(0, 1)))
    source = """
        import board, neopixel
        neopixel.NeoPixel(board.D18, 4).fill(0xFF0000)
        neopixel.NeoPixel(board.D21, 4).fill((0, 0, 255))
    """
    assert "desk, shelf" in refusal(run(daemon, source))
    refusal(run(daemon, source, "--pin", "18=shelf", "--pin", "21=desk"), 0)
    assert (daemon.shown(0), daemon.shown(1)) == ([BLUE] * 4, [RED] * 4)


@pytest.fixture
def rgbw(start, monkeypatch):
    daemon = start('[strips.desk]\nchip = "sk6812-rgbw"\ncount = 2\n')
    monkeypatch.setenv("LEDD_SOCKET", str(daemon.socket))
    return lambda: daemon.shown(order="grbw")


def test_pixelstrip_scales_then_applies_its_gamma(rgbw):
    strip = PixelStrip(2, 18, brightness=127, strip_type=ws.SK6812_STRIP_RGBW)
    strip.begin()
    strip[:] = Color(255, 100, 2, 50)
    strip.setPixelColorRGB(1, 10, 20, 30)
    strip.show()
    assert rgbw() == [(127, 50, 1, 25), (5, 10, 15, 0)]
    strip.setGamma([255 - level for level in range(256)])
    strip.show()
    assert rgbw()[1] == (250, 245, 240, 255)
    assert strip.getPixels() == strip[0:2] == [0x32FF6402, 0x000A141E]
    assert (strip.getPixelColorRGBW(0).w, strip.getPixelColorRGB(1).g, len(strip), strip.getBrightness()) == (
        50,
        20,
        2,
        127,
    )


def test_neopixel_writes_at_once_sends_grey_to_white_and_keeps_what_was_set(rgbw):
    pixels = NeoPixel(18, 2, pixel_order="GRBW")
    pixels[0], pixels[-1] = (90, 90, 90), (10, 20, 30, 41)
    pixels.brightness = 0.5
    assert rgbw() == [(0, 0, 0, 45), (5, 10, 15, 20)]
    assert pixels[1] == (10, 20, 30, 41)
    assert list(pixels) == [[0, 0, 0, 90], [10, 20, 30, 41]]
    with pytest.raises(IndexError):
        pixels[2] = 0
    with pytest.raises(ValueError, match="range"):
        pixels[0] = (256, 0, 0)


def test_show_waits_for_a_daemon_that_restarts(daemon, monkeypatch):
    monkeypatch.setenv("LEDD_SOCKET", str(daemon.socket))
    pixels = NeoPixel(18, 4)
    daemon.stop()
    with ThreadPoolExecutor() as thread:
        filling = thread.submit(pixels.fill, RED)
        daemon.start()
        filling.result()
    assert daemon.shown() == [RED] * 4
