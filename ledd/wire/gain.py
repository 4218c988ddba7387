"""The set-up write of chips with a current gain and a choice of PWM rates, such as the Anapex AP6112."""

import math

import numpy as np

from ledd.wire.encoder import Encoder
from ledd.wire.plan import Plan
from ledd.wire.words import WordFormat

PWM_RATES_HZ = (1250, 2500, 5000, 10_000)
MARK_US, PAUSE_US = 20, 250


def setup_write(plan: Plan, chips: int, gain: tuple[int, int, int], pwm_hz: int) -> bytes:
    """Return a reset, a long high mark, a pause, one word for each chip, and a reset."""
    red, green, blue = gain
    word = np.array([[PWM_RATES_HZ.index(pwm_hz) << 6 | green, red, blue, 0]], np.uint8)
    frame = Encoder(plan, WordFormat.uniform("rgb", chips)).to_bytes(word.repeat(chips, axis=0))
    clock_hz = max(plan.clocks_hz)
    mark = "1" * round(MARK_US * 1e-6 * clock_hz) + "0" * math.ceil(PAUSE_US * 1e-6 * clock_hz + 1)
    size = -(-len(mark) // 8)
    return frame[: plan.gap_bytes] + int(mark, 2).to_bytes(size) + frame[plan.gap_bytes :]
