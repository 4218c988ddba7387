"""Today's `scripts/install` over what a release's script has installed, on a system without D-Bus."""

import os
from pathlib import Path
from urllib.request import Request, urlopen

import pytest

from tests.guest.inside import CONFIG, TOKEN, configure, forget, pretend_to_be, sh, shown, unit, until
from tests.rig.daemon import BLUE, RED

HAS_PACKAGE = os.environ["WAY"] == "upgrade13"
PYTHON = "python3" if HAS_PACKAGE else "/opt/ledd/bin/python"
DROP_IN = Path("/etc/systemd/system/ledd.service.d/override.conf")


@pytest.fixture(scope="module", autouse=True)
def a_pi_without_d_bus():
    pretend_to_be("pi5")
    sh("useradd -m member && systemctl mask --runtime --now dbus.socket dbus.service")


@pytest.fixture(autouse=True)
def removed_afterwards():
    yield
    sh(f"scripts/install --uninstall && rm -r {CONFIG.parent} /var/lib/ledd {DROP_IN.parent}")


def use_release(version, flags):
    DROP_IN.parent.mkdir()
    DROP_IN.write_text("[Service]\nEnvironment=MINE=1\n")
    sh(f"SUDO_USER=member /job/{version}/scripts/install {flags} </dev/null")
    configure(300, 'restore = true\n[web]\nlisten = 8080\ntoken_file = "/etc/ledd/token"')
    sh("ledd reload && ledd fill red")


def upgrade_and_lose_nothing():
    config, token, pid = CONFIG.read_text(), TOKEN.read_text(), unit("MainPID")
    forget()
    print(sh("scripts/install </dev/null"))
    assert CONFIG.read_text() == config
    assert TOKEN.read_text() == token
    assert unit("MainPID") not in (pid, "0")
    assert unit("UnitFileState") == "enabled"
    assert unit("Environment") == "MINE=1"
    assert ("/usr/bin/ledd" if HAS_PACKAGE else "/opt/ledd/bin/ledd") in unit("ExecStart")
    until(lambda: shown() == [RED] * 300)

    # The version's number may be the same, and pip keeps no module that the source has dropped.
    folder = sh(f"cd / && {PYTHON} -c 'import ledd; print(*ledd.__path__)'").strip()
    sh(f"diff -r -x __pycache__ ledd {folder}")
    assert "--supply-ma" in sh("man ledd setup")
    assert "ok" in sh("runuser -u member -- /usr/local/bin/ledd status")
    header = {"Authorization": f"Bearer {token.strip()}"}
    urlopen(Request("http://127.0.0.1:8080/api", b'{"op": "fill", "color": "blue"}', header))
    assert shown() == [BLUE] * 300


@pytest.mark.skipif(HAS_PACKAGE, reason="takeover checks this on Debian 13")
def test_the_script_of_0_1_0_upgrades():
    use_release("0.1.0", "--web --mqtt")
    upgrade_and_lose_nothing()


def test_the_script_of_0_2_0_upgrades_with_its_scenes_and_extras():
    use_release("0.2.0", "--web --mqtt --gpio --media")
    sh("ledd scene save mine")
    upgrade_and_lose_nothing()
    sh("ledd scene apply mine")
    until(lambda: shown() == [RED] * 300)
    sh(f"{PYTHON} -c 'import gpiod, PIL, zstandard'")
