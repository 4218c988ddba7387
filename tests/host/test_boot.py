import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd.host.cmdline import booted_bufsiz, other_words, raise_bufsiz
from ledd.host.config_txt import BootConfig, append_settings, read_settings
from ledd.host.models import find_model

ROOT = "console=tty1 root=/dev/mmcblk0p2 rootwait"


def spi_on(text, model="Raspberry Pi 4 Model B Rev 1.4", **others):
    files = {"config.txt": text} | {f"{name}.txt": body for name, body in others.items()}
    found = read_settings(lambda name: files.get(name, ""), find_model(model))
    return bool(BootConfig(each for each in found if each.certain).chip_selects(0))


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
        ("[board-type=0x11]\ndtparam=spi=on", True),
        ("[board-type=17]\ndtparam=spi=on", True),
        ("[board-type=0x14]\ndtparam=spi=on", False),
        ("[tryboot]\n[pi4]\ndtparam=spi=on", False),
        ("dtparam=spi=on\ndtoverlay=spi0-0cs", False),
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
        ("Compute Module 0", "cm0"),
        ("Compute Module 0", "pi02"),
        ("500+", "pi500"),
    ],
)
def test_a_board_sees_the_sections_of_its_family(model, section):
    assert spi_on(f"[{section}]\ndtparam=spi=on", f"Raspberry Pi {model} Rev 1.0")


def test_new_lines_escape_an_open_section_and_keep_the_line_ends():
    old = "# mine\r\n[none]\r\nx=1"
    new = append_settings(old, ["dtparam=spi=on"], find_model("Raspberry Pi 400 Rev 1.0"))
    assert new == old + "\r\n\r\n# For ledd\r\n[all]\r\n[pi4]\r\ndtparam=spi=on\r\n[all]\r\n"


@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
@pytest.mark.parametrize(
    "attempt",
    ["", " spidev.bufsiz=4096", " spidev.bufsize=65536", " spidev.bufsiz = 65536", " spidev.bufsiz=32768,"],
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


def test_a_comma_after_the_setting_is_not_glued_to_root():
    old = "root=PARTUUID=00000000-02 spidev.bufsiz=32768, rootfstype=ext4\n"
    assert raise_bufsiz(old) == "root=PARTUUID=00000000-02 rootfstype=ext4 spidev.bufsiz=65536\n"


@pytest.mark.parametrize(
    "word",
    ["rootwait,spidev.bufsiz=1", 'dyndbg="a spidev.bufsiz=1  b"', "x.spidev.bufsiz=1", "spidev.dyndbg=+p"],
)
def test_a_word_that_only_holds_the_settings_name_is_left_alone(word):
    assert booted_bufsiz(f"{word} quiet") is None
    assert raise_bufsiz(f"{word} quiet") == f"{word} quiet spidev.bufsiz=65536"


def test_the_setting_goes_before_the_words_for_init():
    assert booted_bufsiz("quiet -- spidev.bufsiz=8192") is None
    assert raise_bufsiz("quiet -- single") == "quiet spidev.bufsiz=65536 -- single"


OURS = ["spidev.bufsiz=4096", "spidev.bufsiz=32768,", "spidev.bufsize=1", "spidev.bufsiz", "SPIDEV_BUFSIZ=x"]
PARTS = ["root=/dev/sda2", "spidev.bufsiz=1", ",", "=", "3", "-", ".", "é", "\x1c", "\xa0", "\udcff", "\\"]
theirs = st.lists(st.sampled_from(PARTS), min_size=1, max_size=3).map("".join)
words = st.sampled_from(OURS) | theirs.filter(lambda word: not word.startswith("spidev"))


@settings(max_examples=400)
@given(st.lists(st.tuples(st.sampled_from([" ", "  ", "\t"]), words)), st.sampled_from(["", "\n", " \r\n"]))
def test_every_other_word_survives_unchanged_and_in_order(pieces, end):
    new = raise_bufsiz("".join(space + word for space, word in pieces) + end)
    found = [word for word in new.rstrip("\r\n").replace("\t", " ").split(" ") if word]
    found.remove("spidev.bufsiz=65536")
    assert found == [word for _, word in pieces if word not in OURS]
    assert (booted_bufsiz(new), new.count("\n"), raise_bufsiz(new)) == (65536, end.count("\n"), new)


@pytest.mark.parametrize(
    ("text", "on"),
    [
        ("[pi5]\n[board-type=0x11]\ndtparam=spi=on", True),
        ("[board-type=0x14]\n[pi4]\ndtparam=spi=on", True),
        ("[none]\n[gpio4=1]\n[pi4]\ndtparam=spi=on", False),
    ],
)
def test_a_filter_replaces_only_one_of_its_own_kind(text, on):
    assert spi_on(text) == on


@pytest.mark.parametrize("section", ["none", "tryboot"])
def test_some_sections_surely_do_not_apply(section):
    assert read_settings(lambda _: f"[{section}]\nx=1", None) == []


@pytest.mark.parametrize(("old", "kept"), [("", ""), ("x=1", "x=1\n"), ("x=1\n", "x=1\n")])
def test_new_lines_follow_after_one_empty_line(old, kept):
    assert append_settings(old, ["y=2"], None) == kept + "\n# For ledd\n[all]\ny=2\n"


def test_later_lines_of_cmdline_txt_stay_lines_of_their_own():
    old = "Xa  b\tcX\r\nspidev.bufsiz=1 X d\n\n"
    assert other_words(old) == [["Xa", "b", "cX"], ["X", "d"]]
    assert raise_bufsiz(old) == "Xa  b\tcX spidev.bufsiz=65536\r\nX d\n\n"


def test_a_byte_order_mark_comments_empty_lines_and_hex_are_read():
    text = "\ufeffa=0x1F4 # fast\n\n[none]\nb=1\n[all] # [none]\nc=0X10\nd=-1\nXe=2"
    config = BootConfig(read_settings(lambda _: text, None))
    assert [config.number(key, 7) for key in ("a", "b", "c", "d", "Xe")] == [500, 7, 16, 7, 2]


def test_a_file_that_includes_itself_is_read_once_and_a_long_chain_is_cut():
    assert len(read_settings(lambda _: "x=1\ninclude config.txt", None)) == 1
    assert len(read_settings(lambda name: f"x=1\ninclude {name}x", None)) == 8


def test_dtparam_gives_bus_0_both_its_chip_selects():
    assert BootConfig(read_settings(lambda _: "dtparam=spi=on", None)).chip_selects(0) == 2
