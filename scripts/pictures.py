"""Draw the docs' pictures from the code: the gallery of effects, the palettes, the page and the animation."""

import io
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledd import Client
from ledd.cli import demo_tour
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import PALETTES
from ledd.effects.pattern import Pattern
from ledd.media.text import draw, scroll

PAGE, INK = (13, 15, 19), (233, 237, 242)
FONT = ImageFont.load_default(15)
FPS = 12.5
HOUSE = """
[strips]
Lounge = { chip = "sk6812", count = 90, device = "sim", colors = "screen" }
Kitchen = { chip = "sk6812", count = 60, device = "sim", colors = "screen" }
Bedroom = { chip = "sk6812", count = 60, device = "sim", colors = "screen" }
Porch = { chip = "sk6812", count = 60, device = "sim", colors = "screen" }
[zones]
Television = { spans = [{ strip = "Lounge", start = 0, count = 40 }] }
Shelf = { spans = [{ strip = "Lounge", start = 40, count = 30 }] }
[playlists.Weekend]
scenes = ["Sunset", "Film", "Party"]
each = "10m"
"""
SCENES = {
    "Reading": {"Lounge": {"color": "3000K"}},
    "Sunset": {"Lounge": {"effect": "gradient"}},
    "Film": {"Lounge": {"effect": "ocean"}},
    "Party": {"Lounge": {"effect": "plasma"}},
    "Evening": {
        "Lounge": {"color": "#ff5a8c", "effect": "off", "brightness": 0.8},
        "Television": {"effect": "aurora", "brightness": 0.55},
        "Shelf": {"effect": "candle", "brightness": 0.7},
        "Kitchen": {"color": "2700K", "brightness": 0.9},
        "Bedroom": {"effect": "gradient", "palette": "sunset", "brightness": 0.45},
    },
}


def levels(pattern, t, width, height=1):
    return np.broadcast_to(pattern.draw(t, width * height, width), (width * height, 4))[:, :3].reshape(
        height, -1, 3
    )


def as_seen(rows):
    """An LED's level is linear, so a screen needs higher ones to look alike."""
    return (255 * (np.asarray(rows) / 255) ** 0.6).astype(np.uint8)


def leds(rows, pitch):
    cell = np.pad(np.ones((pitch - 1, pitch - 1, 1), np.uint8), ((0, 1), (0, 1), (0, 0)))
    return Image.fromarray(np.kron(np.maximum(as_seen(rows), 24), cell))


def gallery():
    sheet = Image.new("RGB", (3 * 300 + 12, -(-len(EFFECTS) // 3) * 130 + 10), PAGE)
    for number, name in enumerate(EFFECTS):
        left, top, pattern = 12 + number % 3 * 300, 8 + number // 3 * 130, Pattern(effect=name)
        times = np.linspace(0, 60 if name in ("sunrise", "sunset", "colorloop") else 6, 96)
        ImageDraw.Draw(sheet).text((left, top), name, INK, FONT)
        film = as_seen([levels(pattern, t, 60)[0] for t in times])
        sheet.paste(Image.fromarray(film.repeat(3, axis=1)), (left, top + 22))
        sheet.paste(leds(levels(pattern, times[64], 16, 16), 6), (left + 186, top + 22))
    return sheet


def palettes():
    sheet = Image.new("RGB", (3 * 300 + 12, -(-len(PALETTES) // 3) * 32 + 12), PAGE)
    for number, name in enumerate(PALETTES):
        left, top = 12 + number % 3 * 300, 12 + number // 3 * 32
        ImageDraw.Draw(sheet).text((left, top), name, INK, FONT)
        row = levels(Pattern(effect="gradient", palette=name), 0, 200)
        sheet.paste(Image.fromarray(as_seen(row.repeat(20, axis=0))), (left + 82, top))
    return sheet


def animation():
    width, height = demo_tour.WIDTH, demo_tour.HEIGHT
    text = list(scroll(draw(demo_tour.TEXT, height)[0], width, demo_tour.TEXT_COLOR, 1))
    for name in demo_tour.EFFECTS[:5]:
        yield from (levels(Pattern(effect=name), frame / FPS, width, height) for frame in range(int(2 * FPS)))
    yield from (np.frombuffer(frame.data, np.uint8).reshape(height, width, 3) for frame in text[::2])


@contextmanager
def household():
    """Run a daemon with simulated lights and some scenes, and yield its page's address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="ledd-") as folder:
        config, path = Path(folder, "ledd.toml"), f"{folder}/ledd.sock"
        config.write_text(
            f'socket = "{path}"\nstate_file = "{folder}/state.json"\nweb.listen = {port}{HOUSE}'
        )
        command = [sys.executable, "-m", "ledd", "run", "--config", config]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as daemon:
            try:
                if not any("listening on" in line for line in daemon.stderr):
                    sys.exit("error: the daemon for the page's picture did not start")
                with Client(path) as client:
                    for scene, lights in SCENES.items():
                        for target, look in lights.items():
                            client.light(target, on=True, **look)
                        client.scene("save", scene)
                yield f"http://127.0.0.1:{port}/"
            finally:
                daemon.terminate()


def screenshot(browser, url, width, theme, light=None):
    tab = browser.new_page(viewport={"width": width, "height": 780}, color_scheme=theme)
    tab.goto(url)
    if light:
        tab.locator(f"[data-name={light}] .name").click()
    tab.mouse.move(0, 0)
    tab.wait_for_timeout(1500)  # for the tints to settle
    return Image.open(io.BytesIO(tab.screenshot()))


def page():
    from playwright.sync_api import sync_playwright

    with household() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-quic"]
        )
        shots = [
            screenshot(browser, url, 1160, "dark", "Television"),
            screenshot(browser, url, 390, "light", "Lounge"),
        ]
    sheet, left = Image.new("RGB", (sum(shot.width + 20 for shot in shots) + 20, 820), (58, 60, 72)), 20
    for shot in shots:
        corners = Image.new("L", (4 * shot.width, 4 * shot.height))
        ImageDraw.Draw(corners).rounded_rectangle((0, 0, *corners.size), 80, 255)
        sheet.paste(shot, (left, 20), corners.reduce(4))
        left += shot.width + 20
    return sheet


if __name__ == "__main__":
    gallery().save("docs/effects.png", optimize=True)
    palettes().save("docs/palettes.png", optimize=True)
    page().save("docs/page.png", optimize=True)
    first, *rest = (leds(rows, 14).quantize(64, dither=Image.Dither.NONE) for rows in animation())
    first.save("docs/demo.gif", save_all=True, append_images=rest, duration=1000 / FPS, loop=0)
