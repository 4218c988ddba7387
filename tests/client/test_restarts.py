from contextlib import suppress

import pytest

from ledd import LeddError
from ledd.client import restarts


def test_a_daemon_that_stays_away_is_named_as_missing(monkeypatch, tmp_path):
    def act(_):
        raise LeddError("disconnected", "the daemon hung up.")

    monkeypatch.setattr(restarts, "RESTART_S", 0.1)
    with pytest.raises(LeddError, match="no daemon"):
        restarts.despite_restart(None, str(tmp_path / "gone"), act)


class Clock:
    now_s = 0

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds


@pytest.mark.parametrize(("away_s", "served"), [(1, True), (14.9, True), (16, False)])
def test_a_restart_may_take_the_15_s_that_the_manual_gives(monkeypatch, away_s, served):
    clock, calls = Clock(), []

    def act(client):
        if clock.now_s < away_s:
            raise LeddError("no_daemon", "no daemon is listening.")
        calls.append(client)

    monkeypatch.setattr(restarts, "time", clock)
    monkeypatch.setattr(restarts, "Client", lambda socket: "new")
    with suppress(LeddError):
        restarts.despite_restart("old", None, act)
    assert calls == ["new"] * served
