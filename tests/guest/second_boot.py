"""The same disk again, with spidev.bufsiz=65536."""

from pathlib import Path

from tests.guest.inside import CONFIG, TOKEN, knob, light, pretend_to_be, sh, shown, unit, until
from tests.guest.ways import WAY
from tests.rig.daemon import BLACK, RED


def test_it_starts_at_boot():
    assert unit("ActiveState") == "active"
    assert shown() == [BLACK] * 5000


def test_after_the_reboot_the_mended_pi_4_shows_a_picture_until_its_clock_falls():
    pretend_to_be("pi4")
    sh("systemctl restart ledd && ledd fill red")
    assert shown() == [RED] * 5000
    knob("stretch_permille", 2500)
    until(lambda: "held dark" in sh("ledd fill red", status=None))
    assert shown() == [BLACK] * 5000
    knob("stretch_permille", 1000)
    until(lambda: shown() == [RED] * 5000)


def test_a_long_frame_is_one_transfer():
    pretend_to_be("pi5")
    sh("systemctl restart ledd")
    assert Path("/sys/module/spidev/parameters/bufsiz").read_text() == "65536\n"
    light(5000)


def test_uninstalling_blanks_the_strip_and_leaves_only_the_config():
    WAY.remove()
    assert shown() == [BLACK] * 5000
    assert unit("LoadState") == "not-found"
    left = sh("find /etc /opt /usr /run/ledd* -name '*ledd*' 2>/dev/null", None).split()
    assert left == [str(CONFIG.parent), str(CONFIG)]
    assert TOKEN.exists()
