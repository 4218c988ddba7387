"""Draw each line of JSON pixels, row by row, on a Unicorn HAT. The gamma table goes to the named file."""

import json
import sys
from pathlib import Path

import unicornhat

Path(sys.argv[1]).write_text(json.dumps(unicornhat.LED_GAMMA))
unicornhat.set_layout(unicornhat.HAT)
for line in sys.stdin:
    brightness, pixels = json.loads(line)
    unicornhat.brightness(brightness)
    for at, color in enumerate(pixels):
        unicornhat.set_pixel(at % 8, at // 8, *color)
    unicornhat.show()
