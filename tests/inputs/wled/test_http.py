"""WLED's API on a running daemon, with Home Assistant's own library among the clients."""

import asyncio
import http.client
import json
import socket
import subprocess
import sys

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, LEDD, RED, WHITE, free_port, wait_for
from tests.rig.lan import two_networks
from tests.rig.packets import ddp
from tests.rig.tools import need, need_module


@pytest.fixture
def address():
    """The streams have fixed ports, so each test has a loopback address of its own."""
    port = free_port()
    return f"127.80.{port >> 8}.{port & 255}", port


def table(address, more=""):
    return f'\n[wled]\nlisten = "{address[0]}:{address[1]}"\n{more}\n'


def fetch(address, path, body=None, method=None, **headers):
    connection = http.client.HTTPConnection(*address, timeout=20)
    try:
        data = body if isinstance(body, bytes | None) else json.dumps(body)
        connection.request(method or ("GET" if body is None else "POST"), path, data, headers)
        response = connection.getresponse()
        text = response.read().decode()
        return response.status, json.loads(text) if "json" in response.headers["Content-Type"] else text
    finally:
        connection.close()


def send(address, port, packet):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packet, (address[0], port))


def drive(address, work):
    """python-wled knows only port 80, so its connections are sent to ours."""
    aiohttp, wled = need_module("aiohttp"), need_module("wled")

    class ToOurPort(aiohttp.ThreadedResolver):
        async def resolve(self, host, port=0, family=socket.AF_INET):
            return await super().resolve(*address, socket.AF_INET)

    async def run():
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(resolver=ToOurPort())) as session:
            await asyncio.wait_for(work(wled.WLED("localhost", session=session)), 60)

    asyncio.run(run())


def test_python_wled_drives_it(start, address):
    playlist = '[playlists.evening]\nscenes = ["Red"]\n'
    daemon = start(DESK + zone("left", 0, 2) + playlist + table(address, 'name = "Hall"'))

    async def work(wled):
        device = await wled.update()
        assert (device.info.name, device.info.product, device.info.repo) == ("Hall", "ledd", None)
        assert device.info.leds.count == 4
        await wled.segment(0, on=True, color_primary=RED)
        daemon.client.scene("save", "Red")
        await wled.segment(1, color_primary=BLUE, brightness=51)
        assert daemon.shown() == [(0, 0, 51)] * 2 + [RED] * 2
        await wled.segment(1, effect="fire", palette="ice")
        device = await wled.update()
        assert device.effects[device.state.segments[1].effect_id].name == "fire"
        assert device.palettes[device.state.segments[1].palette_id].name == "ice"
        await wled.preset("Red")
        assert daemon.shown() == [RED] * 4
        await wled.playlist("evening")
        await wled.nightlight(on=True, duration=5)
        device = await wled.update()
        assert device.playlists[device.state.playlist_id].name == "evening"
        assert device.state.nightlight.on
        await wled.master(on=False)
        assert daemon.shown() == [BLACK] * 4

    drive(address, work)
    assert daemon.client.status()["wled"]["ignored"] == {}


def test_changes_from_any_source_are_pushed(start, address):
    daemon = start(DESK + table(address))

    async def work(wled):
        seen = asyncio.Queue()
        await wled.connect()
        listening = asyncio.create_task(wled.listen(seen.put_nowait))
        assert not (await seen.get()).state.on
        daemon.client.fill("blue")
        assert (await seen.get()).state.segments[0].color.primary == BLUE
        daemon.client.scene("save", "Blue")
        assert (await seen.get()).presets[1].name == "Blue"
        listening.cancel()

    drive(address, work)


def test_a_phone_app_switches_and_dims_over_the_websocket(start, address):
    daemon = start(DESK + table(address))

    async def work(wled):
        async with wled.session.ws_connect("ws://localhost/ws") as link:
            await link.receive_json()
            await link.send_str("{")
            assert (await link.receive_json())["error"]["code"] == "bad_json"
            await link.send_json({"on": True, "bri": 51})
            assert (await link.receive_json())["state"]["bri"] == 51

    drive(address, work)
    daemon.wait_shown([(51, 51, 51)] * 4)
    assert "This is ledd" in fetch(address, "/")[1]


@pytest.mark.parametrize("lamp", [BLACK, RED])
def test_hyperion_streams_and_puts_the_state_back(start, address, lamp):
    daemon = start(DESK + table(address))
    daemon.client.light(color=lamp, brightness=0.2)
    before, saved = daemon.shown(), fetch(address, "/json/")[1]["state"]
    begin = {"on": True, "live": True, "bri": 255, "udpn": {"send": False, "recv": False}}
    assert fetch(address, "/json/state", begin, "PUT")[0] == 200
    assert daemon.shown() == [BLACK] * 4
    send(address, 4048, ddp(bytes(GREEN) * 4))
    daemon.wait_shown([GREEN] * 4)
    assert fetch(address, "/json/info")[1]["live"]
    fetch(address, "/json/state", saved | {"live": False}, "PUT")
    assert daemon.shown() == before
    assert daemon.client.status()["targets"]["desk"]["brightness"] == 0.2
    assert daemon.client.status()["wled"]["ignored"] == {}


def test_hyperion_can_leave_the_light_on_after_its_stream(start, address):
    daemon = start(DESK + table(address))
    fetch(address, "/json/state", {"on": True, "live": True}, "PUT")
    send(address, 4048, ddp(bytes(GREEN) * 4))
    daemon.wait_shown([GREEN] * 4)
    fetch(address, "/json/state", {"on": True, "live": False, "tt": 0}, "PUT")
    assert daemon.shown() == [WHITE] * 4


def test_hyperhdrs_endless_stream_ends_with_live_false(start, address):
    daemon = start(DESK + table(address))
    fetch(address, "/json/state", {"on": True, "live": True, "bri": 255}, "PUT")
    send(address, fetch(address, "/json/info")[1]["udpport"], bytes([2, 255]) + bytes(BLUE) * 4)
    daemon.wait_shown([BLUE] * 4)
    fetch(address, "/json/state", {"on": False, "live": False}, "PUT")
    assert daemon.shown() == [BLACK] * 4
    fetch(address, "/json/state", {"on": True})
    assert daemon.shown() == [WHITE] * 4


def test_a_stream_runs_over_two_strips_in_either_format(start, make_pi, address):
    shelf = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev3.0"\n'
    daemon = start(DESK + shelf + table(address), make_pi("pi4", buses=[0, 3]))
    assert fetch(address, "/json/info")[1]["leds"]["count"] == 6
    send(address, 4048, ddp(bytes(RED) * 4 + bytes(BLUE) * 2))
    daemon.wait_shown([BLUE] * 2, bus=3)
    send(address, 21324, bytes([3, 9]) + bytes([*RED, 0]) * 4 + bytes([*GREEN, 0]) * 2)
    daemon.wait_shown([GREEN] * 2, bus=3)


def test_it_sets_lights_and_nothing_more(start, address, new_folder):
    (token := new_folder() / "token").write_text("a secret of some length")
    web = f'[web]\nlisten = "{address[0]}:{free_port()}"\ntoken_file = "{token}"'
    daemon = start(DESK + table(address) + web)
    for path in ("/win&T=1", "/reset", "/update", "/api/status", "/metrics", "/edit"):
        assert fetch(address, path)[0] == 404
    assert fetch(address, "/api", {"op": "reload"})[0] == 404
    assert fetch(address, "/json/cfg", {"on": True})[0] == 404
    for path in ("/", "/json", "/json/cfg", "/json/nodes", "/presets.json", "/json/state?on=true"):
        status, body = fetch(address, path, b'{"on": true}', "GET")
        assert status == 200
        assert "secret" not in str(body)
    assert daemon.shown() == [BLACK] * 4


@pytest.mark.parametrize(
    ("more", "headers", "code"),
    [
        ("", {"Host": "evil.example"}, "foreign_host"),
        ("", {"Host": "pi.lan"}, "foreign_host"),
        ("", {"Origin": "http://evil.example"}, "foreign_origin"),
        ('allow = ["10.1.2.0/24"]', {}, "not_allowed"),
    ],
)
def test_strangers_are_refused(start, address, more, headers, code):
    daemon = start(DESK + table(address, more))
    for path, body in (("/json", {"on": True}), ("/json", None), ("/ws", None)):
        status, reply = fetch(address, path, body, **headers)
        assert status == 403
        assert reply["error"]["code"] == code
    assert daemon.shown() == [BLACK] * 4


def test_a_bad_or_large_body_gets_a_clear_error(start, address):
    start(DESK + table(address))
    assert "a command is a JSON object" in fetch(address, "/json", b"on")[1]["error"]["message"]
    assert fetch(address, "/json", b" " * ((256 << 10) + 1))[0] == 413


def test_ports_that_another_program_has_harm_nothing_else(start, address):
    with socket.create_server(address), socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind((address[0], 4048))
        daemon = start(DESK + table(address))
        daemon.client.fill("red")
        assert "Stop the program that has it" in daemon.client.status()["wled"]["problem"]
        assert "Stop the program that has it" in daemon.client.status()["inputs"][0]["advice"]
    daemon.client.reload()
    assert fetch(address, "/json/state")[1]["on"]
    assert daemon.client.status()["inputs"][0]["advice"] is None


def test_a_reload_turns_it_on_and_off_and_hands_its_stream_port_to_an_input(start, address):
    daemon = start(DESK)
    assert daemon.client.status()["wled"] is None
    daemon.reload(DESK + table(address))
    assert "segments  0 desk" in daemon.ledd("status").stdout
    daemon.reload(
        DESK + table(address) + f'[[inputs]]\nprotocol = "ddp"\nlisten = "{address[0]}"\npriority = 9'
    )
    assert [each["priority"] for each in daemon.client.status()["inputs"]] == [9, 150]
    daemon.reload(DESK)
    with pytest.raises(ConnectionRefusedError):
        fetch(address, "/json")
    assert daemon.client.status()["inputs"] == []


@pytest.mark.process
def test_without_the_table_none_of_it_is_loaded():
    code = "import sys, ledd.daemon.run; print({'ledd.inputs.wled', 'aiohttp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("tcp_first", [True, False])
def test_it_takes_its_socket_from_systemd_and_keeps_it_across_reloads(prepare, cleanup, address, tcp_first):
    daemon = prepare(DESK + table(address))
    sockets = [("wled", f"{address[0]}:{address[1]}"), ("ledd.socket", daemon.socket)][
        :: 1 if tcp_first else -1
    ]
    options = [f"--listen={where}" for _, where in sockets] + [f"--fdname={':'.join(dict(sockets))}"]
    options += [f"--setenv={name}" for name in ("LD_PRELOAD", "STANDIN_ROOT", "STATE_DIRECTORY")]
    command = [need("systemd-socket-activate"), *options, LEDD, "run", "-c", daemon.config]
    process = cleanup.enter_context(subprocess.Popen(command, env=daemon.env))
    cleanup.callback(process.kill)
    wait_for(lambda: daemon.ledd("fill", "red").returncode == 0)
    assert fetch(address, "/json/state")[1]["on"]
    daemon.write_config(DESK)
    daemon.ledd("reload")
    with pytest.raises(ConnectionError):
        fetch(address, "/json")
    daemon.write_config(DESK + table(address))
    daemon.ledd("reload")
    assert fetch(address, "/json/state")[0] == 200


@pytest.mark.process
def test_by_default_it_allows_only_the_private_networks_that_the_pi_is_on():
    need("ip")
    hosts = {"127.0.0.1": True, "::1": True, "10.98.1.7": True, "10.98.2.7": False, "8.8.4.4": False}
    code = f"from ledd.inputs.network.interfaces import *; print(*map(is_on_own_network, {list(hosts)}))"
    with two_networks() as (prefix, _):
        subprocess.run([*prefix, "ip", "route", "add", "10.98.2.0/24", "via", "10.98.1.1"], check=True)
        subprocess.run([*prefix, "ip", "address", "add", "8.8.4.2/24", "dev", "eth0"], check=True)
        found = subprocess.check_output([*prefix, sys.executable, "-c", code], text=True)
    assert found.split() == list(map(str, hosts.values()))
