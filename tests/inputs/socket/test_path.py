import signal
import stat

from tests.rig.daemon import DESK, RED, ledd, refusal


def test_the_socket_is_for_its_owner_and_group(daemon):
    assert stat.S_IMODE(daemon.socket.stat().st_mode) == 0o660


def test_a_stale_socket_is_replaced(daemon):
    daemon.stop(signal.SIGKILL)
    assert daemon.socket.exists()
    daemon.start().client.fill("red")
    assert daemon.shown() == [RED] * 4


def test_a_live_daemon_keeps_its_socket(daemon):
    assert "already running" in refusal(daemon.ledd("run", "--config", daemon.config))
    assert daemon.ledd("fill", "red").returncode == 0


def test_a_file_that_is_no_socket_is_left_alone(prepare):
    daemon = prepare(DESK)
    daemon.socket.write_text("notes")
    assert "not a socket" in refusal(daemon.ledd("run", "--config", daemon.config))
    assert daemon.socket.read_text() == "notes"


def test_clients_find_a_daemon_in_the_users_runtime_folder(daemon):
    env = {"XDG_RUNTIME_DIR": str(daemon.folder)}
    assert ledd("fill", "red", env=env).returncode == 0
    assert daemon.shown() == [RED] * 4
