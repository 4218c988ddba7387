import pytest

from ledd import LeddError
from ledd.client import restarts


def test_a_daemon_that_stays_away_is_named_as_missing(monkeypatch, tmp_path):
    def act(_):
        raise LeddError("disconnected", "the daemon hung up.")

    monkeypatch.setattr(restarts, "RESTART_S", 0.1)
    with pytest.raises(LeddError, match="no daemon"):
        restarts.despite_restart(None, str(tmp_path / "gone"), act)
