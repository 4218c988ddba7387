"""Draw docs/colours.png: the light that the one measured strip would give for ledd's wire bytes."""

import numpy as np
import webcolors
from PIL import Image, ImageDraw

from ledd.picture.dimmers import Dimmer
from ledd.values.temperature import chromaticity
from scripts.pictures import FONT, INK, PAGE
from tests.rig.canvas import Canvas, strip
from tests.rig.dies import MEASURED, colour

NAMES = ("white", "2700K", "4000K", "orange", "gold", "pink", "salmon", "violet", "skyblue", "turquoise")
STEPS = [step / 10 for step in range(1, 11)]
SCREEN = 'colors = "screen"\n'
CALIBRATED = f"{SCREEN}screen_white = {MEASURED.screen_white}\n"
LEFT, PITCH, HEIGHT = 230, 72, 34


def swatch(xyz, brightness=1.0):
    """Return the nearest colour that a screen has, with its brightest channel at this share of full light."""
    rgb = colour.XYZ_to_sRGB(np.asarray(xyz), apply_cctf_encoding=False).clip(0)
    return tuple(np.rint(255 * colour.cctf_encoding(brightness * rgb / rgb.max())).astype(int).tolist())


def asked(name):
    if name.endswith("K"):
        return swatch(colour.xy_to_XYZ(chromaticity(int(name[:-1]))))
    return tuple(webcolors.name_to_rgb(name))


def wire(more, color, brightness=1.0, count=1):
    canvas = Canvas(strip(count, more))
    canvas.fill(color)
    canvas.picture.dim({"desk": Dimmer(brightness)}, 0, 0)
    return np.mean(canvas.wire(), axis=0)


def slider(dimming):
    reds = [
        wire(f'{CALIBRATED}max_ma = 2000\ndimming = "{dimming}"', "white", step, 144)[0] for step in STEPS
    ]
    return [swatch(MEASURED.light(MEASURED.screen_white), red / reds[-1]) for red in reds]


def sheet():
    def light(more):
        return [swatch(MEASURED.light(wire(more, name))) for name in NAMES]

    rows = [
        ("", NAMES),
        ("asked for", [asked(name) for name in NAMES]),
        ('colors = "raw"', light("")),
        ('colors = "screen"', light(SCREEN)),
        ("after ledd calibrate", light(CALIBRATED)),
        ("144 LEDs, max_ma = 2000", [f"{step:.0%}" for step in STEPS]),
        ('dimming = "linear"', slider("linear")),
        ('dimming = "even"', slider("even")),
    ]
    image = Image.new("RGB", (LEFT + PITCH * len(NAMES) + 10, HEIGHT * len(rows) + 12), PAGE)
    draw = ImageDraw.Draw(image)
    for row, (label, cells) in enumerate(rows):
        top = 4 + row * HEIGHT
        draw.text((12, top + HEIGHT // 2), label, INK, FONT, "lm")
        for column, cell in enumerate(cells):
            left = LEFT + column * PITCH
            if isinstance(cell, str):
                draw.text((left + PITCH // 2, top + HEIGHT // 2), cell, INK, FONT, "mm")
            else:
                draw.rectangle((left + 1, top + 1, left + PITCH - 2, top + HEIGHT - 2), cell)
    return image


if __name__ == "__main__":
    sheet().save("docs/colours.png", optimize=True)
