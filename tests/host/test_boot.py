import pytest

from ledd.host.boot import append_settings, booted_bufsiz, model_filters, parse_config, raise_bufsiz

ROOT = "console=tty1 root=/dev/mmcblk0p2 rootwait"


def spi_on(text, model="Raspberry Pi 4 Model B Rev 1.4", **others):
    files = {"config.txt": text} | {f"{name}.txt": body for name, body in others.items()}
    return parse_config(lambda name: files.get(name, ""), model_filters(model)).enables(0)


@pytest.mark.parametrize(
    ("text", "on"),
    [
        ("dtparam=spi=on", True),
        ("dtparam=i2c_arm=on,spi\r\n", True),
        ("dtoverlay=spi0-1cs", True),
        ("#dtparam=spi=on", False),
        ("dtparam = spi=on", False),
        ("dtparam=spi=on\ndtparam=spi=off", False),
        ("[pi5]\ndtparam=spi=on", False),
        ("[cm4]\ndtparam=spi=on", False),
        ("[pi5]\n[pi4]\ndtparam=spi=on", True),
        ("[none]\ndtparam=spi=on", False),
        ("[gpio4=1]\n[pi4]\ndtparam=spi=on", False),
        ("[none]\n[all]\ndtparam=spi=on", True),
        ("include extra.txt", True),
        ("[pi5]\ninclude extra.txt", False),
        ("include config.txt\ninclude missing.txt", False),
    ],
)
def test_config_txt_is_read_as_the_firmware_reads_it(text, on):
    assert spi_on(text, extra="[all]\ndtparam=spi=on") == on


@pytest.mark.parametrize(
    ("model", "section"),
    [
        ("Zero 2 W", "pi0w"),
        ("400", "pi4"),
        ("Compute Module 5", "pi5"),
        ("3 Model A Plus", "pi3+"),
        ("Model B", "pi1"),
    ],
)
def test_a_board_sees_the_sections_of_its_family(model, section):
    assert spi_on(f"[{section}]\ndtparam=spi=on", f"Raspberry Pi {model} Rev 1.0")


def test_new_lines_escape_an_open_section_and_keep_the_line_ends():
    old = "# mine\r\n[none]\r\nx=1"
    new = append_settings(old, ["dtparam=spi=on"], "pi4")
    assert new == old + "\r\n\r\n# For ledd\r\n[all]\r\n[pi4]\r\ndtparam=spi=on\r\n[all]\r\n"


@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
@pytest.mark.parametrize(
    "attempt",
    ["", " spidev.bufsiz=4096", " spidev.bufsize=65536", " spidev.bufsiz = 65536", ",spidev.bufsiz=65536"],
)
def test_cmdline_txt_stays_one_line_with_one_right_setting(attempt, end):
    assert booted_bufsiz(ROOT + attempt + end) in (None, 4096)
    assert raise_bufsiz(ROOT + attempt + end) == f"{ROOT} spidev.bufsiz=65536{end}"


def test_a_setting_on_a_second_line_is_moved_up():
    old = f"{ROOT}\nspidev.bufsiz=65536\n"
    assert (booted_bufsiz(old), raise_bufsiz(old)) == (None, f"{ROOT} spidev.bufsiz=65536\n")


def test_only_a_line_feed_ends_a_line():
    assert raise_bufsiz("a\x1cb\x0cc\n") == "a\x1cb\x0cc spidev.bufsiz=65536\n"
    assert not spi_on("x\x1cdtparam=spi=on")
