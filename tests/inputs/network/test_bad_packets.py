import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd.base.errors import ConfigError
from tests.rig.canvas import strip
from tests.rig.packets import SAMPLES, artnet, ddp, opc, sacn, wled
from tests.rig.setups import setup_of
from tests.rig.wire_in import WireIn, entry

BAD = [
    ("ddp", ddp(b"abc")[:-1], "short"),
    ("ddp", ddp(b"abc") + bytes(60000), "oversized"),
    ("ddp", ddp(b"abc", flags=0x80), "malformed"),
    ("ddp", ddp(b"abc", ident=246), "unknown"),
    ("ddp", ddp(b"abcdef", kind=0x0C), "unknown_type"),
    ("sacn", sacn(1, b"abc")[:-1], "short"),
    ("sacn", sacn(1, b"a" * 513), "oversized"),
    ("sacn", sacn(1, b"abc").replace(b"ASC", b"asc"), "malformed"),
    ("sacn", sacn(1, b"abc", priority=201), "malformed"),
    ("artnet", artnet(0, b"abc", stated=9), "short"),
    ("artnet", artnet(0, b"a" * 514), "oversized"),
    ("artnet", artnet(0, b"abc").replace(b"\x50", b"\x51"), "unknown"),
    ("opc", opc(b"abc")[:-1], "short"),
    ("opc", opc(b"abc") + bytes(60000), "oversized"),
    ("wled", wled(2, b"abcd"), "short"),
    ("wled", wled(4, b"\0"), "short"),
    ("wled", wled(2, bytes(60000)), "oversized"),
    ("wled", wled(9, b"abc"), "unknown"),
    ("wled", wled(4, b"\0\x09abc"), "outside_target"),
    *((protocol, b"", "short") for protocol in SAMPLES),
]


@pytest.mark.parametrize(("protocol", "packet", "reason"), BAD, ids=range(len(BAD)))
def test_a_bad_packet_is_counted_and_changes_nothing(protocol, packet, reason):
    port = WireIn(protocol)
    assert port.send(packet) == []
    assert (port.wait(1).frames, port.drops) == ([], {reason: 1})


@pytest.mark.parametrize("protocol", SAMPLES)
def test_a_host_outside_allow_gets_no_picture_and_no_reply(protocol):
    port = WireIn(protocol, 'allow = ["127.0.0.0/30", "::1"]')
    assert port.send(*SAMPLES[protocol], host="127.0.0.4") == []
    assert (port.frames, port.drops) == ([], {"not_allowed": len(SAMPLES[protocol])})
    port.send(SAMPLES[protocol][0], host="::1")
    assert port.frames


@st.composite
def mutated(draw, protocol):
    packet = bytearray(draw(st.sampled_from(SAMPLES[protocol])))
    for at, byte in draw(
        st.lists(st.tuples(st.integers(0, len(packet) - 1), st.integers(0, 255)), max_size=3)
    ):
        packet[at] = byte
    return bytes(packet[: draw(st.none() | st.integers(0, len(packet)))]) + draw(st.binary(max_size=4))


@pytest.mark.parametrize("protocol", SAMPLES)
@settings(max_examples=150)
@given(data=st.data())
def test_no_packet_raises_and_none_that_is_dropped_changes_the_picture(protocol, data):
    port = WireIn(protocol, count=200, chip="sk6812-rgbw")
    for packet in data.draw(st.lists(mutated(protocol) | st.binary(max_size=700), max_size=8)):
        before, drops = port.wait(0.02).shown(), port.drops
        port.send(packet)
        pushed = port.drops.get("outside_target") != drops.get("outside_target")
        assert port.drops == drops or port.shown() == before or pushed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (entry("e131"), "ddp, sacn, artnet, opc, wled"),
        (entry("ddp", 'listen = "pi.local"'), 'such as "0.0.0.0:4048"'),
        (entry("ddp", 'target = "dsk"'), "inputs[0].target: unknown target 'dsk'. Did you mean 'desk'?"),
        (entry("ddp", "universe = 1"), "inputs[0].universe: ddp has no use for it"),
        (entry("ddp", 'allow = ["lan"]'), "inputs[0].allow[0]: must be an address or a network"),
        (entry("sacn", "universe = 0"), "sacn has 1 to 63999"),
        (entry("ddp") + entry("wled", "listen = 4048"), "inputs[1].listen: another protocol"),
        ('[inputs]\nprotocol = "ddp"', "double brackets"),
    ],
)
def test_a_mistake_in_an_input_names_its_fix(text, words):
    with pytest.raises(ConfigError) as raised:
        setup_of(strip(4) + text)
    assert words in raised.value.message
