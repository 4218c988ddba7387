"""What the demo shows on its matrix: a line of text, and then some effects in turn."""

import time
from itertools import cycle
from threading import Event

from ledd.client import Client
from ledd.media.text import draw, scroll

WIDTH, HEIGHT = 32, 8
TEXT, TEXT_COLOR, TEXT_SPEED = "ledd ♥ 21°C", bytes([255, 150, 30]), 1.5
EFFECTS = ("plasma", "fire", "aurora", "rain", "ripple", "lava", "meteor", "ocean")
EFFECT_S = 4
PRIORITY = 50


def tour(socket: str, target: str, stop: Event) -> None:
    """Run beneath the default priority, so that a colour chosen on the page covers it."""
    with Client(socket) as client:
        for effect in cycle((None, *EFFECTS)):
            if effect:
                client.effect(effect, target, priority=PRIORITY, fade=0.7, source="demo client")
                if stop.wait(EFFECT_S):
                    return
                continue
            for data, seconds in scroll(draw(TEXT, HEIGHT)[0], WIDTH, TEXT_COLOR, TEXT_SPEED):
                client.frame(data, target, priority=PRIORITY, source="demo client")
                if stop.wait(-time.monotonic() % seconds):
                    return
