"""Checks of scripts that use the libraries as they would on a Pi."""

import json
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

from scripts.interoperability.process import running
from scripts.interoperability.receiver import picture
from tests.rig.daemon import BLACK, LEDD, wait_for

SIDE = 8
COUNT = SIDE * SIDE


@contextmanager
def script(pi, name, *arguments):
    """Yield a function that hands the script a line. At the end it must exit cleanly, with the LEDs off."""
    python = f"{os.environ['LIBRARIES_VENV']}/bin/python"
    command = [LEDD, "exec", "--socket", pi.socket, "--python", python, Path(__file__).with_name(name)]
    log = pi.folder / "script.log"
    with running([*command, *arguments], log, stdin=subprocess.PIPE, bufsize=0) as process:
        yield lambda *line: process.stdin.write(f"{json.dumps(line)}\n".encode())
        process.stdin.close()
        assert process.wait(30) == 0, f"it exited with {process.returncode}"
        pi.shows([BLACK] * COUNT)
        assert "Traceback" not in log.read_text(), "it printed a traceback"


def scaled(pixels, brightness, gamma=range(256)):
    """What rpi_ws281x sends at a brightness from 0 to 255."""
    return [tuple(gamma[level * (brightness + 1) // 256] for level in pixel) for pixel in pixels]


def as_wired_on_hat(pixels):
    """The chain runs down the first column, up the second, and so on."""
    columns = (pixels[x::SIDE] for x in range(SIDE))
    return [pixel for x, column in enumerate(columns) for pixel in (column[::-1] if x % 2 else column)]


def check_unicornhat(receiver):
    """unicornhat draws with its own layout, brightness and gamma, and clears the LEDs when it exits."""
    with receiver(COUNT) as pi, script(pi, "draw_unicorn.py", table := pi.folder / "gamma.json") as draw:
        gamma = json.loads(wait_for(lambda: table.exists() and table.read_text()))
        for seed, brightness in enumerate((1, 0.5)):
            draw(brightness, pixels := picture(COUNT, seed))
            pi.shows(scaled(as_wired_on_hat(pixels), int(128 * brightness), gamma))  # it stops at half


def check_luma(receiver):
    """luma.led_matrix draws through the C interface, with its contrast, and clears the LEDs when it exits."""
    with receiver(COUNT) as pi, script(pi, "draw_luma.py") as draw:
        for seed, contrast in enumerate((255, 100)):
            draw(contrast, pixels := picture(COUNT, seed))
            pi.shows(scaled(pixels, contrast))
