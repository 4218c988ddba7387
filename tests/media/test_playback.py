from unittest.mock import patch

import pytest

from ledd.media.playback import Timed, play


def played(count, frame_s, wire_s):
    """Each shown frame's number and time, and the time at the end. Every sleep oversleeps."""
    now, shown = [0], []

    def wait(seconds):
        now[0] += seconds

    def show(data):
        shown.append((int(data), now[0]))
        wait(wire_s)

    with patch("time.monotonic", lambda: now[0]):
        play(
            (Timed(b"%d" % number, frame_s) for number in range(count)),
            show,
            lambda seconds: wait(seconds + 0.001),
        )
    return shown, now[0]


def test_a_long_show_does_not_drift():
    shown, end = played(20_000, 0.025, 0.01)
    assert [number for number, _ in shown] == list(range(20_000))
    assert (shown[-1][1], end) == pytest.approx((499.975 + 0.011, 500 + 0.011), abs=1e-4)


def test_a_slow_wire_skips_frames_keeps_time_and_shows_the_last():
    shown, end = played(100, 0.02, 0.07)
    assert (len(shown), shown[-1][0]) == (pytest.approx(30, abs=1), 99)
    assert all(abs(at - 0.07 - 0.02 * number) < 0.025 for number, at in shown[1:-1])
    assert end == pytest.approx(2.1, abs=0.15)
