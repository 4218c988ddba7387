import os
import random
import socket
import subprocess
import time
from pathlib import Path

import pytest

from ledd import LeddError
from tests.rig.daemon import BLACK, BLUE, DESK, RED, free_port, refusal, wait_for
from tests.rig.datasheets import colors
from tests.rig.lan import COUNT, lan, two_networks
from tests.rig.packets import ART_POLL, artnet, ddp, opc, sacn
from tests.rig.tools import missing, need
from tests.rig.wire_in import entry


@pytest.fixture
def address():
    return "127.0.0.1", free_port()


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.settimeout(20)
        yield sock


def listening(protocol, address, more=""):
    return entry(protocol, 'listen = "{}:{}"\n'.format(*address) + more)


def test_nothing_listens_on_the_network_unless_configured(daemon):
    descriptors = {str(link.readlink()) for link in Path(f"/proc/{daemon.process.pid}/fd").iterdir()}
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6")]
    inodes = {
        line.split()[9] for table in tables if table.exists() for line in table.read_text().splitlines()[1:]
    }
    assert not descriptors & {f"socket:[{inode}]" for inode in inodes}


def test_status_shows_senders_packets_frames_and_drops(start, address, udp):
    daemon = start(DESK + listening("ddp", address, "timeout_s = 0.5"))
    daemon.client.fill("blue")
    with socket.socket(type=socket.SOCK_DGRAM) as other_port:
        udp.sendto(b"junk", address)
        udp.sendto(ddp(), address)
        udp.sendto(ddp(bytes(RED) * 4, push=False), address)
        other_port.sendto(ddp(), address)
    wait_for(lambda: [RED] * 4 in map(colors, daemon.pi.bus.transfers()))
    (report,) = daemon.client.status()["inputs"]
    assert (report["senders"][0]["address"], report["frames"], report["drops"]) == (
        "127.0.0.1",
        1,
        {"short": 1},
    )
    assert "1 short" in daemon.ledd("status").stdout
    daemon.wait_shown([BLUE] * 4)


def test_a_lone_universe_shows_and_a_poll_names_our_address(start, address, udp):
    daemon = start(DESK + listening("artnet", address, "channels_per_universe = 6\ntimeout_s = 0"))
    udp.sendto(artnet(0, bytes(RED) * 2), address)
    daemon.wait_shown([RED, RED, BLACK, BLACK])
    udp.sendto(ART_POLL, address)
    assert udp.recv(999)[10:14] == bytes([127, 0, 0, 1])


def test_check_prints_what_to_type_into_the_sender(prepare):
    daemon = prepare(DESK.replace("4", "480") + entry("sacn", "universe = 5"))
    output = daemon.ledd("check", "--config", daemon.config).stdout
    assert all(
        words in output for words in ("1440 channels", "3, from 5 to 7", "510 channels; the last uses 420")
    )


def test_a_port_in_use_is_a_clear_error(prepare, address, udp):
    udp.bind(address)
    daemon = prepare(DESK + listening("ddp", address))
    assert f"ddp cannot listen on 127.0.0.1:{address[1]}" in refusal(
        daemon.ledd("run", "--config", daemon.config)
    )


def test_a_reload_keeps_moves_and_drops_inputs_and_a_refused_one_changes_none(start, address, udp):
    config = DESK + listening("opc", address)
    daemon = start(config)
    with socket.create_connection(address) as tcp:
        daemon.reload(DESK + "refresh_s = 2\n" + listening("opc", address))
        tcp.sendall(opc(bytes(BLUE) * 4) * 500 + opc(bytes(RED) * 4))
    daemon.wait_shown([RED] * 4)
    udp.bind(("127.0.0.1", 0))
    with pytest.raises(LeddError, match="cannot listen"):
        daemon.reload(DESK + listening("ddp", udp.getsockname()))
    udp.sendto(opc(bytes(BLUE)), address)
    daemon.wait_shown([BLUE, RED, RED, RED])
    daemon.reload(DESK + listening("ddp", address))
    daemon.wait_shown([BLACK] * 4)


def test_editing_an_input_leaves_a_users_layer_of_the_same_priority(start, address, udp):
    daemon = start(DESK + listening("ddp", address, "timeout_s = 0"))
    udp.sendto(ddp(bytes(RED) * 4), address)
    daemon.wait_shown([RED] * 4)
    daemon.client.fill("blue", priority=150)
    daemon.reload(DESK + listening("ddp", address))
    daemon.client.fill("red")
    assert daemon.shown() == [BLUE] * 4


def test_a_lapse_is_logged_when_it_happens_and_a_lone_universe_does_not_wait_for_it(start, address, udp):
    daemon = start(DESK + listening("sacn", address, "channels_per_universe = 6"))
    for sequence, color in enumerate((RED, BLUE)):
        udp.sendto(sacn(1, bytes(color) * 2, sequence), address)
        daemon.wait_shown([color, color, BLACK, BLACK])
        assert "timeout_s" not in daemon.log
    wait_for(lambda: "set timeout_s = 0" in daemon.log)


@pytest.fixture
def namespaces():
    probe = subprocess.run([need("unshare"), "--net", need("ip"), "link"], capture_output=True, check=False)
    if os.geteuid() or probe.returncode:
        missing("network namespaces need root")


@pytest.mark.parametrize("everyone", ["10.98.1.255", "255.255.255.255"])
def test_an_input_on_one_address_hears_the_broadcasts_of_that_network_alone(prepare, namespaces, everyone):
    config = DESK + entry("artnet", 'listen = "10.98.1.2"')
    with (
        two_networks() as (prefix, ((stranger, _), (sender, listener))),
        prepare(config, prefix=prefix) as daemon,
    ):
        stranger.sendto(artnet(0, bytes(BLUE) * 4), ("255.255.255.255", 6454))
        sender.sendto(artnet(0, bytes(RED) * 4), (everyone, 6454))
        daemon.wait_shown([RED] * 4)
        listener.bind(("10.98.1.1", 6454))
        listener.settimeout(20)
        sender.sendto(ART_POLL, (everyone, 6454))
        reply, origin = listener.recvfrom(999)
        assert (origin, reply[10:14], reply[201:207].hex()) == (
            ("10.98.1.2", 6454),
            bytes([10, 98, 1, 2]),
            "020000000011",
        )
        assert reply[26:44].rstrip(b"\0").decode() == socket.gethostname().partition(".")[0][:17]
        assert daemon.client.status()["inputs"][0]["frames"] == 1


def test_three_daemons_take_multicast_past_20_universes_and_latch_on_one_sync(prepare, namespaces):
    with lan(prepare) as net:
        net.start_syncing()
        for seed in range(3):
            frames = [random.Random(3 * seed + number).randbytes(3 * COUNT) for number in range(3)]
            net.send_frames(frames)
            time.sleep(0.05)  # long enough for a daemon that does not wait to give itself away
            synced = time.monotonic()
            net.sync()
            for daemon, frame in zip(net.daemons, frames, strict=True):
                pixels = list(zip(frame[0::3], frame[1::3], frame[2::3], strict=True))
                daemon.wait_shown(pixels)
                assert daemon.pi.bus.transfers()[-1].start_s > synced
