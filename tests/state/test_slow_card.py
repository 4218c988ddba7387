"""Only a reply waits for the card. In this process, where each wait for it takes half a second."""

import errno
import json
from itertools import pairwise
from unittest.mock import Mock

import pytest

from ledd.control.dispatch import OneShotCaller
from tests.rig.daemon import BLUE, DESK, RED
from tests.rig.virtual import Peer

KEPT = DESK + "restore = true\n"
SHELF = KEPT.replace("desk", "shelf")


@pytest.fixture
def slow(make_world):
    world = make_world(KEPT).start()
    world.fill("red")
    world.do("scene", action="save", name="old")
    world.wait(10).card_s = 0.5
    return world


def fill_card(monkeypatch):
    monkeypatch.setattr("os.fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))


def scenes_in_file(world):
    return list(json.loads(world.state_file.read_text())["scenes"])


def codes(peer):
    return [message.get("error", {}).get("code") for message in peer.messages]


@pytest.mark.parametrize(
    "asked",
    [
        {"op": "scene", "action": "save", "name": "new"},
        {"op": "scene", "action": "delete", "name": "old"},
        {"op": "reload"},
    ],
    ids=["save", "delete", "reload"],
)
def test_an_effect_runs_on_while_the_reply_waits(slow, asked):
    slow.do("effect", name="rainbow")
    slow.bus.transfers.clear()
    slow.peer.send(id=1, **asked)
    assert slow.wait(0.4).peer.messages == []
    assert codes(slow.wait(4).peer) == [None]
    starts = [frame[0] for frame in slow.bus.frames]
    assert max(later - earlier for earlier, later in pairwise(starts)) < 0.02


def test_a_scene_is_in_the_file_by_its_reply_and_in_the_status_no_sooner(slow):
    slow.peer.send(op="scene", action="save", name="new", id=1)
    assert Peer(slow.wait(0.4)).ask(op="status")["scenes"] == ["old"]
    assert slow.wait(0.15).peer.messages == [{"id": 1, "ok": True, "scenes": ["old", "new"]}]
    assert scenes_in_file(slow) == ["old", "new"]


def test_a_picture_after_a_save_shows_at_once_and_is_not_in_the_scene(slow):
    slow.peer.send(op="scene", action="save", name="new")
    slow.fill("blue")
    assert slow.shown == [BLUE] * 4
    slow.wait(1).do("scene", action="apply", name="new")
    assert slow.shown == [RED] * 4


@pytest.mark.parametrize("question", [{"op": "status"}, {"op": "scene", "action": "list"}])
def test_a_question_after_a_save_sees_it_and_what_follows_keeps_its_place(slow, question):
    slow.peer.send(op="scene", action="Save", name="new")
    slow.peer.send(**question)
    slow.peer.send(op="fill", color="blue")
    assert slow.wait(0.4).shown == [RED] * 4
    assert [message["scenes"] for message in slow.wait(1).peer.messages] == [["old", "new"]]
    assert slow.shown == [BLUE] * 4


def test_changes_from_several_clients_are_all_kept(slow):
    peers = [Peer(slow) for _ in range(3)]
    peers[0].send(op="scene", action="save", name="one", id=1)
    slow.wait(0.1)
    peers[1].send(op="scene", action="save", name="two", id=1)
    peers[2].send(op="scene", action="delete", name="old", id=1)
    slow.wait(2)
    assert [codes(peer) for peer in peers] == [[None]] * 3
    assert scenes_in_file(slow) == ["one", "two"]


def test_waiting_scenes_count_towards_the_most_that_there_may_be(slow):
    peers = [Peer(slow) for _ in range(64)]
    for number, peer in enumerate(peers):
        peer.send(op="scene", action="save", name=str(number))
    assert codes(peers[-1]) == ["too_many_scenes"]
    assert len(slow.wait(2).status()["scenes"]) == 64


def test_the_changes_that_wait_are_capped(slow):
    peers = [Peer(slow) for _ in range(257)]
    for peer in peers:
        peer.send(op="scene", action="save", name="new")
    assert [code for peer in peers for code in codes(peer)] == ["not_saved"]


def test_a_caller_that_cannot_wait_applies_what_it_has_just_saved(slow):
    for request in (
        {"op": "fill", "color": "blue"},
        {"op": "scene", "action": "save", "name": "old"},
        {"op": "fill", "color": "lime"},
        {"op": "scene", "action": "apply", "name": "old"},
    ):
        slow.call(slow.daemon.control.execute, request, b"", OneShotCaller("Home Assistant"), None)
    assert slow.wait().shown == [BLUE] * 4


def test_a_failure_refuses_every_change_even_without_an_id_and_leaves_the_scenes(slow, monkeypatch):
    fill_card(monkeypatch)
    slow.fill("blue")
    peers = [Peer(slow) for _ in range(2)]
    peers[0].send(op="scene", action="save", name="new")
    slow.wait(0.1)
    peers[1].send(op="scene", action="delete", name="old")
    slow.wait(2)
    assert [codes(peer) for peer in peers] == [["not_saved"]] * 2
    monkeypatch.undo()
    assert slow.wait(10).status()["scenes"] == ["old"]
    assert scenes_in_file(slow) == ["old"]


def test_a_refused_scene_that_had_reached_the_file_is_taken_out_again(slow, monkeypatch):
    monkeypatch.setattr("os.fsync", Mock(side_effect=[None, OSError(errno.EIO, "Input/output error")]))
    slow.peer.send(op="scene", action="save", name="new")
    assert codes(slow.wait(1).peer) == ["not_saved"]
    monkeypatch.undo()
    assert scenes_in_file(slow.wait(10)) == ["old"]


def test_a_stop_finishes_the_save_under_way_and_those_behind_it(slow):
    first, second = Peer(slow), Peer(slow)
    first.send(op="scene", action="save", name="one", id=1)
    slow.wait(0.1).fill("blue")
    second.send(op="scene", action="save", name="two", id=1)
    slow.stop()
    assert codes(first) + codes(second) == [None, None]
    assert slow.start().bus.history[-1] == [BLUE] * 4
    assert slow.status()["scenes"] == ["old", "one", "two"]


@pytest.mark.parametrize("ending", [b"", b"nonsense\n"])
def test_a_client_whose_stream_ends_still_hears_of_a_failure(slow, monkeypatch, ending):
    fill_card(monkeypatch)
    slow.peer.send(op="scene", action="save", name="new")
    slow.call(slow.peer.session.receive, ending)
    slow.call(slow.peer.session.end)
    assert codes(slow.wait(1).peer)[-1:] == ["not_saved"]
    assert slow.peer.closed


def test_the_first_frame_is_the_restored_one(slow):
    slow.stop()
    slow.bus.history.clear()
    assert slow.start().wait(2).bus.history[0] == [RED] * 4


def test_a_request_after_a_reload_sees_the_new_config_and_other_clients_go_on(slow):
    slow.config = SHELF
    slow.peer.send(op="reload")
    slow.peer.send(op="fill", color="lime", target="shelf", id=1)
    assert Peer(slow.wait(0.1)).ask(op="fill", color="blue", target="desk")["ok"]
    assert slow.wait(5).peer.messages == [{"id": 1, "ok": True}]


def test_a_change_during_a_reload_that_drops_its_strip_is_saved(slow):
    slow.config = SHELF
    slow.peer.send(op="reload")
    Peer(slow.wait(1.2)).send(op="fill", color="blue", target="desk")
    assert slow.wait(5).restart(KEPT).shown == [BLUE] * 4


def test_a_reload_without_an_id_is_answered_if_it_is_refused(slow):
    slow.config += "cuont = 3"
    slow.peer.send(op="reload")
    assert codes(slow.wait(1).peer) == ["bad_config"]


def test_reloads_do_not_overlap_and_those_that_wait_share_one(slow, caplog):
    caplog.set_level("INFO")
    peers = [Peer(slow) for _ in range(3)]
    peers[0].send(op="reload", id=1)
    slow.wait(0.6).config = SHELF
    for peer in peers[1:]:
        peer.send(op="reload", id=1)
    assert list(slow.wait(1.5).status()["strips"]) == ["desk"]
    assert list(slow.wait(5).status()["strips"]) == ["shelf"]
    assert [codes(peer) for peer in peers] == [[None]] * 3
    assert caplog.messages.count("reloaded") == 2


def test_a_stop_drops_the_reload_under_way(slow):
    slow.config = SHELF
    slow.peer.send(op="reload")
    slow.wait(0.1).stop()
    assert codes(slow.peer) == ["stopping"]
