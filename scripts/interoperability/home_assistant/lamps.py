"""Checks that a light behaves as a lamp does."""

import time

from scripts.interoperability.home_assistant.house import ORANGE
from scripts.interoperability.report import becomes
from tests.rig.daemon import BLACK, BLUE, GREEN, RED


def check_on_start(ha, house):
    """Off and on brings back the colour of on_start."""
    ha.reports("desk", "on", rgb_color=list(ORANGE))
    ha.off("desk")
    house.shows(BLACK)
    ha.reports("desk, left, right", "off")
    ha.on("desk")
    house.shows(ORANGE)
    ha.reports("desk", "on", rgb_color=list(ORANGE))


def check_color_during_flash(ha, house):
    """A colour that is chosen during a flash stays, and is what is saved."""
    ha.on("desk", flash="short")
    becomes(lambda: house.pixels()[0] != ORANGE, True)
    ha.on("desk", rgb_color=BLUE)
    house.shows(BLUE, for_s=1.5)
    ha.reports("desk", "on", rgb_color=list(BLUE), effect="off")
    house.stop()
    ha.reports("desk", "unavailable")
    house.start()
    house.shows(BLUE, for_s=1)
    ha.reports("desk", "on", rgb_color=list(BLUE), effect="off")


def check_flash_brightness(ha, house):
    """A flash has the brightness that it is given, and leaves the light as it was."""
    ha.off("desk")
    house.shows(BLACK)
    ha.on("desk", flash="short", rgb_color=RED, brightness=64)
    seen = [color for _, color in house.record(2.5)]
    assert 58 <= max(seen)[0] <= 64, f"the peak is {max(seen)}"
    assert not any(green or blue for _, green, blue in seen), seen
    house.shows(BLACK)
    ha.reports("desk", "off")
    ha.on("desk")
    house.shows(ORANGE)


def check_on_during_stream(ha, house):
    """A light that is turned on during a stream is on when that ends."""
    ha.off("desk")
    house.shows(BLACK)
    with house.stream(GREEN):
        ha.on("desk")
        house.shows(GREEN)
    house.shows(ORANGE)
    ha.reports("desk", "on", rgb_color=list(ORANGE))


def check_on_during_notification(ha, house):
    """A light that is turned on during a notification is on when that ends."""
    ha.off("desk")
    house.shows(BLACK)
    house.client.fill("red", "desk", priority=200, timeout=1.5)
    ha.on("desk")
    house.shows(RED)
    house.shows(ORANGE)
    ha.reports("desk", "on", rgb_color=list(ORANGE))


def check_off_during_stream(ha, house):
    """Off during a stream is dark, and a later alarm still shows."""
    with house.stream(GREEN):
        ha.off("desk")
        house.shows(BLACK, for_s=1.5)
        ha.reports("desk", "off")
        house.client.fill("red", "desk", priority=200, timeout=1)
        house.shows(RED)
        house.shows(BLACK)
        ha.reports("desk", "off")


def check_overlapping_zones(ha, house):
    """A zone that shares an LED with a lit one reports off, and can be turned on."""
    ha.off("desk")
    house.shows(BLACK)
    ha.on("left", rgb_color=RED)
    house.shows([RED] * 4 + [BLACK] * 4)
    ha.reports("left", "on")
    ha.reports("right, desk", "off")
    ha.on("right")
    house.shows([RED] * 3 + [ORANGE] * 4 + [BLACK])
    ha.reports("left, right", "on")


def check_relative_brightness(ha, house):
    """A step of brightness is relative and reaches both lights, from either side."""
    ha.on("desk, sign", rgb_color=RED, brightness=102)
    ha.reports("desk, sign", "on", brightness=102)
    time.sleep(0.4)
    ha.on("desk, sign", brightness_step=51)
    for strip in ("desk", "panel"):
        house.shows((153, 0, 0), strip)
    ha.reports("desk, sign", "on", brightness=153)
    done = house.ledd("brightness", "+20%", "-t", "desk", "-t", "sign")
    assert done.returncode == 0, done.stderr
    for strip in ("desk", "panel"):
        house.shows((204, 0, 0), strip)
    ha.reports("desk, sign", "on", brightness=204)


def check_on_from_zero(ha, house):
    """A light at brightness 0 reports off, and comes on at the brightness of its config."""
    house.client.brightness(0, "shelf")
    house.client.fill("red", "shelf")
    house.shows((0, 0, 0, 0), "shelf")
    ha.reports("shelf", "off")
    ha.on("shelf")
    house.shows((153, 0, 0, 0), "shelf")
    ha.reports("shelf", "on", brightness=153)


def check_temperature(ha, house):
    """A colour temperature is mixed on RGB, and uses the white LED where there is one."""
    ha.on("desk, shelf", color_temp_kelvin=2700, brightness=255)
    house.shows((0, 0, 0, 255), "shelf")
    ha.reports("desk, shelf", "on", color_mode="color_temp", color_temp_kelvin=2700)
    red, green, blue = house.pixels()[0]
    assert red == 255 > green > blue > 0 and blue < 128, (red, green, blue)
    ha.on("desk, shelf", color_temp_kelvin=6500)
    ha.reports("desk, shelf", "on", color_mode="color_temp", color_temp_kelvin=6500)
    becomes(lambda: min(house.pixels()[0]) > 230, True)
    red, _, blue, white = house.pixels("shelf")[0]
    assert blue > red and white, house.pixels("shelf")
    ha.on("shelf", rgbw_color=(10, 20, 30, 40))
    house.shows((10, 20, 30, 40), "shelf")
    ha.reports("shelf", "on", color_mode="rgbw", rgbw_color=[10, 20, 30, 40])
