"""The same disk again, with the kernel's arguments from its cmdline.txt."""

import re
import tomllib
from itertools import groupby
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest

from tests.guest.inside import (
    CONFIG,
    TOKEN,
    Transfer,
    configure,
    events,
    forget,
    frames,
    knob,
    light,
    pretend_to_be,
    sh,
    shown,
    unit,
    until,
)
from tests.guest.shelf import COUNT, at_a_terminal
from tests.guest.ways import APT, WAY, FreshPi
from tests.rig.daemon import BLACK, RED
from tests.rig.datasheets import colors, gaps_us, margin_ns, wire_bytes

IS_FRESH = isinstance(WAY, FreshPi)


def shown_bytes():
    frame = frames()[-1]
    return wire_bytes(frame.data, frame.clock_hz)


def test_it_starts_at_boot():
    assert unit("ActiveState") == "active"
    assert shown_bytes() == bytes(4 * 120 if IS_FRESH else 3 * 5000)


@pytest.mark.skipif(not IS_FRESH, reason="there the doctor has disabled it")
def test_the_socket_for_port_80_starts_with_it():
    assert sh("systemctl is-active ledd-wled.socket") == "active\n"


@pytest.mark.skipif(not IS_FRESH, reason="this way keeps an older config")
def test_setup_ends_with_the_right_light_and_a_link_that_works():
    said = at_a_terminal("ledd setup")
    assert "reboot" not in said.lower()
    strip = tomllib.loads(CONFIG.read_text())["strips"]["main"]
    assert strip["chip"] == "sk6812-rgbw"
    assert strip["count"] == COUNT
    assert strip["restore"]
    assert 2000 <= strip["max_ma"] <= 3000

    # The guest has no network. Like a phone's request, this one has the link's name and is not for 127.0.0.1.
    port, token = re.search(r"http://guest\.local:(\d+)/#token=(\S+)", said).groups()
    page, host = f"http://127.0.0.2:{port}/", {"Host": f"guest.local:{port}"}
    assert b"<title>ledd" in urlopen(Request(page, headers=host)).read()
    fill = b'{"op": "fill", "color": [10, 20, 30, 40], "colors": "raw"}'
    with pytest.raises(HTTPError, match="401"):
        urlopen(Request(f"{page}api", fill, host))
    forget()
    urlopen(Request(f"{page}api", fill, host | {"Authorization": f"Bearer {token}"}))
    frame = frames()[-1]
    assert shown_bytes() == bytes([20, 10, 30, 40]) * COUNT
    assert margin_ns(frame.data, frame.clock_hz) > 0
    assert min(gaps_us(frame.data, frame.clock_hz)) >= 80
    sh("ledd fill maroon")  # sRGB's level 128 is 21.6% of the light
    assert shown_bytes() == bytes([0, 55, 0, 0]) * COUNT


def test_after_the_reboot_the_mended_pi_4_shows_a_picture_until_its_clock_falls():
    configure(5000)
    sh("systemctl restart ledd && ledd fill red")
    assert shown() == [RED] * 5000
    knob("stretch_permille", 2500)
    until(lambda: "held dark" in sh("ledd fill red", status=None))
    assert shown() == [BLACK] * 5000
    knob("stretch_permille", 1000)
    until(lambda: shown() == [RED] * 5000)


def test_a_relay_switches_a_kernel_gpio_line_and_no_data_flows_while_it_is_off():
    off, on = (17, 1), (17, 0)

    def story():
        found = (set(colors(each)).pop() if isinstance(each, Transfer) else each for _, each in events())
        return [event for event, _ in groupby(found)]

    pretend_to_be("pi5")
    configure(300)
    sh("systemctl restart ledd && ledd off")
    configure(300, '[supplies.main]\ntargets = ["desk"]\ngpio = 17\nactive_low = true\noff_after_s = 1')
    forget()
    sh("systemctl reload ledd && ledd fill red && ledd off")
    until(lambda: story().count(off) == 2)
    # Once there is power, the writer may refresh its old black before the new frame reaches it.
    assert story() in ([off, on, RED, BLACK, off], [off, on, BLACK, RED, BLACK, off])
    switched_at = next(at for at, each in events() if each == on)
    lit_at = next(at for at, each in events() if isinstance(each, Transfer))
    assert lit_at - switched_at >= 0.199
    for ending in ("systemctl stop ledd.service", "systemctl kill -s KILL --kill-whom=main ledd"):
        sh("systemctl start ledd && ledd fill red")
        forget()
        sh(ending)
        until(lambda: off in story())
        assert story() == [BLACK, off]


def test_a_long_frame_is_one_transfer():
    configure(5000)
    sh("systemctl restart ledd")
    assert Path("/sys/module/spidev/parameters/bufsiz").read_text() == "65536\n"
    light(5000)


def test_uninstalling_blanks_the_strip_and_leaves_only_the_config():
    WAY.remove()
    assert shown() == [BLACK] * 5000
    assert unit("LoadState") == "not-found"
    left = sh("find /etc /opt /usr /run/ledd* -name '*ledd*' 2>/dev/null", None).split()
    backups = map(str, CONFIG.parent.glob("ledd.toml.before-setup*"))
    assert sorted(left) == sorted([str(CONFIG.parent), str(CONFIG), *backups])
    assert TOKEN.exists()


@pytest.mark.skipif(IS_FRESH, reason="one guest is enough")
def test_the_package_that_debhelper_built_upgrades_and_a_disabled_service_stays_so():
    configure(300, "restore = true")
    sh(f"rm -f /var/lib/ledd/* && {APT} install /job/released.deb && ledd fill red && ledd scene save mine")
    kept, pid = (CONFIG.read_text(), TOKEN.read_text()), unit("MainPID")
    sh("scripts/install </dev/null")
    assert (CONFIG.read_text(), TOKEN.read_text()) == kept
    assert unit("MainPID") not in (pid, "0")
    assert unit("UnitFileState") == "enabled"
    assert shown() == [RED] * 300
    assert "mine" in sh("ledd scene list")
    assert sh("dpkg --verify ledd") == ""
    sh("ls /usr/lib/python3/dist-packages/ledd/__pycache__/errors.*")

    sh("systemctl disable --now ledd.socket ledd.service && dpkg -i /job/ledd.deb")
    assert unit("UnitFileState") == "disabled"
    assert unit("ActiveState") == "inactive"
    # This is how dpkg calls it after a first installation.
    first = "DPKG_MAINTSCRIPT_PACKAGE=ledd /var/lib/dpkg/info/ledd.postinst configure ''"
    assert sh(first).endswith("Next, run: ledd setup\n")
