"""Checks of the device: its entities, its sensors and when it is available."""

import errno
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from scripts.interoperability.home_assistant.house import COUNT, ORANGE
from scripts.interoperability.report import stays
from tests.rig.daemon import BLACK, BLUE, RED, WHITE
from tests.rig.pi import MHZ


def check_power_cut(ha, house):
    """The lights are available after a power cut, also once the old connection has died."""
    # A frozen daemon's connection stays open and silent. Killing it stands for the keep-alive running out.
    house.process.send_signal(signal.SIGSTOP)
    try:
        with house.twin() as rebooted:
            rebooted.client.fill("blue", "desk")
            ha.reports("desk", "on", rgb_color=list(BLUE))
            house.stop(signal.SIGKILL)
            stays(lambda: ha.state("desk")["state"], "on", 2)
            ha.on("desk", rgb_color=RED)
            rebooted.shows(RED)
    finally:
        house.process.kill()


def only_desk_unavailable(ha, health):
    ha.reports("desk, left, right", "unavailable", within_s=15)
    ha.reports("desk health", health, "sensor")
    ha.reports("shelf, sign", "off")
    ha.reports("shelf health", "ok", "sensor")


def available_again(ha, house):
    ha.reports("desk, left, right", "on", within_s=15)
    ha.reports("desk health", "ok", "sensor")
    house.shows(ORANGE)


def check_failed_bus(ha, house):
    """A failed bus makes its own lights unavailable until it mends, and the health sensor says so."""
    house.knobs().write_errno = errno.EIO
    only_desk_unavailable(ha, "failed")
    house.knobs().write_errno = 0
    available_again(ha, house)


def check_held_bus(ha, house):
    """A held bus makes its own lights unavailable until it mends, and the health sensor says so."""
    house.knobs().fallen_hz = 200 * MHZ
    only_desk_unavailable(ha, "held")
    house.shows(BLACK)
    house.knobs().fallen_hz = 0
    available_again(ha, house)


def check_current(ha, house):
    """The current sensor follows the picture."""
    for color, each_ma in ((WHITE, 1 + 3 * 20), (RED, 1 + 20)):
        ha.on("desk", rgb_color=color)
        house.shows(color)
        ha.reports("desk current", str(COUNT * each_ma), "sensor", 8, unit_of_measurement="mA")


def check_covered_strip(ha, house):
    """A strip that one zone covers is disabled by default, and the zone drives it."""
    panel = ha.entity("panel")
    assert panel["disabled_by"] == "integration", panel
    assert ha.ask("state", panel["id"]) is None
    ha.on("sign", rgb_color=BLUE)
    house.shows(BLUE, "panel")
    ha.reports("sign", "on", rgb_color=list(BLUE))


def check_link(ha, house):
    """The device links to the page."""
    link = urlsplit(ha.entity("desk")["link"])
    assert (link.scheme, link.port) == ("http", house.ports["web"]), link
    assert link.hostname.startswith(socket.gethostname().lower()), link
    with closing(HTTPConnection("127.0.0.1", link.port, timeout=5)) as page:  # no name resolves in here
        page.request("GET", link.path, headers={"Host": link.netloc})
        reply = page.getresponse()
        assert (reply.status, reply.headers.get_content_type()) == (200, "text/html"), reply.status
