from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.inputs.network.opc import Splitter
from tests.rig.packets import opc
from tests.rig.wire_in import WireIn


def test_channels_0_and_1_are_taken_surplus_is_ignored_and_the_picture_holds(caplog):
    port = WireIn("opc", count=1)
    port.send(opc(b"all+++"), opc(b"one", 1), opc(b"two", 2), opc(b"cmd", command=7))
    assert (port.frames, port.drops) == ([b"all", b"one"], {"unmapped_channel": 1, "unknown": 1})
    assert "channel = 2" in caplog.text
    assert port.wait(1000).shown() == b"one"


def test_fadecandys_white_point_dims_before_its_gamma():
    port = WireIn("opc", count=1)
    port.send(
        opc(bytes([200, 200, 200])), opc(b'\0\1\0\1{"gamma": 2, "whitepoint": [1, 0.5, 0.25]}', command=255)
    )
    assert list(port.shown()) == [157, 39, 10]  # 200, 100 and 50, squared over 255
    for bad in (b'{"gamma": NaN}', b'{"whitepoint": [1]}', b"[" * 5000, b"\xff"):
        port.send(opc(b"\0\1\0\1" + bad, command=255))
    assert (list(port.shown()), port.drops) == ([157, 39, 10], {"malformed": 4})


@given(
    st.lists(st.builds(opc, st.binary(max_size=300), st.integers(0, 255), st.integers(0, 255))),
    st.sets(st.integers(0, 999)),
)
def test_any_split_of_a_stream_gives_its_messages(messages, cuts):
    stream, splitter, found = b"".join(messages), Splitter(), []
    for start, end in pairwise([0, *sorted(cuts), None]):
        splitter.feed(stream[start:end])
        found += iter(splitter.next, None)
    assert found == messages


@pytest.mark.parametrize(("more", "later"), [("", b"own"), ("timeout_s = 0", b"...")])
def test_a_parting_black_frame_gives_the_strip_back(more, later):
    port = WireIn("opc", more, count=1)
    port.send(opc(b"lit"), opc(bytes(3)))
    port.canvas.fill(list(b"own"))
    assert (port.wait(2.4).shown(), port.wait(0.2).shown(), port.advice) == (b"...", later, None)
    port.send(opc(b"lit"))
    assert port.wait(1000).shown() == b"lit"
