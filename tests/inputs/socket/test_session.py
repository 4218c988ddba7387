import asyncio
import weakref
from unittest.mock import Mock

import pytest

from ledd.inputs.socket.session import Session
from tests.rig.virtual import Peer


def test_a_session_is_freed_without_the_collector_when_its_client_is_gone():
    async def visit():
        session = Session(Mock(), Mock(), "test")
        session.watch("desk", 10, "raw")
        session.lost()
        await asyncio.sleep(0)
        return weakref.ref(session)

    assert asyncio.run(visit())() is None


def test_at_most_64_replies_wait_for_the_wire_and_further_requests_wait_for_them(world):
    for number in range(70):
        world.peer.send(op="fill", color=[number, 0, 0], id=number)
    world.run_loop()
    assert world.peer.paused
    assert world.daemon.control.status()["targets"]["desk"]["holder"]["look"]["color"][0] == 63
    assert [reply["id"] for reply in world.wait(0.1).peer.messages] == list(range(70))
    assert not world.peer.paused


def test_a_client_gets_eight_requests_in_one_turn_of_the_loop(world):
    world.call(world.peer.session.receive, b'{"op": "status"}\n' * 20)
    assert (len(world.peer.messages), len(world.wait().peer.messages)) == (8, 20)


@pytest.mark.parametrize("reads", [False, True])
def test_a_client_that_leaves_64_kib_unread_waits_and_is_dropped_after_5_s(world, reads):
    peer = world.peer
    peer.unread_bytes = 65_536
    assert peer.ask(op="status")["ok"]
    peer.unread_bytes += 1
    peer.send(op="status")
    assert (world.wait(4.9).peer.messages, peer.closed) == ([], False)
    if reads:
        peer.unread_bytes = 0
        world.call(peer.session.drained)
    assert (len(world.wait(0.2).peer.messages), peer.closed) == (int(reads), not reads)


def test_a_watch_gets_no_more_than_its_fps_and_always_the_last_frame(world):
    world.do("watch", fps=5)
    for level in range(200):
        world.fill([level, 0, 0])
        world.wait(0.01)
    frames = world.wait(0.3).peer.messages
    assert (len(frames) in (11, 12), frames[-1]["data"]) == (True, bytes([199, 0, 0] * 4))
    assert {"op": "frame", "target": "desk", "format": "rgb", "size": 12}.items() <= frames[0].items()


def test_a_watch_ends_when_its_client_stops_sending(world):
    watcher = Peer(world)
    watcher.ask(op="watch")
    world.call(watcher.session.end)
    world.wait(0.1)
    assert watcher.closed
