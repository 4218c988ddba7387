"""Checks with several strips and zones. Those that WLED's integration can do are the same as over MQTT."""

from scripts.interoperability.home_assistant import fades, lamps, scenes
from scripts.interoperability.report import becomes
from tests.rig.daemon import BLACK, BLUE, GREEN, RED

check_on_start = lamps.check_on_start
check_on_during_stream = lamps.check_on_during_stream
check_on_during_notification = lamps.check_on_during_notification
check_off_during_stream = lamps.check_off_during_stream
check_overlapping_zones = lamps.check_overlapping_zones
check_relative_brightness = lamps.check_relative_brightness
check_on_from_zero = lamps.check_on_from_zero
check_zone_then_strip = fades.check_zone_then_strip
check_on_during_fade_out = fades.check_on_during_fade_out
check_reload_during_fade = fades.check_reload_during_fade
check_any_order = scenes.check_any_order
check_zone_snapshot = scenes.check_zone_snapshot
check_area = scenes.check_area


def check_full_during_long_fade(ha, house):
    """Full brightness comes at once during a fade of 65 s, the longest that python-wled 1.1 sends."""
    fades.check_full_during_long_fade(ha, house, 65)


def check_main_light(ha, house):
    """The main light dims all segments alike, and brings back just those that were on."""
    ha.on("desk", rgb_color=RED, brightness=200)
    ha.on("sign", rgb_color=BLUE, brightness=100)
    ha.reports("main", "on", brightness=200)
    ha.on("main", brightness=100)
    house.shows((100, 0, 0))
    house.shows((0, 0, 50), "panel")
    ha.off("main")
    house.shows(BLACK)
    ha.reports("main, desk, sign", "off")
    ha.on("main")
    house.shows((100, 0, 0))
    house.shows((0, 0, 50), "panel")
    house.shows((0, 0, 0, 0), "shelf")


def check_temperature(ha, house):
    """A colour temperature on an RGBW strip uses the white LED."""
    ha.on("shelf", color_temp_kelvin=2700, brightness=255)
    becomes(lambda: house.pixels("shelf")[0][3], 255)
    assert max(house.pixels("shelf")[0][:3]) < 8, house.pixels("shelf")  # a step of `cct` is 18 K
    ha.on("shelf", color_temp_kelvin=6500)
    becomes(lambda: house.pixels("shelf")[0][2] > house.pixels("shelf")[0][0], True)


def check_rgbw_snapshot(ha, house):
    """A colour on an RGBW strip is reported as one, and comes back from a snapshot."""
    ha.on("shelf", rgbw_color=(10, 20, 30, 40), brightness=255)
    house.shows((10, 20, 30, 40), "shelf")
    scenes.snapshot(ha, "shelf")
    ha.off("shelf")
    house.shows((0, 0, 0, 0), "shelf")
    scenes.restore(ha)
    house.shows((10, 20, 30, 40), "shelf")
    ha.reports("shelf", "on", color_mode="rgbw", rgbw_color=[10, 20, 30, 40])


def check_presets(ha, house):
    """A scene that is saved becomes a preset, which is reported until a light changes."""
    scenes.red_on_blue(ha, house)
    house.client.scene("save", "Früh am Tag")
    ha.on("desk", rgb_color=GREEN)
    house.shows(GREEN)
    ha.select("preset", "Früh am Tag")
    house.shows(scenes.RED_ON_BLUE)
    ha.reports("preset", "Früh am Tag", "select")
    ha.on("desk", rgb_color=GREEN)
    ha.reports("preset", "unknown", "select")


def check_playlist(ha, house):
    """A playlist is started, and is reported until a light is set."""
    ha.select("playlist", "party")
    house.shows(RED)
    ha.reports("playlist", "party", "select")
    ha.on("desk", rgb_color=GREEN)
    house.shows(GREEN)
    ha.reports("playlist", "unknown", "select")
