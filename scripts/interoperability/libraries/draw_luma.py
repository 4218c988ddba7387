"""Draw each line of JSON pixels, row by row, on luma's 8 by 8 matrix of WS2812s."""

import json
import sys

from luma.core.render import canvas
from luma.led_matrix.device import ws2812

device = ws2812(width=8, height=8)
for line in sys.stdin:
    contrast, pixels = json.loads(line)
    device.contrast(contrast)
    with canvas(device) as draw:
        for at, color in enumerate(pixels):
            draw.point((at % 8, at // 8), fill=tuple(color))
