"""The status, its types and its page agree."""

import re
import socket
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

from ledd.protocol.status import Status
from tests.rig.daemon import DESK, RED, REPO, free_port, wait_for
from tests.rig.packets import ddp

EVERYTHING = """
max_ma = 100
[strips.shelf]
chip = "apa102"
count = 4
device = "sim"
[zones.sign]
spans = [{{ strip = "desk" }}]
matrix = {{ width = 2, height = 2 }}
[supplies.main]
targets = ["desk"]
max_ma = 500
[[inputs]]
protocol = "artnet"
listen = "127.0.0.1:{0}"
target = "sign"
[[inputs]]
protocol = "opc"
listen = "127.0.0.1:{1}"
target = "shelf"
[[inputs]]
protocol = "ddp"
listen = "127.0.0.1:{2}"
target = "shelf"
[web]
listen = "127.0.0.1:{3}"
[wled]
listen = "127.0.0.1:{5}"
[mqtt]
host = "127.0.0.1"
port = {4}
"""


@pytest.fixture
def status(start):
    """The status of a daemon that has every part, each of them at work."""
    ports = [free_port() for _ in range(6)]
    client = start(DESK + EVERYTHING.format(*ports)).client
    client.light("desk", effect="chase", color="red", off_after=600)
    client.fill("2700K", "sign", priority=7, timeout=600)
    client.frame([RED] * 4, "shelf")
    client.scene("save", "evening")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for packet in (b"junk", ddp(bytes(12))):
            sender.sendto(packet, ("127.0.0.1", ports[2]))
    wait_for(lambda: client.status()["inputs"][2]["frames"])
    return client.status()


def faults(value, kind, path="status"):
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        found = [list(faults(value, part, path)) for part in parts]
        yield from found[0] if all(found) else ()
    elif is_typeddict(kind) and isinstance(value, dict):
        hints = get_type_hints(kind)
        yield from (f"{path}.{key} is missing" for key in kind.__required_keys__ - value.keys())
        yield from (f"{path}.{key} is extra" for key in value.keys() - hints.keys())
        for key in value.keys() & hints.keys():
            yield from faults(value[key], hints[key], f"{path}.{key}")
    elif origin in (list, dict) and isinstance(value, origin):
        for key, each in value.items() if origin is dict else enumerate(value):
            yield from faults(each, parts[-1], f"{path}.{key}")
    elif not (value in parts if origin is Literal else type(value) in {kind, int if kind is float else kind}):
        yield f"{path} is {value!r}"


def declared_keys(kind, path=""):
    """Yield the path of each key, such as `strips.NAME.plan.zero`."""
    if is_typeddict(kind):
        for key, hint in get_type_hints(kind).items():
            yield path + key
            yield from declared_keys(hint, f"{path}{key}.")
    for part in get_args(kind):
        yield from declared_keys(part, f"{path}NAME." if get_origin(kind) is dict else path)


def has(value, path):
    if isinstance(value, list):
        return any(has(each, path) for each in value)
    key, _, rest = path.partition(".")
    if key == "NAME":
        return has(list(value.values()), rest)
    return key in (value or ()) and (not rest or has(value[key], rest))


def documented_keys():
    """Yield what each row of the table names: its subjects, and the keys within them."""
    section = (REPO / "docs/protocol.md").read_text().partition("\n## Status\n")[2].partition("\n## ")[0]
    for subjects, text in re.findall(r"^\| (`.*?) \| (.*) \|$", section, re.MULTILINE):
        for subject in re.findall("`(.*?)`", subjects):
            yield subject.removesuffix(".NAME")
            for key in re.findall("`(.*?)`", text):
                yield f"{subject}.{key}"


def test_the_status_is_of_its_type_with_no_key_more_or_less(status):
    assert list(faults(status, Status)) == []


def test_a_daemon_with_every_part_gives_every_key_of_the_type(status):
    assert [path for path in declared_keys(Status) if not has(status, path)] == []


def test_the_page_names_every_key_in_its_place():
    assert sorted(set(declared_keys(Status)) - set(documented_keys())) == []
