"""The rates are those of the config.txt documentation."""

import pytest

from ledd.host.config_txt import read_settings
from ledd.host.core_clock import CoreClock, judge_core_clock
from ledd.wire.boards import BOARDS

PI4, PI3 = ("core_freq=500", "core_freq_min=500"), ("core_freq=250",)
DEPENDS = " That depends on a filter in config.txt that ledd cannot judge."


def falls(top, idle):
    return f"the core clock falls from {top} to {idle} MHz at idle."


@pytest.mark.parametrize(
    ("board", "text", "clock"),
    [
        ("pi5", "", None),
        ("pi4", "", CoreClock(500, 200, falls(500, 200), PI4)),
        ("pi4", "core_freq_min=500", CoreClock(500, 500, None, PI4[:1])),
        ("pi4", "gpu_freq=400 gpu_freq_min=400", CoreClock(400, 400, None, PI4)),
        (
            "pi4",
            "gpu_freq=400 core_freq=300 gpu_freq_min=400 core_freq_min=250",
            CoreClock(300, 250, falls(300, 250), PI4),
        ),
        ("pi4", "core_freq=150", CoreClock(150, 150, None, PI4)),
        ("pi4", "core_freq_fixed=1", CoreClock(500, 200, None, PI4)),
        ("pi4", "force_turbo=1", CoreClock(500, 200, None, PI4, forced_turbo=True)),
        (
            "pi4",
            "hdmi_enable_4kp60=1",
            CoreClock(550, 200, falls(550, 200), ("core_freq=550", "core_freq_min=550")),
        ),
        ("pi3", "hdmi_enable_4kp60=1", CoreClock(400, 250, falls(400, 250), PI3)),
        ("pi3", "enable_uart=1", CoreClock(400, 250, falls(400, 250), PI3, certain=False)),
        (
            "pi3",
            "[gpio4=1] core_freq_min=400",
            CoreClock(400, 250, falls(400, 250) + DEPENDS, (*PI3, "core_freq_min=250"), False),
        ),
        ("pi3", "core_freq=250", CoreClock(250, 250, None, PI3)),
        (
            "pi3",
            "core_freq=300 core_freq_min=400",
            CoreClock(
                300,
                250,
                "the core clock's least rate (400 MHz) is set above its highest (300 MHz).",
                (*PI3, "core_freq_min=250"),
            ),
        ),
        (
            "pi4",
            "[gpio4=1] core_freq_min=500",
            CoreClock(500, 200, falls(500, 200) + DEPENDS, PI4, certain=False),
        ),
        (
            "pi4",
            "core_freq_min=500 [gpio4=1] core_freq_min=300",
            CoreClock(500, 300, falls(500, 300) + DEPENDS, PI4, certain=False),
        ),
    ],
)
def test_the_boot_files_tell_whether_the_clock_is_pinned(board, text, clock):
    assert judge_core_clock(BOARDS[board], read_settings(lambda _: text.replace(" ", "\n"), None)) == clock
