"""One client, shared by threads and signal handlers."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

import pytest

from ledd import LeddError
from tests.rig.daemon import BLACK, BLUE, DESK, RED
from tests.rig.datasheets import colors

LONG = DESK.replace("4", "300") + "refresh_s = 0\n"


def run(daemon, source):
    command = [sys.executable, "-W", "error", "-c", dedent(source)]
    result = subprocess.run(command, env=daemon.env, capture_output=True, text=True, timeout=100, check=False)
    assert (result.returncode, result.stderr) == (0, "")


def test_threads_take_turns_and_each_gets_its_own_replies(start):
    daemon = start(LONG)

    def draw(color):
        for _ in range(40):
            daemon.client.frame(bytes(color) * 300)
            with pytest.raises(LeddError, match=f"nowhere{color[0]}"):
                daemon.client.off(f"nowhere{color[0]}")

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(draw, (RED, BLUE)))
    shown = [colors(transfer)[0] for transfer in daemon.pi.bus.transfers()[1:]]
    assert (shown.count(RED), shown.count(BLUE)) == (40, 40)


@pytest.mark.parametrize("wait", [True, False])
@pytest.mark.parametrize("ending", ["leds.off(); leds.close(); sys.exit()", "raise KeyboardInterrupt"])
def test_a_wipe_at_any_moment_is_the_last_thing_shown(start, wait, ending):
    daemon = start(LONG)
    run(
        daemon,
        f"""
        import random, signal, sys
        from ledd import Client
        def stop(*_):
            {ending}
        signal.signal(signal.SIGALRM, stop)
        random.seed(1)
        for _ in range(15):
            leds = Client()
            try:
                signal.setitimer(signal.ITIMER_REAL, random.uniform(0.0001, 0.02))
                while True:
                    leds.frame(bytes([255, 0, 0]) * 300, wait={wait})
            except KeyboardInterrupt:
                leds.off()
                leds.close()
            except SystemExit:
                pass
            with Client() as other:
                assert not any(next(other.watch()).data)
        """,
    )
    assert daemon.shown() == [BLACK] * 300


def test_a_handler_that_returns_lets_the_interrupted_call_finish(start):
    run(
        start(LONG),
        """
        import signal
        from ledd import Client
        seen = []
        def look(*_):
            seen.append(leds.status()["targets"]["desk"]["count"])
            signal.setitimer(signal.ITIMER_REAL, 0.003)
        with Client() as leds:
            signal.signal(signal.SIGALRM, look)
            look()
            while len(seen) < 50:
                leds.frame(bytes(900))
                assert leds.scene("list") == []
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
        assert set(seen) == {300}
        """,
    )
