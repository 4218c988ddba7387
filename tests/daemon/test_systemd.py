"""The service's side of systemd's interfaces. tests/guest has the units under systemd itself."""

import re
import signal
import socket
import subprocess
import time

import pytest

from ledd import Client
from tests.rig.daemon import BLACK, DESK, LEDD, RED, REPO, free_port, wait_for
from tests.rig.tools import need


@pytest.fixture
def notices(new_folder):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(str(new_folder() / "notify"))
        listener.settimeout(20)
        yield listener


def notice_that(notices, condition):
    return wait_for(lambda: condition(text := notices.recv(4096).decode()) and text)


def test_the_watchdog_is_fed_only_while_no_write_is_stuck(start, notices):
    daemon = start(env={"NOTIFY_SOCKET": notices.getsockname(), "WATCHDOG_USEC": "1000000"})
    assert notices.recv(4096) == b"READY=1\nSTATUS=desk: 4 LEDs, ok\nWATCHDOG=1"
    daemon.pi.bus.knobs.stall_ms = 3500
    daemon.client.frame([RED], wait=False)
    assert "stuck" in notice_that(notices, lambda text: "WATCHDOG" not in text)
    daemon.pi.bus.knobs.stall_ms = 0
    notice_that(notices, lambda text: "WATCHDOG" in text)


def test_the_watchdog_waits_longer_for_the_length_of_a_reload(start, notices):
    start(env={"NOTIFY_SOCKET": notices.getsockname(), "WATCHDOG_USEC": "1000000"}).client.reload()
    changes = [notice_that(notices, lambda text: "USEC" in text) for _ in range(2)]
    assert changes == ["WATCHDOG_USEC=90000000", "WATCHDOG_USEC=1000000"]


def test_the_status_line_shows_a_slow_clock_with_its_fix(start, make_pi, notices):
    pi = make_pi("pi3")
    pi.bus.knobs.stretch_permille = 1600
    start(
        '[strips.desk]\nchip = "sk6812"\ncount = 300\nrefresh_s = 0.05',
        pi,
        env={"NOTIFY_SOCKET": notices.getsockname()},
    )
    assert "core_freq=250" in notice_that(notices, lambda text: "held" in text)


def test_an_activated_socket_is_used_and_left_in_place(prepare, cleanup):
    daemon = prepare()
    passed = [f"--setenv={name}" for name in ("LD_PRELOAD", "STANDIN_ROOT")]
    command = [
        need("systemd-socket-activate"),
        "-l",
        daemon.socket,
        *passed,
        LEDD,
        "run",
        "-c",
        daemon.config,
    ]
    process = cleanup.enter_context(subprocess.Popen(command, env=daemon.env))
    cleanup.callback(process.kill)
    wait_for(lambda: daemon.ledd("fill", "red").returncode == 0)
    assert daemon.shown() == [RED] * 4
    with Client(daemon.socket):
        process.terminate()
        assert process.wait(20) == 0
    assert daemon.socket.exists()


@pytest.mark.parametrize("with_unix_socket", [False, True])
def test_the_control_protocol_is_never_served_on_a_tcp_socket(prepare, cleanup, with_unix_socket):
    daemon, address = prepare(), ("127.0.0.1", free_port())
    sockets = ["-l", f"127.0.0.1:{address[1]}", *(["-l", daemon.socket] if with_unix_socket else [])]
    passed = [f"--setenv={name}" for name in ("LD_PRELOAD", "STANDIN_ROOT", "STATE_DIRECTORY")]
    command = [need("systemd-socket-activate"), *sockets, *passed, LEDD, "run", "-c", daemon.config]
    process = cleanup.enter_context(subprocess.Popen(command, env=daemon.env))
    cleanup.callback(process.kill)
    with socket.socket() as peer:
        wait_for(lambda: peer.connect_ex(address) == 0)
        peer.settimeout(20)
        peer.sendall(b'{"op": "fill", "color": "red", "id": 1}\n')
        with pytest.raises(ConnectionResetError):
            peer.recv(100)
    wait_for(lambda: daemon.ledd("status").returncode == 0)
    assert daemon.shown() == [BLACK] * 4


def test_blank_darkens_what_was_running_though_the_config_is_broken(start, new_folder):
    daemon = start(env={"RUNTIME_DIRECTORY": str(new_folder())})
    daemon.client.fill("red")
    daemon.write_config("broken")
    daemon.stop(signal.SIGKILL)
    killed = time.monotonic()
    assert daemon.ledd("blank").returncode == 0
    assert daemon.pi.bus.transfers()[-1].start_s > killed
    assert daemon.shown() == [BLACK] * 4


def test_blank_leaves_a_strip_that_is_to_be_kept(start, new_folder):
    daemon = start(DESK + 'on_exit = "keep"', env={"RUNTIME_DIRECTORY": str(new_folder())})
    daemon.client.fill("red")
    daemon.stop(signal.SIGKILL)
    assert daemon.ledd("blank").returncode == 0
    assert daemon.shown() == [RED] * 4


@pytest.mark.process
def test_the_unit_is_confined():
    command = [need("systemd-analyze"), "security", "--offline=true", REPO / "systemd/ledd.service"]
    exposure = re.search(r"Overall exposure level.*: ([\d.]+)", subprocess.check_output(command, text=True))
    assert float(exposure[1]) <= 1.5
