import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.protocol.framing import Parser, StreamError


def parse(*chunks, keep_bytes=1 << 20):
    parser, found = Parser(keep_bytes), []
    try:
        for chunk in chunks:
            parser.feed(chunk)
            found += iter(parser.next, None)
    except StreamError as error:
        found.append(error.code)
    return found


def split(data, cuts):
    return [data[a:b] for a, b in pairwise([0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)])]


cuts = st.lists(st.integers(0, 10_000))
payloads = st.binary(max_size=40) | st.just(b'\n{"size": 9}\n')
messages = st.lists(st.tuples(st.text(max_size=8), payloads), max_size=6)


@given(messages, cuts, st.sampled_from([b"\n", b"\r\n"]))
def test_any_split_gives_the_messages_that_were_sent(sent, cuts, line_end):
    expected = [({"id": name, "size": len(payload)}, payload) for name, payload in sent]
    data = b"".join(
        json.dumps(head, ensure_ascii=False).encode() + line_end + body for head, body in expected
    )
    assert parse(*split(data, cuts)) == expected
    assert parse(*(bytes([byte]) for byte in data)) == expected


@given(
    st.lists(st.binary(max_size=9) | st.sampled_from([b'{"size":3}\n', b'{"size":7}\n', b"{}\n", b"\n"])),
    cuts,
)
def test_any_split_of_any_bytes_gives_the_same_result(parts, cuts):
    data = b"".join(parts)
    assert parse(*split(data, cuts), keep_bytes=5) == parse(data, keep_bytes=5)


def test_a_payload_that_fits_no_target_is_passed_over():
    assert parse(b'{"size": 6}\nabc', b"def{}\n", keep_bytes=5) == [({"size": 6}, b""), ({}, b"")]


def test_the_limits_are_exact():
    assert parse(b"{}".ljust(65536) + b"\n") == [({}, b"")]
    assert parse(b"{}".ljust(65537)) == ["too_large"]
    assert parse(b'{"size": 1048576}\n') == []
    assert parse(b'{"size": 1048577}\n') == ["too_large"]


@pytest.mark.parametrize(
    "line", [b"hello", b"[1]", b"\xff\xfe", b"[" * 60000, b'{"a": ' + b"9" * 9000 + b"}"], ids=range(5)
)
def test_a_line_that_is_no_json_object_ends_the_stream(line):
    assert parse(line + b"\n") == ["bad_json"]


@pytest.mark.parametrize("size", [b"-1", b"1.5", b'"3"', b"true", b"null", b"NaN"])
def test_a_size_that_is_no_count_ends_the_stream(size):
    assert parse(b'{"size": %s}\n' % size) == ["bad_size"]


def test_a_repeated_line_comes_with_each_of_its_own_payloads():
    parser = Parser()
    lines = [b'{"size": 1, "id": 1}\na', b'{"size": 1, "id": 1}\nb', b'{"size": 1, "id": true}\nc']
    parser.feed(b"".join(lines))
    assert [(repr(header["id"]), payload) for header, payload in iter(parser.next, None)] == [
        ("1", b"a"),
        ("1", b"b"),
        ("True", b"c"),
    ]
