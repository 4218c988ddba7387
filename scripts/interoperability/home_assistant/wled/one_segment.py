"""Checks with one strip. Home Assistant then has no main light, and sends each command in two halves."""

import time

from scripts.interoperability.home_assistant import fades, lamps
from scripts.interoperability.home_assistant.house import ORANGE
from scripts.interoperability.report import becomes
from tests.rig.daemon import BLACK, BLUE, GREEN, RED

check_lone_on_during_stream = lamps.check_on_during_stream
check_lone_on_during_notification = lamps.check_on_during_notification
check_lone_off_during_stream = lamps.check_off_during_stream
check_lone_on_during_fade_out = fades.check_on_during_fade_out


def check_dimming_without_flash(ha, house):
    """Dimming never sends a frame that is brighter than its ends, whether the light was on or off."""
    ha.on("desk", rgb_color=RED, brightness=51)
    house.shows((51, 0, 0))
    start_s = time.monotonic()
    ha.on("desk", brightness=26)
    house.shows((26, 0, 0))
    assert max(color for _, color in house.first_pixel_since(start_s)) == (51, 0, 0)
    ha.on("desk", brightness=255)
    house.shows(RED)
    ha.off("desk")
    house.shows(BLACK)
    start_s = time.monotonic()
    ha.on("desk", rgb_color=BLUE, brightness=26)
    house.shows((0, 0, 26), for_s=1)
    assert {color for _, color in house.first_pixel_since(start_s)} == {BLACK, (0, 0, 26)}
    ha.reports("desk", "on", rgb_color=list(BLUE), brightness=26)


def check_color_fades(ha, house):
    """A new colour with a transition fades, whether the light was on or off."""
    for color in (BLUE, GREEN):
        start_s = time.monotonic()
        ha.on("desk", rgb_color=color, transition=1)
        house.shows(color)
        fades.assert_smooth(house.first_pixel_since(start_s), 1)
        ha.off("desk")
        house.shows(BLACK)


def check_pushed_changes(ha, house):
    """A change from elsewhere is reported within 2 s, where polling takes 10."""
    for color in (BLUE, GREEN, RED):
        house.client.light(color=color)
        ha.reports("desk", "on", within_s=2, rgb_color=list(color))
    house.client.effect("fire", "desk")
    ha.reports("desk", "on", within_s=2, effect="fire")
    house.client.light(on=False)
    ha.reports("desk", "off", within_s=2)


def check_effect(ha, house):
    """An effect, a palette and an intensity are chosen by name and by slider."""
    ha.on("desk", effect="bar", rgb_color=RED)
    ha.call("number.set_value", entity_id=ha.ids("intensity_0", "number"), value=255)
    house.shows(RED)
    ha.reports("desk", "on", effect="bar")
    ha.on("desk", effect="gradient")
    ha.select("palette_0", "ice")
    becomes(lambda: all(blue >= red for red, _, blue in house.pixels()), True)
    ha.reports("palette_0", "ice", "select")
    ha.on("desk", effect="Solid", rgb_color=GREEN)
    house.shows(GREEN)


def check_nightlight(ha, house):
    """The nightlight starts and ends a sleep timer, and follows one from elsewhere until it is dark."""
    switch = ha.ids("nightlight", "switch")
    ha.call("switch.turn_on", entity_id=switch)
    ha.reports("nightlight", "on", "switch")
    assert 3590 < house.client.status()["targets"]["desk"]["light"]["off_after"] <= 3600
    ha.call("switch.turn_off", entity_id=switch)
    ha.reports("nightlight", "off", "switch")
    house.shows(ORANGE)
    house.client.light(off_after=2)
    ha.reports("nightlight", "on", "switch")
    house.shows(BLACK)
    ha.reports("nightlight", "off", "switch")
    ha.reports("desk", "off")


def check_no_firmware(ha, _):
    """No firmware is offered, though WLED has a new release."""
    if ha.ask("version").startswith("2026.2.") or ha.find("main", "update"):  # 2026.12 makes no such entity
        ha.reports("main", "off", "update", installed_version="99.0.0", latest_version="16.0.0")


def check_restart(ha, house):
    """After a restart it is the same device, and changes are pushed again."""
    ha.on("desk", rgb_color=BLUE)
    house.shows(BLUE)
    house.stop()
    house.start()
    house.client.light(color=GREEN)
    ha.reports("desk", "on", within_s=15, rgb_color=list(GREEN))
    house.client.light(color=RED)
    ha.reports("desk", "on", within_s=2, rgb_color=list(RED))
