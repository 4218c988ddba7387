"""Checks of Home Assistant's scenes and areas, and of ledd's scenes as entities."""

import colorsys
from itertools import pairwise

from scripts.interoperability.home_assistant.house import LIGHTS
from scripts.interoperability.report import becomes
from tests.rig.daemon import BLACK, BLUE, GREEN, RED

RED_ON_BLUE = [RED] * 4 + [BLUE] * 4


def snapshot(ha, names):
    ha.call("scene.create", scene_id="before", snapshot_entities=ha.ids(names))


def restore(ha):
    ha.call("scene.turn_on", entity_id="scene.before")


def turns_per_s(house):
    """How fast the first LED goes round the colour wheel."""
    frames = house.record(1.5)
    hues = [colorsys.rgb_to_hsv(*color)[0] for _, color in frames]
    return sum((b - a + 0.5) % 1 - 0.5 for a, b in pairwise(hues)) / (frames[-1][0] - frames[0][0])


def check_rainbow_snapshot(ha, house):
    """A snapshot of a rainbow comes back in all its colours and at its speed."""
    house.client.effect("rainbow", "desk", speed=3)
    ha.reports("desk, left, right", "on", effect="rainbow")
    speed = turns_per_s(house)
    for names in ("desk", "left, desk, right"):
        snapshot(ha, names)
        ha.on("desk", rgb_color=GREEN)
        house.shows(GREEN)
        ha.reports(names, "on", effect="off")
        restore(ha)
        ha.reports(names, "on", effect="rainbow")
        assert abs((found := turns_per_s(house)) / speed - 1) < 0.15, f"{found} turns a second, not {speed}"
        pixels = house.pixels()
        assert len(set(pixels)) == len(pixels), pixels
        assert all(max(channel) > 200 for channel in zip(*pixels, strict=True)), pixels


def check_any_order(ha, house):
    """A red zone on a blue strip is the same whichever command comes first."""
    commands = [("left", RED), ("desk", BLUE)]
    for order in (commands, commands[::-1]):
        ha.off("desk")
        house.shows(BLACK)
        for name, color in order:
            ha.on(name, rgb_color=color)
        house.shows(RED_ON_BLUE)
        ha.reports("left", "on", rgb_color=list(RED))
        ha.reports("desk", "on", rgb_color=list(BLUE))


def red_on_blue(ha, house):
    ha.on("desk", rgb_color=BLUE)
    house.shows(BLUE)
    ha.on("left", rgb_color=RED)
    house.shows(RED_ON_BLUE)
    ha.reports("left", "on", rgb_color=list(RED))


def check_zone_snapshot(ha, house):
    """A snapshot of a red zone on a blue strip comes back, in either order."""
    red_on_blue(ha, house)
    for names in ("left, desk", "desk, left"):
        snapshot(ha, names)
        ha.on("desk", rgb_color=GREEN, brightness=51)
        house.shows((0, 51, 0))
        ha.reports(names, "on", rgb_color=list(GREEN))
        restore(ha)
        house.shows(RED_ON_BLUE)
        ha.reports("left", "on", rgb_color=list(RED), brightness=255)
        ha.reports("desk", "on", rgb_color=list(BLUE), brightness=255)


def check_area(ha, house):
    """An area that sets a strip and its zones to 4% gives 4%."""
    names = "desk, left, right"
    area = ha.ask("area", "Study", ha.ids(names))
    ha.call("light.turn_on", area_id=area, rgb_color=RED, brightness_pct=4)
    house.shows((10, 0, 0))
    ha.reports(names, "on", brightness=10)
    ha.call("light.turn_off", area_id=area)
    house.shows(BLACK)
    ha.reports(names, "off")
    ha.on("left, right, desk", brightness=1)
    house.shows((1, 0, 0))
    ha.reports(names, "on", brightness=1)


def check_own_scenes(ha, house):
    """A name in "Save scene as" makes a scene entity, which applies the scene and goes with it."""
    name = "Früh am Tag"
    red_on_blue(ha, house)
    ha.call("text.set_value", entity_id=ha.ids("Save scene as", "text"), value=name)
    becomes(lambda: house.client.scene("list"), [name])
    ha.on(LIGHTS, rgb_color=GREEN)
    house.shows(GREEN)
    house.shows(GREEN, "panel")
    ha.call("scene.turn_on", entity_id=ha.ids(name, "scene"))
    house.shows(RED_ON_BLUE)
    house.shows(BLACK, "panel")
    ha.reports("left", "on", rgb_color=list(RED))
    ha.reports("shelf, sign", "off")
    house.client.scene("delete", name)
    becomes(lambda: ha.ask("entity", "scene", name), None)


def check_playlist(ha, house):
    """A playlist's switch starts it, a button steps it, and setting a light turns the switch off."""
    switch = ha.ids("Playlist party", "switch")
    ha.call("switch.turn_on", entity_id=switch)
    house.shows(RED)
    ha.reports("Playlist party", "on", domain="switch")
    ha.call("button.press", entity_id=ha.ids("Next in playlist", "button"))
    house.shows(BLUE)
    ha.on("desk", rgb_color=GREEN)
    ha.reports("Playlist party", "off", domain="switch")


def check_next_scene(ha, house):
    """The button "Next scene" goes round ledd's scenes."""
    for color in ("red", "blue"):
        house.client.fill(color, "desk")
        house.client.scene("save", color)
    # A new entity is unavailable until the broker has sent it "online", and a press is dropped meanwhile.
    ha.reports("Next scene", "unknown", "button")
    for color in (RED, BLUE, RED):
        ha.call("button.press", entity_id=ha.ids("Next scene", "button"))
        house.shows(color)
