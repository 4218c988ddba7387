import numpy as np
import pytest

from ledd.protocol.framing import Parser, StreamError
from ledd.protocol.messages import encode, user_socket


def test_numpys_values_and_bytes_go_as_json_and_the_rest_as_text():
    header = {"a": np.array([1, 2]), "b": np.float32(0.5), "c": b"\1\2", "d": bytearray(1), "e": {3}}
    assert encode(header, b"xy") == b'{"a": [1, 2], "b": 0.5, "c": [1, 2], "d": [0], "e": "{3}"}\nxy'


def test_a_users_socket_is_in_the_runtime_folder_or_else_at_home(monkeypatch):
    monkeypatch.setenv("HOME", "/home/pi")
    monkeypatch.setenv("XDG_RUNTIME_DIR", "/run/user/1000")
    assert user_socket() == "/run/user/1000/ledd.sock"
    monkeypatch.delenv("XDG_RUNTIME_DIR")
    assert user_socket() == "/home/pi/.ledd.sock"


@pytest.mark.parametrize(
    ("stream", "messages"),
    [
        (b"", []),
        (b'{"op": "a"}', [({"op": "a"}, b"")]),
        (b'{"op": "a"}\n', [({"op": "a"}, b"")]),
        (b'{"size": 3}\nab', []),
    ],
)
def test_the_last_line_needs_no_line_end_but_a_payload_gets_no_extra_byte(stream, messages):
    parser = Parser()
    parser.feed(stream)
    found = list(iter(parser.next, None))
    parser.end()
    assert found + list(iter(parser.next, None)) == messages


def test_a_stream_error_keeps_the_header_for_its_reply():
    error = StreamError("bad_size", "why", {"id": 1})
    assert (error.code, error.message, error.header) == ("bad_size", "why", {"id": 1})
    assert StreamError("bad_size", "why").header == {}
