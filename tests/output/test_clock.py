import os
import shutil
import subprocess
import sys
from unittest.mock import Mock

import pytest

from ledd.output.clock import ClockWatch, contention_s
from tests.rig.daemon import wait_for

STRIP = '[strips.desk]\nchip = "sk6812"\ncount = 300\nrefresh_s = 0.05\n'


def verdict(*samples):
    watch = ClockWatch()
    for elapsed_ms, contended_ms in samples:
        watch.observe(0.010, elapsed_ms / 1000, contended_ms / 1000)
    return watch.stretch


def test_only_steady_lateness_that_a_busy_cpu_cannot_explain_counts():
    assert verdict(*[(16, 0.1)] * 4) == pytest.approx(1.6)
    assert verdict(*[(16, 0.1)] * 3) is None
    assert verdict(*[(16, 5.9)] * 50) is None
    assert verdict(*[(16, 0), (16, 0), (16, 0), (10.1, 0)] * 10) is None
    assert verdict((12, 0), (30, 0), (15, 0), (21, 0), (50, 0)) is None
    assert verdict(*[(16, 0)] * 4, *[(10.1, 0)] * 4) is None


@pytest.mark.parametrize(("stretch", "fix"), [(2500, "core_freq_min=500"), (1125, "DMA")])
def test_a_slow_bus_shows_as_degraded_with_its_fix_until_it_mends(start, make_pi, stretch, fix):
    daemon = start(STRIP, make_pi("pi4"))
    daemon.pi.bus.knobs.stretch_permille = stretch
    wait_for(lambda: "degraded" in daemon.log)
    assert fix in daemon.log
    assert daemon.strip()["health"] == "degraded"
    assert fix in daemon.ledd("status").stdout
    daemon.pi.bus.knobs.stretch_permille = 1000
    wait_for(lambda: daemon.strip()["health"] == "ok")


def test_a_controller_without_dma_is_degraded_from_the_start(start, make_pi):
    pi = make_pi("pi4")
    shutil.rmtree(pi.root / "sys/class/spi_master/spi0/device/dma:tx")
    daemon = start(STRIP, pi)
    assert daemon.strip()["health"] == "degraded"
    assert "no DMA" in daemon.log


@pytest.mark.parametrize("count", [8, 60, 300])
def test_a_busy_cpu_raises_no_alarm(start, cleanup, count):
    core = {min(os.sched_getaffinity(0))}
    daemon = start(STRIP.replace("300", str(count)), prefix=["taskset", "-c", str(*core), "nice", "-n", "5"])
    for _ in range(3):
        hog = cleanup.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
        cleanup.callback(hog.kill)
        os.sched_setaffinity(hog.pid, core)
    for level in range(150):
        daemon.client.fill([level, 0, 0])
    assert "degraded" not in daemon.log


@pytest.mark.parametrize(("load", "alarm"), [(0.1, True), (3, False)])
def test_without_scheduler_statistics_only_an_idle_machine_raises_the_alarm(monkeypatch, load, alarm):
    monkeypatch.setattr("ledd.output.clock.FileIO", Mock(side_effect=FileNotFoundError))
    monkeypatch.setattr("os.getloadavg", lambda: (load, 0, 0))
    samples = [(1600, 1000 * -(contention_s() - contention_s())) for _ in range(8)]
    assert bool(verdict(*samples)) == alarm
