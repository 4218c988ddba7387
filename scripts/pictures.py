"""Draw the docs' pictures from the code: the gallery of effects, the palettes and the README's animation."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ledd.cli import demo_tour
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import PALETTES
from ledd.effects.pattern import Pattern
from ledd.media.text import draw, scroll

PAGE, INK = (13, 15, 19), (233, 237, 242)
FONT = ImageFont.load_default(15)
FPS = 12.5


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


if __name__ == "__main__":
    gallery().save("docs/effects.png", optimize=True)
    palettes().save("docs/palettes.png", optimize=True)
    first, *rest = (leds(rows, 14).quantize(64, dither=Image.Dither.NONE) for rows in animation())
    first.save("docs/demo.gif", save_all=True, append_images=rest, duration=1000 / FPS, loop=0)
