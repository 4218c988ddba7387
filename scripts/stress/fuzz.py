"""Coverage-guided fuzzing. Any exception but a parser's own refusal is a fault, saved under .cache/fuzz."""

import argparse
import io
import json
import logging
import subprocess
import sys
from contextlib import nullcontext, suppress
from functools import partial
from itertools import islice
from pathlib import Path

import atheris

# It names each module that it instruments, which only the run itself need show.
with atheris.instrument_imports(include=["ledd"]) if "--here" in sys.argv else nullcontext():
    from ledd.base.errors import LeddError
    from ledd.capture import chart
    from ledd.capture.judge import judge
    from ledd.capture.load import read as read_capture
    from ledd.config.host_facts import HostFacts
    from ledd.config.ledmap import parse_ledmap
    from ledd.config.setup import build_setup
    from ledd.config.text import parse_tables
    from ledd.control.requests import RequestParser, reply_to
    from ledd.doctor.repair import with_bufsiz
    from ledd.host import cmdline, config_txt
    from ledd.host.core_clock import judge_core_clock
    from ledd.host.models import find_model
    from ledd.inputs.mqtt import commands
    from ledd.inputs.network.opc import Splitter
    from ledd.inputs.web import access
    from ledd.inputs.wled.body import parse_body
    from ledd.inputs.wled.commands import translate
    from ledd.inputs.wled.segments import segments_of, stream_inputs
    from ledd.media.fseq import Show
    from ledd.media.images import read_frames
    from ledd.media.kinds import decoder_for
    from ledd.media.text import draw
    from ledd.picture.picture import Picture
    from ledd.protocol.framing import Parser
    from ledd.protocol.messages import encode
    from ledd.state import format as state_format
    from ledd.wire.boards import BOARDS
    from ledd.wire.chips import builtin_chips
    from scripts.stress import wled
    from tests.capture.analyser import seeds as capture_seeds
    from tests.media.files import fseq
    from tests.media.patches import seeds as picture_seeds
    from tests.media.patches import with_right_checksums
    from tests.rig.docs import configs
    from tests.rig.packets import SAMPLES
    from tests.rig.wire_in import WireIn

CACHE = Path(".cache/fuzz")
BETWEEN = b"\xfe\xfd"


def socket_stream(data):
    parser, requests = Parser(64), RequestParser()
    with suppress(LeddError):
        for chunk in data.split(BETWEEN):
            parser.feed(chunk)
            for header, _ in iter(parser.next, None):
                try:
                    requests.parse(header)
                except LeddError as error:
                    json.loads(encode(reply_to(header, error)), parse_constant=sys.exit)


def packets(port, data):
    port.reset()
    for packet in data.split(BETWEEN):
        port.send(packet)
        port.wait(len(packet) % 3 * 1.3)


def opc_stream(port, data):
    splitter = Splitter()
    splitter.feed(data)
    port.send(*iter(splitter.next, None))


def config(data):
    with suppress(LeddError):
        setup = build_setup("f", parse_tables("f", data)[0], HostFacts(BOARDS["pi5"], 4096))
        json.dumps([each.report() for each in (*setup.strips.values(), *setup.inputs)], allow_nan=False)
        picture = Picture()
        picture.configure(setup, 0)
        picture.prepare(0)
        segments_of(setup, picture.layout)
        json.dumps([each.report() for each in stream_inputs(setup)], allow_nan=False)
        for name in setup.strips:
            strip = picture.strips[name]
            strip.quantize(strip.compose(0), dict.fromkeys(strip.limit.supplies, 9), 0)


def ledmap(data):
    with suppress(ValueError):
        assert min(parse_ledmap(data).leds) >= -1


def show(data):
    with suppress(LeddError):
        assert all(len(frame.data) == 9 for frame in islice(Show(io.BytesIO(data)).frames(2, 9), 50))


def picture_file(data):
    if decoder_for(data) == "PNG" and len(data) % 8:  # or else hardly a change would get past them
        data = with_right_checksums(data)
    with suppress(LeddError):
        if kind := decoder_for(data):
            frames = read_frames(io.BytesIO(data), kind, (3, 2), len(data) % 2 == 0, 40e6)
            assert frames
            assert all(len(frame.data) == 18 and frame.seconds > 0 for frame in frames)


def text(data):
    with suppress(LeddError):
        rows = 7 + len(data) % 11
        assert len(draw(data.decode(errors="surrogateescape"), rows)[0]) == rows


def mqtt(data):
    with suppress(LeddError):
        RequestParser().parse(commands.request("desk", data))


def wled_command(data):
    """A command is refused whole, or else each of its requests must pass."""
    for device in wled.devices():
        try:
            command = translate(parse_body(data), device)
        except LeddError as error:
            json.dumps(error.message).encode()
            return
        for header, payload in command.requests:
            RequestParser().parse(header)
            assert header.get("size", 0) == len(payload)


def state(data):
    with suppress(state_format.Damaged, state_format.TooNew):
        written = state_format.encode(state_format.decode(data))
        state_format.State.model_validate_json(written)


def headers(data):
    names = ("Host", "Origin", "Authorization", "Sec-WebSocket-Protocol")
    given = dict(zip(names, data.decode(errors="surrogateescape").split("\n"), strict=False))
    for check in (partial(access.check_site, names=["pi"]), partial(access.check_token, token="secret")):
        with suppress(LeddError):
            check(given)


def boot_files(data):
    text, model = data.decode(errors="surrogateescape"), find_model("Raspberry Pi 4 Model B")
    fixed = config_txt.append_settings(text, ["core_freq=500", "core_freq_min=500"], model)
    settings = config_txt.read_settings(lambda name: fixed if name == "config.txt" else "[none]", model)
    assert not judge_core_clock(BOARDS["pi4"], settings).fault
    with suppress(ValueError):  # the doctor's refusal
        assert cmdline.booted_bufsiz(with_bufsiz(text, 65536)) == 65536


def capture(chip, data):
    with suppress(LeddError):
        result = judge(read_capture(io.BytesIO(data)), chip, chip.order)
        json.dumps(result.report(), allow_nan=False)
        "".join((*chart.text_lines(result), chart.svg(result))).encode()


REQUESTS = [
    b'{"op":"frame","size":3,"format":"rgb","offset":0,"id":1,"priority":2,"timeout":1.5,"gamma":2,"source":"x"}\nabc',
    b'{"op":"fill","target":"desk","color":[1,2,3],"fade":1e2}\n{"op":"effect","name":"fire","color":"#ff0000"}\n',
    b'{"op":"light","on":true,"effect":"off","brightness":0.5,"color":"red"}\n{"op":"watch","fps":null,"id":"a"}\n',
    b'{"op":"scene","action":"save","name":"a","fade":1}\n{"op":"watch_status"}\n{"op":"fill","color":"2700K"}\n',
    b'{"op":"light","force":true,"off_after":9,"palette":"ocean","intensity":0.5,"speed":2}\n',
    b'{"op":"calibrate","screen_white":[1,0.7,0.4]}\n{"op":"fill","color":"red","colors":"screen"}\n',
    b'{"op":"light","on":"toggle","targets":["a","b"],"fade":1}\n{"op":"scene","action":"next"}\n',
    b'{"op":"playlist","action":"start","name":"a"}\n{"op":"playlist","action":"next"}\n',
]
COMMAND = (
    b'{"state":"ON","brightness":9,"color":{"r":1,"g":2,"b":3},"effect":"fire","transition":1,"flash":2}'
)
CONFIGS = [
    path.read_bytes() for path in (*Path("config").glob("*.toml"), Path("tests/formats/config-1.toml"))
]
TABLES = b"""default_target = "a"
[strips.a]\nchip = "sk6812"\ncount = 4
[playlists.b]\nscenes = ["c"]\neach = "10m"\nfade = 5\nshuffle = true
[playlists.d]\neffects = ["red", "fire"]\ntarget = "a"
[wled]\nlisten = "0.0.0.0:80"\nallow = ["10.0.0.0/8"]\nhosts = ["pi.lan"]\nname = "e"\nmac = "02aabbccddee"
"""
TARGETS = {
    "socket": (socket_stream, REQUESTS),
    **{
        name: (partial(packets, WireIn(name, count=200, judged=False)), [BETWEEN.join(samples), *samples])
        for name, samples in SAMPLES.items()
    },
    "opc-stream": (partial(opc_stream, WireIn("opc", judged=False)), [b"".join(SAMPLES["opc"])]),
    "config": (config, [*CONFIGS, TABLES, *(each.encode() for each in configs())]),
    "ledmap": (
        ledmap,
        [Path("config/ledmap.json").read_bytes(), b"[0, /* a */ 1, // b\n]", b'{"n": "a" "map": [01, -2]}'],
    ),
    "fseq": (
        show,
        [
            fseq([b"abcdef"] * 3, version=1),
            *(
                fseq([b"abcdef"] * 3, packing=each, ranges=[(1, 2), (7, 4)])
                for each in (None, "zlib", "zstd")
            ),
        ],
    ),
    "picture": (picture_file, picture_seeds()),
    "text": (text, ["Çà, ï 21°C e\u0301".encode()]),
    "mqtt": (mqtt, [COMMAND]),
    "wled-json": (wled_command, wled.COMMANDS),
    "state": (state, [path.read_bytes() for path in Path("tests/formats").glob("state-*.json")]),
    "capture": (partial(capture, builtin_chips()["sk6812"]), capture_seeds()),
    "headers": (headers, [b"pi:80\nhttp://pi:80\nBearer secret\nledd, token.73"]),
    "boot": (
        boot_files,
        [b"[pi5]\r\ndtparam=spi=off,x\r\n#c\r\n", b"rootwait spidev.bufsize = 4096\nspidev.bufsiz=1\n"],
    ),
}


def fuzz_here(name, seconds):
    logging.disable()
    function, seeds = TARGETS[name]
    corpus = CACHE / name
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={CACHE}/{name}-", "-verbosity=1"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], lambda data: function(data))
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser("scripts/fuzz", description=__doc__)
    parser.add_argument(
        "targets", nargs="*", metavar="PARSER", help=f"any of {', '.join(TARGETS)}; default all"
    )
    parser.add_argument("--seconds", type=int, default=120, help="for each (default 120)")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options, failed = parser.parse_args(), False
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"unknown parser {unknown.pop()}")
    if options.here:
        fuzz_here(*options.targets, options.seconds)
    for name in options.targets or TARGETS:  # libFuzzer ends its process, so each has its own
        command = [
            sys.executable,
            "-m",
            __spec__.name,
            name,
            "--here",
            f"--seconds={max(1, options.seconds)}",
        ]
        result = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace", check=False
        )
        print(
            f"{name}:", "\n".join(result.stdout.splitlines()[-30 if result.returncode else -1 :]), flush=True
        )
        failed |= bool(result.returncode)
    return failed


if __name__ == "__main__":
    sys.exit(main())
