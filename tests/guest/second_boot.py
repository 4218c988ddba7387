"""The same disk again, with spidev.bufsiz=65536."""

from pathlib import Path

from tests.guest.inside import CONFIG, light, sh, shown, unit
from tests.rig.daemon import BLACK


def test_it_starts_at_boot():
    assert unit("ActiveState") == "active"
    assert shown() == [BLACK] * 5000


def test_a_long_frame_is_one_transfer():
    assert Path("/sys/module/spidev/parameters/bufsiz").read_text() == "65536\n"
    light(5000)


def test_uninstalling_blanks_the_strip_and_leaves_only_the_config():
    sh("scripts/install --uninstall")
    assert shown() == [BLACK] * 5000
    assert unit("LoadState") == "not-found"
    left = sh("find /etc /opt /usr/local /run/ledd* -name '*ledd*' 2>/dev/null", None).split()
    assert left == [str(CONFIG.parent), str(CONFIG)]
