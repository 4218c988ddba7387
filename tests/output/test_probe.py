"""The probe's verdicts, when every write also meets a random delay."""

import errno
import random
import time
from collections import Counter
from io import FileIO
from unittest.mock import Mock

import pytest

from ledd.output import clock, link
from ledd.output.hold import SLOW_STRETCH, SLOW_STRETCH_WITHOUT_DMA

PLAN = Mock(wire_s=lambda size: 8 * size / 3.2e6, spi_hz=3_200_000)
DELAYS = {
    "about 1 ms": lambda rng: rng.uniform(0.0003, 0.002),
    "about 2 ms": lambda rng: rng.uniform(0.0003, 0.004),
    "up to 12 ms": lambda rng: rng.uniform(0, 0.012),
    "long tail": lambda rng: 0.0001 + rng.expovariate(1 / 0.001),
}


def verdicts(stretch, delay, probes, slow=SLOW_STRETCH):
    rng = random.Random(1)

    def time_zeros(size):
        return stretch * PLAN.wire_s(size) + DELAYS[delay](rng)

    found = (link.probe_stretch(time_zeros, PLAN, 4096, slow) for _ in range(probes))
    return Counter("unclear" if each is None else "slow" if each > 1 else "right" for each in found)


@pytest.mark.parametrize(("delay", "share"), [("long tail", 0.98), ("about 1 ms", 0.98), ("about 2 ms", 0.6)])
def test_one_probe_mostly_finds_a_pi_4s_fallen_clock_on_an_overloaded_cpu_and_never_clears_it(delay, share):
    found = verdicts(500 / 200, delay, 200)
    assert (found["slow"] >= share * 200, found["right"]) == (True, 0)


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize(("stretch", "slow"), [(1, SLOW_STRETCH), (1.125, SLOW_STRETCH_WITHOUT_DMA)])
def test_an_overloaded_cpu_is_hardly_ever_taken_for_a_slow_clock(delay, stretch, slow):
    assert verdicts(stretch, delay, 2000, slow)["slow"] <= 2


def test_a_passing_shortage_of_descriptors_does_not_clear_a_slow_clock(monkeypatch, tmp_path):
    now, schedstat = [0], tmp_path / "schedstat"
    schedstat.write_text("0 7000000000 0")

    def write(data):
        now[0] += 2.5 * PLAN.wire_s(len(data))
        monkeypatch.setattr(clock, "FileIO", lambda name: FileIO(schedstat))

    monkeypatch.setattr(clock, "FileIO", Mock(side_effect=OSError(errno.EMFILE, "Too many open files")))
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    assert link.Link(Mock(write=write), "desk").probe(PLAN, 4096, SLOW_STRETCH) == pytest.approx(2.5)
