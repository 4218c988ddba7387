import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

import pytest

from ledd.compat import Color, NeoPixel, PixelStrip, ws
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, refusal
from tests.rig.datasheets import colors
from tests.rig.tools import need_module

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
    assert frames(daemon) == [
        [RED, GREEN, BLUE, BLACK],
        [BLACK] * 4,
        [BLACK] * 4,
    ]  # the original blanks twice too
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
def with_default(start, make_pi, monkeypatch):
    """Two strips and some zones, one of which is the default. It returns a daemon that scripts here find."""

    def make(name):
        config = f'default_target = "{name}"\n' + DESK + DESK.replace("desk", "shelf")
        config += 'device = "/dev/spidev1.0"\n' + zone("right", 2, 2)
        config += zone("sign", 0, 4, 'matrix = { width = 2, height = 2, corner = "bottom-right" }')
        config += '[zones.wall]\nspans = [{ strip = "desk", start = 3 }, { strip = "shelf", count = 3 }]\n'
        daemon = start(config + "matrix = { width = 2, height = 2 }", make_pi(buses=(0, 1)))
        monkeypatch.setenv("LEDD_SOCKET", str(daemon.socket))
        return daemon

    return make


@pytest.mark.parametrize(
    ("default", "desk", "shelf"),
    [
        pytest.param("shelf", [BLACK] * 4, [RED, BLUE, BLACK, BLACK], id="a strip"),
        pytest.param("right", [BLACK, BLACK, RED, BLUE], [BLACK] * 4, id="a zone"),
        pytest.param("sign", [RED, BLUE, BLACK, BLACK], [BLACK] * 4, id="a matrix"),
        pytest.param("wall", [BLACK] * 3 + [RED], [BLUE] + [BLACK] * 3, id="a matrix on two strips"),
    ],
)
def test_a_script_takes_the_default_target_or_the_strip_under_a_matrix(with_default, default, desk, shelf):
    daemon = with_default(default)
    NeoPixel(18, 2)[:] = [RED, BLUE]
    assert daemon.shown(0) == desk
    assert daemon.shown(1) == shelf


def test_a_library_that_names_its_bus_gets_that_strip_and_not_the_default(with_default):
    daemon = with_default("right")
    refusal(run(daemon, RED_THEN_BLUE["pi5neo"].replace("0.0", "1.0")), 0)
    assert daemon.shown(1) == [RED, BLUE, BLACK, BLACK]


def test_a_matrix_that_is_named_as_the_target_is_drawn_on_by_rows(with_default):
    daemon = with_default("shelf")
    refusal(run(daemon, RED_THEN_BLUE["board"], "--target", "sign"), 0)
    assert daemon.shown(0) == [BLACK, BLACK, BLUE, RED]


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


@pytest.fixture(scope="module")
def bare_python(tmp_path_factory):
    """The options for a Python that has no package at all."""
    folder = tmp_path_factory.mktemp("bare")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    return "--python", folder / "bin/python"


RED_THEN_BLUE = {
    "c layer": """
        import _rpi_ws281x as ws
        leds = ws.new_ws2811_t()
        channel = ws.ws2811_channel_get(leds, 0)
        ws.ws2811_channel_t_count_set(channel, 2)
        ws.ws2811_channel_t_gpionum_set(channel, 18)
        ws.ws2811_channel_t_brightness_set(channel, 255)
        ws.ws2811_t_freq_set(leds, ws.WS2811_TARGET_FREQ)
        assert ws.ws2811_init(leds) == ws.WS2811_SUCCESS
        ws.ws2811_led_set(channel, 0, 0xFF0000)
        ws.ws2811_led_set(channel, 1, 0xFF)
        assert ws.ws2811_render(leds) == ws.WS2811_SUCCESS
        ws.ws2811_fini(leds)
        ws.delete_ws2811_t(leds)
        ws.ws2811_led_set(None, 0, 0), ws.ws2811_render(None)
    """,
    "star import, subclass and _channel": """
        index = Any = Sequence = Output = sys = "mine"
        from digitalio import *
        from rpi_ws281x import *
        from rpi_ws281x import __version__
        from rpi_ws281x.rpi_ws281x import PixelStrip
        assert index == Any == Sequence == Output == sys == "mine"
        class Lamp(PixelStrip):
            def __init__(self):
                super().__init__(2, 18)
                self._colors = self._output = self._brightness = self._gamma = "mine"
        lamp = Lamp()
        lamp.begin()
        lamp.setPixelColor(0, Color(255, 0, 0))
        ws.ws2811_led_set(lamp._channel, 1, 255)
        lamp.show()
    """,
    "_led_data": """
        from rpi_ws281x import Adafruit_NeoPixel
        strip = Adafruit_NeoPixel(2, 18)
        strip.begin()
        strip._led_data[0] = 0xFF0000
        strip._led_data[1:] = [0xFF]
        strip.show()
    """,
    "the old neopixel": """
        from neopixel import *
        strip = Adafruit_NeoPixel(2, 18, strip_type=ws.WS2811_STRIP_GRB)
        strip.begin()
        strip.getPixels()[:] = [Color(255, 0, 0), Color(0, 0, 255)]
        strip.show()
    """,
    "blinkt": """
        from blinkt import *
        import blinkt
        del blinkt.pixels[2:]
        set_clear_on_exit(False)
        set_pixel(0, 255, 0, 0, 1)
        blinkt.pixels = [pixels[0], [0, 0, 255, 31]]
        show()
    """,
    "apa102_pi": """
        from apa102_pi.driver import apa102
        strip = apa102.APA102(num_led=2, global_brightness=31)
        strip.set_pixel_rgb(0, 0xFF0000)
        strip.set_pixel(1, 0, 0, 255)
        strip.show()
    """,
    "adafruit_dotstar": """
        import adafruit_dotstar, board
        adafruit_dotstar.DotStar(board.SCK, board.MOSI, 2)[:] = [0xFF0000, (0, 0, 255, 1.0)]
    """,
    "board": """
        from board import *
        from neopixel import *
        assert {D18: 1}[board.D18]
        NeoPixel(D18, 2)[:] = [0xFF0000, 0xFF]
    """,
    "neopixel_spi": """
        import board, neopixel_spi
        neopixel_spi.NeoPixel_SPI(board.SPI(), 2, pixel_order=neopixel_spi.GRB)[:] = [0xFF0000, 0xFF]
    """,
    "neopixel_spi on busio": """
        import board, busio, neopixel_spi
        with busio.SPI(board.SCK, MOSI=board.MOSI) as spi:
            neopixel_spi.NeoPixel_SPI(spi, 2)[:] = [0xFF0000, 0xFF]
    """,
    "pi5neo": """
        from pi5neo import Pi5Neo
        neo = Pi5Neo("/dev/spidev0.0", 2, 800)
        neo.fill_strip(255, 0, 0)
        neo.set_led_color(1, 0, 0, 255)
        neo.update_strip()
    """,
    "rpi5_ws2812": """
        from rpi5_ws2812.ws2812 import Color, WS2812SpiDriver
        strip = WS2812SpiDriver(spi_bus=0, spi_device=0, led_count=2).get_strip()
        strip.set_all_pixels(Color(255, 0, 0))
        strip.set_pixel_color(1, Color(0, 0, 255))
        strip.show()
    """,
    "neopixel_write": """
        import board, digitalio, neopixel_write
        pin = digitalio.DigitalInOut(board.D18)
        pin.direction = digitalio.Direction.OUTPUT
        neopixel_write.neopixel_write(pin, bytearray([0, 255, 0, 0, 0, 255]))
    """,
    "pi 5 module": """
        import board
        from adafruit_raspberry_pi5_neopixel_write import neopixel_write
        neopixel_write(board.D13, bytearray([0, 255, 0, 0, 0, 255]))
    """,
}


@pytest.mark.parametrize("name", RED_THEN_BLUE)
def test_a_script_draws_without_its_library_installed(daemon, bare_python, name):
    assert refusal(run(daemon, RED_THEN_BLUE[name], *bare_python), 0) == ""
    assert daemon.shown() == [RED, BLUE, BLACK, BLACK]


def test_a_wrapper_that_lies_beside_the_script_draws_through_the_c_layer(daemon, bare_python):
    shutil.copy(need_module("rpi_ws281x.rpi_ws281x").__file__, daemon.folder / "neopixel.py")
    source = """
        from neopixel import *
        assert "atexit" in dir()
        strip = Adafruit_NeoPixel(4, 18)
        strip.begin()
        strip[:] = Color(0, 255, 0)
        strip.show()
    """
    assert refusal(run(daemon, source, *bare_python), 0) == ""
    assert daemon.shown() == [GREEN] * 4


def test_a_library_on_spi_finds_the_strip_on_its_bus(start, make_pi):
    daemon = start(DESK + DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"', make_pi(buses=(0, 1)))
    refusal(run(daemon, RED_THEN_BLUE["pi5neo"].replace("0.0", "1.0")), 0)
    assert (daemon.shown(0)[0], daemon.shown(1)[0]) == (BLACK, RED)
    refusal(run(daemon, RED_THEN_BLUE["neopixel_spi"]), 0)
    assert daemon.shown(0)[0] == RED
    refusal(run(daemon, RED_THEN_BLUE["apa102_pi"].replace("=2", "=2, spi_bus=1").replace("FF00", "00FF")), 0)
    assert daemon.shown(1)[0] == GREEN


def test_blinkt_starts_dim_and_goes_dark_at_its_exit(start):
    daemon = start(STILL.replace("4", "8"))
    refusal(run(daemon, "import blinkt; blinkt.set_all(31, 0, 62); blinkt.show()"), 0)
    assert frames(daemon) == [[(7, 0, 14)] * 8, [BLACK] * 8]


def test_the_installed_colour_schemes_of_apa102_pi_draw_on_an_apa102(start):
    need_module("apa102_pi")
    daemon = start(STILL.replace("sk6812", "apa102"))
    source = """
        from apa102_pi.colorschemes import colorschemes
        colorschemes.RoundAndRound(4, num_steps_per_cycle=1, num_cycles=1, global_brightness=31).start()
    """
    assert refusal(run(daemon, source), 0) == ""
    leds = bytes.fromhex("ff000010 ff0000ff ff000000 ff0000ff")  # 5% is 2 of 31
    assert any(leds in transfer.data for transfer in daemon.pi.bus.transfers())


def test_a_new_brightness_dims_the_dotstars_that_are_lit(daemon):
    source = "import adafruit_dotstar as d; p = d.DotStar(11, 10, 4); p.fill(200); p.brightness = 0.5"
    refusal(run(daemon, source), 0)
    assert daemon.shown() == [(0, 0, 100)] * 4


def test_the_old_neopixels_own_order_is_rgb(daemon):
    source = "import neopixel; s = neopixel.Adafruit_NeoPixel(4, 18); s.begin(); s[:] = 0xFF00; s.show()"
    refusal(run(daemon, source, "--script-order"), 0)
    assert daemon.shown() == [RED] * 4


def test_two_pins_do_not_overwrite_each_other(start):
    daemon = start(DESK + zone("left", 0, 2) + zone("right", 2, 2))
    source = """
        import neopixel
        one, two = neopixel.NeoPixel(18, 2), neopixel.NeoPixel(21, 2)
        one.fill(0xFF0000), two.fill(0xFF)
    """
    assert "pins 18 and 21 would both draw on desk" in refusal(run(daemon, source))
    refusal(run(daemon, source, "--pin", "18=left", "--pin", "21=right"), 0)
    assert daemon.shown() == [RED, RED, BLUE, BLUE]


@pytest.mark.parametrize("more", ["", "invert = true"])
def test_a_script_that_inverts_is_told_of_the_config_key_if_it_is_missing(start, more):
    source = "import rpi_ws281x; rpi_ws281x.PixelStrip(4, 18, invert=True).begin()"
    assert ("set invert = true" in refusal(run(start(DESK + more), source), 0)) == (not more)


def test_a_script_that_swaps_colours_by_hand_can_keep_its_order(daemon):
    source = "import neopixel; neopixel.NeoPixel(18, 4, pixel_order='RGB').fill((0, 255, 0))"
    refusal(run(daemon, source, "--script-order"), 0)
    assert daemon.shown() == [RED] * 4


@pytest.mark.parametrize(
    "words", [["-m", "blink"], [sys.executable, "-u", "blink.py"], ["python3", "-m", "blink"]]
)
def test_exec_takes_a_module_a_python_and_a_priority(daemon, words):
    source = "import sys, neopixel; neopixel.NeoPixel(18, 4).fill(255); print(sys.argv[1:])"
    (daemon.folder / "blink.py").write_text(source)
    daemon.env |= {"PATH": str(Path(sys.executable).parent), "VIRTUAL_ENV": ""}
    result = daemon.ledd("exec", "--priority", 7, *words, "-m", "--pin", cwd=daemon.folder)
    assert (result.stdout, daemon.shown()) == ("['-m', '--pin']\n", [BLUE] * 4)
    assert daemon.client.status()["targets"]["desk"]["holder"]["priority"] == 7


@pytest.mark.parametrize(
    "words", [["s.py"], ["-m", "s"], ["python3", "s.py"], [sys.executable, "-u", "s.py"]]
)
def test_the_python_option_wins_however_the_script_is_named(daemon, bare_python, words):
    (daemon.folder / "s.py").write_text("import sys; print(sys.executable)")
    result = daemon.ledd("exec", *bare_python, *words, cwd=daemon.folder)
    assert result.stdout == f"{bare_python[1]}\n"


def test_the_python_option_reaches_the_python_of_a_shell_script(daemon, bare_python):
    (daemon.folder / "run.sh").write_text("python3 -c 'import sys; print(sys.executable)'")
    result = daemon.ledd("exec", *bare_python, "run.sh", cwd=daemon.folder)
    assert result.stdout == f"{bare_python[1]}3\n"


@pytest.mark.parametrize("options", [["-I"], ["-uE"], ["-u", "-S"]])
def test_a_python_option_that_would_shut_the_stand_ins_out_is_refused(daemon, options):
    (daemon.folder / "s.py").write_text("")
    result = daemon.ledd("exec", sys.executable, *options, "s.py", cwd=daemon.folder)
    assert f"leave out -{options[-1][-1]}" in refusal(result, 2)
    refusal(daemon.ledd("exec", sys.executable, "s.py", *options, cwd=daemon.folder), 0)


def test_a_missing_package_or_script_names_the_fix(daemon):
    result = run(daemon, "import not_installed")
    assert result.returncode == 1
    assert "does not have not_installed. If another Python has it" in result.stderr
    assert "--python" in result.stderr.splitlines()[-1]
    assert "there is no file 'gone.py'" in refusal(daemon.ledd("exec", "gone.py"), 2)
    assert "needs no root" in refusal(daemon.ledd("exec", "sudo", "python3", "a.py"), 2)


@pytest.mark.parametrize("ending", ["sys.exit()", "running.clear()"])
def test_two_threads_draw_and_a_signal_handlers_wipe_is_the_last_frame(start, ending):
    daemon = start(STILL.replace("4", "300"))
    source = f"""
        import signal, sys, threading
        from rpi_ws281x import PixelStrip
        strip, running = PixelStrip(300, 18), [True]
        strip.begin()
        strip[:] = 0xFF0000
        def draw():
            while running:
                strip.show()
        def wipe(*_):
            strip[:] = 0
            strip.show()
            {ending}
        signal.signal(signal.SIGALRM, wipe)
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        threading.Thread(target=draw, daemon=True).start()
        draw()
    """
    assert refusal(run(daemon, source), 0) == ""
    shown = frames(daemon)
    assert (shown[0], shown[-1]) == ([RED] * 300, [BLACK] * 300)


def test_raw_bytes_reach_a_white_strip_one_for_each_led_also_through_a_shell_script(start):
    daemon = start(DESK.replace("4", "3") + 'order = "w"')
    (daemon.folder / "raw.py").write_text(RED_THEN_BLUE["neopixel_write"].replace("\n        ", "\n"))
    (daemon.folder / "run.sh").write_text(f"{sys.executable} raw.py")
    assert "has 6 pixels and desk has 3" in refusal(daemon.ledd("exec", "run.sh", cwd=daemon.folder), 0)
    assert daemon.shown(order="rgb") == [GREEN]
