import os
import shutil
import signal
import subprocess
import sys
from unittest.mock import Mock

import pytest

from ledd.output.clock import ClockWatch, contention_s
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.daemon import refusal, wait_for
from tests.rig.pi import MHZ, STOCK_CONFIG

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


@pytest.mark.parametrize(
    ("stretch", "health", "fix"), [(2500, "held", "core_freq_min=500"), (1125, "degraded", "DMA")]
)
@pytest.mark.alone
def test_a_slow_bus_shows_in_the_health_with_its_fix_until_it_mends(start, make_pi, stretch, health, fix):
    daemon = start(STRIP, make_pi("pi4"))
    daemon.pi.bus.knobs.stretch_permille = stretch
    wait_for(lambda: f"{health}: " in daemon.log)
    assert fix in daemon.log
    assert daemon.strip()["health"] == health
    assert fix in daemon.ledd("status").stdout
    daemon.pi.bus.knobs.stretch_permille = 1000
    wait_for(lambda: daemon.strip()["health"] == "ok")


def chain_after(pi, count=60):
    chain = Chain(builtin_chips()["ws2812b"], count, "grb")
    chain.latched[:] = 255
    for transfer in pi.bus.transfers():
        chain.receive(transfer.data, transfer.clock_hz)
    return chain.latched


@pytest.mark.parametrize("when", ["before the start", "after the start", "before the exit", "before blank"])
@pytest.mark.alone
def test_the_chain_ends_dark_whenever_the_clock_falls(prepare, make_pi, new_folder, when):
    config = '[strips.desk]\nchip = "ws2812b"\ncount = 60\non_start = "red"\n'
    refresh = "refresh_s = 0.05" if "start" in when else "refresh_s = 0"
    daemon = prepare(config + refresh, make_pi("pi4"), env={"RUNTIME_DIRECTORY": str(new_folder())})
    knobs = daemon.pi.bus.knobs
    knobs.fallen_hz = 200 * MHZ if when == "before the start" else 0
    with daemon:
        knobs.fallen_hz = 200 * MHZ
        if "start" in when:
            wait_for(lambda: daemon.strip()["health"] == "held" and not chain_after(daemon.pi).any())
            assert "held dark" in refusal(daemon.ledd("fill", "blue"))
        if when == "before blank":
            daemon.stop(signal.SIGKILL)
            assert daemon.ledd("blank").returncode == 0
    assert not chain_after(daemon.pi).any()


def test_only_a_reboot_ends_the_hold_of_an_unpinned_clock(prepare, make_pi, new_folder):
    run = new_folder()
    daemon = prepare(STRIP, make_pi("pi4"), env={"RUNTIME_DIRECTORY": str(run)})
    config_txt = daemon.pi.root / "boot/firmware/config.txt"
    pinned = config_txt.read_text()
    config_txt.write_text(STOCK_CONFIG)
    with daemon:
        assert "held dark" in daemon.log
        config_txt.write_text(pinned)
        assert "Reboot" in daemon.client.reload()[0]
    assert daemon.ledd("blank").returncode == 0
    with daemon:
        assert "Reboot" in refusal(daemon.ledd("fill", "red"))
    assert max(1e9 / frame.clock_hz for frame in daemon.pi.bus.frames()) * 500 / 200 < 450
    (run / "core-clock-unpinned").unlink()
    with daemon:
        daemon.client.fill("red")


def test_status_reports_under_voltage(daemon):
    assert daemon.client.status()["under_voltage"] is None
    daemon.pi.write("sys/class/hwmon/hwmon1/name", "rpi_volt\n")
    daemon.pi.write("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "1\n")
    assert daemon.client.status()["under_voltage"] is True
    assert "under-voltage" in daemon.ledd("status").stdout


def test_a_status_interns_no_strings(make_world, monkeypatch):
    """Each would use up a slot in Python's table, whose rebuilding costs the daemon 2 MiB for good."""
    world = make_world(STRIP).start()
    world.do("status")
    monkeypatch.setattr(sys, "intern", intern := Mock(wraps=sys.intern))
    assert world.do("status")["under_voltage"] is None
    intern.assert_not_called()


def test_a_controller_without_dma_is_degraded_from_the_start(start, make_pi):
    pi = make_pi("pi4")
    shutil.rmtree(pi.root / "sys/class/spi_master/spi0/device/dma:tx")
    daemon = start(STRIP, pi)
    assert daemon.strip()["health"] == "degraded"
    assert "no DMA" in daemon.log


def hog_one_core(cleanup):
    """Start eight busy processes on one core, and return that core."""
    core = min(os.sched_getaffinity(0))
    for _ in range(8):
        hog = cleanup.enter_context(subprocess.Popen([sys.executable, "-Sc", "while True: pass"]))
        cleanup.callback(hog.kill)
        os.sched_setaffinity(hog.pid, {core})
    return core


@pytest.mark.parametrize("count", [8, 60, 300])
@pytest.mark.alone
def test_a_busy_cpu_raises_no_alarm_and_does_not_hide_a_slow_clock(start, make_pi, cleanup, count):
    daemon = start(STRIP.replace("300", str(count)), make_pi("pi4"))
    core = hog_one_core(cleanup)
    for thread in os.listdir(f"/proc/{daemon.process.pid}/task"):  # noqa: PTH208
        os.sched_setaffinity(int(thread), {core})
    for level in range(150):
        daemon.client.fill([level, 0, 0])
    assert ("degraded" in daemon.log, "held" in daemon.log) == (False, False)
    daemon.pi.bus.knobs.fallen_hz = 200 * MHZ
    wait_for(lambda: "held" in daemon.log)


@pytest.mark.parametrize(("load", "alarm"), [(0.1, True), (3, False)])
def test_without_scheduler_statistics_only_an_idle_machine_raises_the_alarm(monkeypatch, load, alarm):
    monkeypatch.setattr("ledd.output.clock.FileIO", Mock(side_effect=FileNotFoundError))
    monkeypatch.setattr("os.getloadavg", lambda: (load, 0, 0))
    samples = [(1600, 1000 * -(contention_s() - contention_s())) for _ in range(8)]
    assert bool(verdict(*samples)) == alarm
