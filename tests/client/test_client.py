import array
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

from ledd import Client, LeddError
from tests.rig.daemon import BLACK, REPO, wait_for

PIXELS = [(1, 2, 3), (4, 5, 6), (7, 8, 9), (10, 11, 12)]
FLAT = list(range(1, 13))


def test_pixels_come_as_bytes_arrays_or_lists(daemon):
    strided = np.repeat(np.array(PIXELS, np.uint8), 2, axis=0)[::2]
    forms = [bytes(FLAT), bytearray(FLAT), FLAT, array.array("H", FLAT), PIXELS, iter(PIXELS), strided]
    for pixels in [
        *forms,
        np.array(PIXELS),
        np.array(PIXELS, np.uint8).reshape(2, 2, 3),
        list(np.array(PIXELS)),
    ]:
        daemon.client.off()
        daemon.client.frame(pixels)
        assert daemon.shown() == PIXELS


def test_four_channels_mean_rgbw(start):
    daemon = start('[strips.desk]\nchip = "sk6812-rgbw"\ncount = 2\n')
    daemon.client.frame([(1, 2, 3, 4), (5, 6, 7, 8)])
    daemon.client.frame(b"\x09\x09\x09", offset=np.int64(1))
    assert daemon.shown(order="grbw") == [(1, 2, 3, 4), (9, 9, 9, 0)]


def test_bad_pixels_raise_and_change_nothing(daemon):
    ragged = [(1, 2, 3), (1, 2, 3, 4)]
    for pixels in (
        [(1, 2, 300)],
        [(1, 2)],
        ragged,
        np.ones((4, 3)),
        np.full((4, 3), -1),
        "red",
        12,
        None,
        [],
    ):
        with pytest.raises(LeddError) as raised:
            daemon.client.frame(pixels)
        assert raised.value.code == "bad_request"
    assert daemon.shown() == [BLACK] * 4


def test_a_refusal_that_was_not_waited_for_is_raised_later(daemon):
    daemon.client.frame(PIXELS, "nowhere", wait=False)
    with pytest.raises(LeddError, match="nowhere"):
        daemon.client.status()
    daemon.client.frame(PIXELS)
    assert daemon.shown() == PIXELS


def test_no_daemon_and_a_lost_daemon_are_told_apart(daemon):
    client = Client(daemon.socket)
    wait_for(client.status)
    daemon.stop()
    for call, code in ((client.off, "disconnected"), (lambda: Client(daemon.socket), "no_daemon")):
        with pytest.raises(LeddError) as raised:
            call()
        assert raised.value.code == code


def test_the_client_needs_only_the_standard_library(daemon):
    script = f"from ledd import Client; Client({str(daemon.socket)!r}).frame({PIXELS})"
    subprocess.run([sys.executable, "-S", "-c", script], cwd=REPO, check=True)
    assert daemon.shown() == PIXELS


def test_a_later_frame_that_is_not_waited_for_raises_an_earlier_refusal_too(daemon):
    daemon.client.frame(PIXELS, "nowhere", wait=False)
    with pytest.raises(LeddError, match="nowhere"):
        wait_for(lambda: daemon.client.frame(PIXELS, wait=False), 5)


def test_a_daemon_that_does_not_answer_in_time_is_a_timeout(tmp_path):
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(str(tmp_path / "s"))
        silent.listen()
        with pytest.raises(LeddError) as raised:
            Client(tmp_path / "s", timeout=0.01).status()
    assert raised.value.code == "timeout"


@pytest.mark.parametrize("wait", [True, False])
def test_a_burst_of_refusals_is_raised_once(daemon, wait):
    client, raised = daemon.connect(), 0
    daemon.process.send_signal(signal.SIGSTOP)
    for _ in range(70):
        client.frame(PIXELS, "nowhere", wait=False)
    daemon.process.send_signal(signal.SIGCONT)
    for call in [lambda: client.frame(PIXELS, wait=wait)] * 100 + [client.close]:
        try:
            call()
        except LeddError as error:
            raised += error.code == "unknown_target"
    assert raised == 1
    daemon.wait_shown(PIXELS)


def test_closing_raises_the_last_refusal_but_hides_no_other_error(daemon):
    with pytest.raises(LeddError, match="nowhere"), Client(daemon.socket) as client:
        client.frame(PIXELS, "nowhere", wait=False)
    client.close()
    with pytest.raises(KeyError), Client(daemon.socket) as client:
        client.frame(PIXELS, "nowhere", wait=False)
        raise KeyError


@pytest.mark.parametrize("form", ["rgbw", "RGBW", " Rgbw"])
def test_a_format_must_fit_the_pixels_however_it_is_spelt(daemon, form):
    with pytest.raises(LeddError, match="3 channels"):
        daemon.client.frame(PIXELS, format=form)
