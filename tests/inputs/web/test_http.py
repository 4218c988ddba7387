import base64
import json
import re
import socket
import subprocess
from contextlib import closing
from http.client import HTTPConnection

import pytest

from ledd.base.errors import ConfigError
from tests.rig.canvas import strip, zone
from tests.rig.daemon import BLACK, BLUE, DESK, RED, REPO, refusal, wait_for
from tests.rig.setups import setup_of
from tests.rig.tools import need, need_module

FILL = {"op": "fill", "color": "red"}
TOKEN = "a-long-enough-secret"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def ask(daemon, path="/api", body=None, **headers):
    with closing(HTTPConnection("127.0.0.1", daemon.port, timeout=20)) as connection:
        data = json.dumps(body, indent=1) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, data, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_the_sockets_requests_work_as_json(serve):
    daemon = serve()
    assert ask(daemon, body=FILL | {"id": 3}) == (200, '{"id": 3, "ok": true}')
    frame = {"op": "frame", "offset": 3, "data": base64.b64encode(bytes(BLUE)).decode()}
    assert ask(daemon, body=frame)[0] == 200
    assert daemon.shown() == [RED, RED, RED, BLUE]
    assert (
        json.loads(ask(daemon, "/api/status")[1])["targets"]["desk"]["holder"]["source"] == "http 127.0.0.1"
    )


def test_bad_requests_get_the_sockets_errors_and_change_nothing(serve):
    daemon = serve()
    for body, status, code in [
        (FILL | {"target": "dsk"}, 404, "unknown_target"),
        ("not json", 400, "bad_json"),
        ({"op": "frame", "size": 12}, 400, "bad_request"),
        ({"op": "frame", "data": "AAAA" * 5}, 400, "out_of_range"),
        ({"op": "identify", "data": "////"}, 400, "bad_request"),
        ({"op": "watch"}, 400, "bad_request"),
        (" " * 300_000, 413, "too_large"),
        (iter([b" " * 100_000] * 3), 413, "too_large"),
    ]:
        answer = ask(daemon, body=body)
        assert (answer[0], json.loads(answer[1])["error"]["code"]) == (status, code)
    assert ask(daemon, "/../ledd.toml")[0] == 404
    with socket.create_connection(("127.0.0.1", daemon.port)) as junk:
        junk.sendall(b"\x16\x03\x01 junk\r\n\r\n")
        assert b" 400 " in junk.recv(999)
    assert daemon.shown() == [BLACK] * 4


def test_a_wrong_token_is_refused_everywhere_but_for_the_page_itself(serve):
    daemon = serve(token=TOKEN)
    for wrong in (
        {},
        {"Authorization": "Bearer wrong"},
        {"Authorization": "Bearer \xe9"},
        {"Authorization": TOKEN},
    ):
        assert ask(daemon, body=FILL, **wrong)[0] == 401
        for path in ("/metrics", "/api/status", "/api/timing.svg", "/api/effects", "/api/colors"):
            assert ask(daemon, path, **wrong)[0] == 401
        assert ask(daemon, "/api/socket", **wrong, **UPGRADE)[0] == 401
    assert (ask(daemon, "/")[0], daemon.shown()) == (200, [BLACK] * 4)
    assert ask(daemon, body=FILL, Authorization=f"Bearer {TOKEN}")[0] == 200


def test_a_foreign_origin_or_host_is_refused(serve):
    daemon = serve(more='hosts = ["Lights.example"]')
    own = f"127.0.0.1:{daemon.port}"
    rebound = {"Host": f"evil.example:{daemon.port}", "Origin": f"http://evil.example:{daemon.port}"}
    for headers in (
        {"Origin": "http://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "localhost.evil.example"},
        {"Host": f"evil.example@{own}"},
        {"Host": "["},
        rebound,
    ):
        assert (
            ask(daemon, body=FILL, **headers)[0] == ask(daemon, "/api/socket", **headers, **UPGRADE)[0] == 403
        )
    assert daemon.shown() == [BLACK] * 4
    for host in (own, "localhost", "[::1]:80", "lights.example", f"{socket.gethostname()}.local"):
        assert ask(daemon, body=FILL, Host=host, Origin=f"http://{host}")[0] == 200


def test_it_binds_to_loopback_unless_it_has_a_token():
    assert str(setup_of(DESK + "[web]").web.listen) == "127.0.0.1:8080"
    with pytest.raises(ConfigError, match=r"web\.token_file: missing"):
        setup_of(DESK + '[web]\nlisten = "0.0.0.0:8080"')


def test_a_token_file_that_is_empty_stops_the_daemon(prepare):
    daemon = prepare(DESK + '[web]\ntoken_file = "/dev/null"')
    assert "is empty" in refusal(daemon.ledd("run", "--config", daemon.config), 78)


def test_connections_are_capped(serve, cleanup):
    daemon = serve()
    held = [cleanup.enter_context(socket.create_connection(("127.0.0.1", daemon.port))) for _ in range(65)]
    assert b" 503 " in held[-1].recv(999)
    held[0].close()
    wait_for(lambda: daemon.client.status()["web"]["connections"] == 63)
    assert ask(daemon, body=FILL)[0] == 200


def test_prometheus_reads_the_metrics_whatever_the_names(serve):
    name = 'a"b\\c{}'
    daemon = serve(strip(2, name=f"'{name}'"))
    daemon.client.fill("red")
    families = need_module("prometheus_client.parser").text_string_to_metric_families(
        ask(daemon, "/metrics")[1]
    )
    samples = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert samples["ledd_current_amperes", name] == 0.042
    assert samples["ledd_frames_total", name, "shown"] >= 1


def test_a_reload_turns_the_page_off_and_on(serve):
    daemon = serve()
    daemon.reload(DESK)
    with pytest.raises(ConnectionRefusedError):
        ask(daemon, "/")
    daemon.reload(DESK + daemon.web)
    assert ask(daemon, "/")[0] == 200


def test_the_extras_are_not_imported_unless_configured(start):
    log = start(env={"PYTHONPROFILEIMPORTTIME": "1"}).log
    assert "uvloop" in log
    assert not re.search("aiohttp|paho|rich", log)


@pytest.mark.parametrize(("table", "module"), [("[web]", "aiohttp"), ('[mqtt]\nhost = "127.0.0.1"', "paho")])
def test_a_missing_extra_is_named(prepare, tmp_path, table, module):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules[{module!r}] = None")
    daemon = prepare(DESK + table, env={"PYTHONPATH": str(tmp_path)})
    assert "scripts/install --" in refusal(daemon.ledd("run", "--config", daemon.config), 78)


def test_the_page_takes_nothing_from_elsewhere():
    for path in (REPO / "ledd/inputs/web/static").iterdir():
        assert set(re.findall(rb"https?://[\w.]+", path.read_bytes())) <= {b"http://www.w3.org"}


@pytest.mark.parametrize("cookie", ["", "ledd-token=", "ledd-token=00", "ledd-token=\xe9"])
def test_the_manifest_keeps_the_token_from_anyone_without_it(serve, cookie):
    manifest = ask(serve(token=TOKEN), "/any.webmanifest", Cookie=cookie)[1]
    assert json.loads(manifest)["start_url"] == "./"


def test_the_manifests_cookie_opens_nothing_else(serve):
    assert ask(serve(token=TOKEN), body=FILL, Cookie=f"ledd-token={TOKEN.encode().hex()}")[0] == 401


def test_a_scenes_colours_are_those_that_it_leaves_in_sight(serve):
    daemon = serve(DESK + zone("left", 0, 2) + zone("right", 2, 2))
    daemon.client.light("desk", color="lime")
    daemon.client.light("left", color="red")
    daemon.client.light("right", on=False)
    daemon.client.scene("save", "half")
    assert json.loads(ask(daemon, "/api/colors")[1])["scenes"] == {"half": ["#ff0000"]}


def test_every_kind_of_look_gives_its_scene_a_colour(serve):
    daemon = serve()
    looks = {"white": {"color": "2700K"}, "four": {"color": "00000080"}}
    looks |= {name: {"effect": name} for name in daemon.client.status()["effects"]}
    for name, look in looks.items():
        daemon.client.light(**look)
        daemon.client.scene("save", name)
    scenes = json.loads(ask(daemon, "/api/colors")[1])["scenes"]
    assert [name for name in looks if not scenes[name]] == []


def test_an_effects_picture_has_the_configs_palette(serve):
    daemon = serve(DESK + '[palettes.sunset]\ncolors = ["blue", "blue"]\n')
    found = json.loads(ask(daemon, "/api/effects")[1])
    picture = base64.b64decode(found["effects"]["gradient"]["picture"])
    assert picture == bytes(BLUE) * found["width"] * found["height"]


@pytest.mark.parametrize("name", ["pi.lan", "pi.fritz.box", "pi.home.arpa"])
def test_a_name_from_a_home_router_works_with_the_token_alone(serve, name):
    guarded, unguarded = serve(token=TOKEN), serve()
    own = {"Host": name, "Origin": f"http://{name}", "Authorization": f"Bearer {TOKEN}"}
    assert (ask(guarded, "/", Host=name)[0], ask(guarded, body=FILL, **own)[0]) == (200, 200)
    assert ask(guarded, body=FILL, Host=name)[0] == 401
    for foreign in (
        {"Origin": "http://evil.lan"},
        {"Host": f"{name}.example", "Origin": f"http://{name}.example"},
    ):
        assert ask(guarded, body=FILL, **own | foreign)[0] == 403
    status, page = ask(unguarded, "/", Host=name)
    assert (status, page.startswith("<!doctype html>"), "Set token_file" in page) == (403, True, True)


def test_a_refusal_page_keeps_the_name_as_text(serve):
    assert "&lt;b&gt;" in ask(serve(), "/", Host="<b>.example")[1]


def test_link_prints_the_token_after_the_hash_and_a_qr_code_that_holds_the_same(serve, tmp_path):
    daemon = serve(token="a secret/with&signs")
    url, *lines = daemon.ledd("link", "--host", "pi.lan").stdout.splitlines()
    assert url == f"http://pi.lan:{daemon.port}/#token=a%20secret%2Fwith%26signs"
    rows = [
        [str(int(char in dark)) for char in line for _ in range(4)]
        for line in lines
        for dark in ("▀█", "▄█")
        for _ in range(4)
    ]
    (tmp_path / "code.pbm").write_text(
        f"P1 {len(rows[0])} {len(rows)}\n" + "\n".join(map(" ".join, rows)) + "\n"
    )
    assert (
        subprocess.check_output(
            [need("zbarimg"), "-q", "--raw", "--nodbus", tmp_path / "code.pbm"], text=True
        ).strip()
        == url
    )
    assert "Only this machine" in daemon.ledd("link").stderr
    assert "secret" not in daemon.log + json.dumps(daemon.client.status())
