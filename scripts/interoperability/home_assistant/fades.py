"""Checks of transitions, on every frame that they send."""

import math
import time
from itertools import pairwise

from scripts.interoperability.home_assistant.house import ORANGE
from tests.rig.daemon import BLACK, BLUE, RED


def assert_smooth(frames, fade_s):
    """No level moves more than twice as fast as in an even fade over the whole range."""
    assert len(frames) > 10, frames
    for (then, before), (now, after) in pairwise(frames):
        step = max(abs(a - b) for a, b in zip(before, after, strict=True))
        assert step <= 10 + 2 * 255 * (now - then) / fade_s, f"a jump from {before} to {after}"


def check_zone_then_strip(ha, house):
    """A zone that is fading does not jump when its strip starts to fade."""
    ha.off("desk")
    house.shows(BLACK)
    start_s = time.monotonic()
    ha.on("left", rgb_color=RED, transition=2)
    time.sleep(1.2)
    assert 50 < house.pixels()[0][0] < 255, house.pixels()
    ha.on("desk", rgb_color=BLUE, transition=2)
    house.shows(BLUE)
    assert_smooth(house.first_pixel_since(start_s), 2)
    ha.reports("desk, left", "on", rgb_color=list(BLUE))


def check_full_during_long_fade(ha, house, fade_s=1800):
    """Full brightness comes at once during a 30-minute fade to full, from dim and from off."""
    ha.on("desk", rgb_color=RED, brightness=10)
    house.shows((10, 0, 0))
    for start in ((10, 0, 0), BLACK):
        start_s = time.monotonic()
        ha.on("desk", brightness=255, transition=fade_s)
        ha.reports("desk", "on", brightness=255)
        time.sleep(0.5)
        risen = house.pixels()[0][0] - start[0]
        assert 0 <= risen <= math.ceil(255 * (time.monotonic() - start_s) / fade_s), house.pixels()
        ha.on("desk", brightness=255)
        house.shows(RED, within_s=1)
        ha.off("desk")
        house.shows(BLACK)


def check_on_during_fade_out(ha, house):
    """On during a fade-out goes on from where the light is."""
    start_s = time.monotonic()
    ha.off("desk", transition=2)
    ha.reports("desk", "off")
    time.sleep(0.8)
    ha.on("desk", transition=2)
    house.shows(ORANGE)
    frames = house.first_pixel_since(start_s)
    assert 20 < min(color[0] for _, color in frames) < 220, frames
    assert_smooth(frames, 2)
    ha.reports("desk", "on", rgb_color=list(ORANGE))


def check_reload_during_fade(ha, house):
    """A reload neither cuts a fade short nor brings on_start back."""
    start_s = time.monotonic()
    ha.on("desk", rgb_color=BLUE, transition=2)
    time.sleep(0.5)
    house.client.reload()
    house.shows(BLUE)
    assert_smooth(house.first_pixel_since(start_s), 2)
    ha.reports("desk", "on", rgb_color=list(BLUE))
