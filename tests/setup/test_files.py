"""What `ledd setup` does to the config and the boot files, with no daemon running."""

import os
import tomllib

import click
import pytest

from ledd.base.errors import LeddError
from ledd.config.load import load_setup
from ledd.config.starter import starter_config
from ledd.host.machine import Machine
from ledd.setup.changes import Flags
from ledd.setup.person import Person
from ledd.setup.run import SetupRun
from tests.rig.pi import Pi

MINE = '# mine\r\n[strips.desk]\r\nchip = "sk6812"  # label\r\ncount = 30\r\ngamma = 2.2\r\n'
SHELF = {"label": "SK6812 RGBW", "Roughly": "144", "supply give": "3 A"}


class Bench:
    def __init__(self, root, board, bufsiz, buses):
        self.pi = Pi(root, None, board, bufsiz=bufsiz, buses=buses)
        self.config = root / "etc/ledd/ledd.toml"
        self.said, self.asked = [], []

    def write(self, text):
        self.pi.write("etc/ledd/ledd.toml", text)
        return self

    def run(self, answers=None, stop_at=None, **flags):
        """`answers` has what to type for the questions that hold each word. Without it, this is --yes."""
        self.said, self.asked = [], []

        def read(prompt, _):
            if len(self.asked) == stop_at:
                raise click.Abort
            assert len(self.asked) < 30, self.said[-1]
            self.asked.append(prompt)
            typed = next((typed for word, typed in answers.items() if word in prompt), "")
            return typed.pop(0) if isinstance(typed, list) else typed

        socket = str(self.pi.root / "no.sock")
        run = SetupRun(
            self.config, Machine(self.pi.root), socket, Flags(**flags), Person(self.said.append, read)
        )
        run.run(run.without_questions if answers is None else run.with_questions)
        return self

    def files(self):
        return {path: path.read_bytes() for path in self.pi.root.rglob("*") if path.is_file()}

    def boot(self, name):
        return (self.pi.root / "boot/firmware" / name).read_text()

    @property
    def tables(self):
        return tomllib.loads(self.config.read_text())


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setattr("ledd.setup.run.unit_state", dict)
    return lambda board="pi5", bufsiz=65536, buses=(0,): Bench(tmp_path, board, bufsiz, buses)


@pytest.fixture
def fresh(bench):
    """A Pi 4 as its imager leaves it, with the installer's config."""
    pi4 = bench("pi4", 4096, ()).write(starter_config())
    pi4.pi.write("boot/firmware/config.txt", "dtparam=audio=on\n[all]\n")
    return pi4


def test_four_answers_mend_a_fresh_pi_for_any_length(fresh):
    fresh.run(SHELF)
    assert len(fresh.asked) == 4
    assert (
        fresh.tables["strips"]["main"].items()
        >= {"chip": "sk6812-rgbw", "count": 144, "max_ma": 2400}.items()
    )
    assert {"dtparam=spi=on", "core_freq=500", "core_freq_min=500"} <= set(fresh.boot("config.txt").split())
    assert fresh.boot("cmdline.txt").endswith("rootwait spidev.bufsiz=65536\n")
    assert "sudo reboot" in fresh.said[-1]


@pytest.mark.parametrize("typed", ["", "?"])
def test_knowing_nothing_leaves_the_starting_limit(fresh, typed):
    fresh.run(dict.fromkeys(SHELF, typed))
    assert fresh.config.read_text() == starter_config()
    assert "bufsiz=65536" in fresh.boot("cmdline.txt")


def test_the_starter_config_of_an_earlier_release_gets_a_limit(fresh):
    fresh.write('[strips.main]\nchip = "ws2812b"\ncount = 60\ndevice = "/dev/spidev0.0"\n').run({})
    assert fresh.tables["strips"]["main"]["max_ma"] == 500


def test_a_second_run_before_the_reboot_changes_nothing_and_keeps_its_place(fresh):
    before = fresh.run(SHELF).files()
    assert fresh.run({}).files() == before
    assert len(fresh.asked) == 1


def test_a_very_long_strip_on_a_pi_5_gets_room_to_spare(bench):
    assert "spidev.bufsiz=262144" in bench().run({"Roughly": "6000"}).boot("cmdline.txt")


def test_a_pi_that_works_is_not_made_to_reboot(bench):
    pi = bench(bufsiz=4096).write(MINE).run({"What now": "skip"}, web=False)
    assert "bufsiz" not in pi.boot("cmdline.txt")


EVERYTHING = SHELF | {
    "What now": "skip",
    "connect Home": "yes",
    "user name": "ledd",
    "its password": "p w\u00e4",
}


@pytest.mark.parametrize("config", [None, MINE])
def test_ctrl_c_at_any_question_leaves_everything_as_it_was(bench, config):
    pi = bench().write(config) if config else bench()
    before = pi.files()
    for stop_at in range(30):
        try:
            pi.run(EVERYTHING, stop_at, listen="127.0.0.1:8080")
            break
        except click.Abort:
            assert pi.files() == before
    assert stop_at >= 10


@pytest.mark.parametrize("stop_at", range(4))
def test_ctrl_c_leaves_the_boot_files_alone(fresh, stop_at):
    before = fresh.files()
    with pytest.raises(click.Abort):
        fresh.run(SHELF, stop_at)
    assert fresh.files() == before


@pytest.mark.parametrize("typed", ["no", "?"])
def test_a_change_is_shown_and_not_made_without_a_yes(fresh, typed):
    before = fresh.files()
    assert fresh.run(SHELF | {"these changes": typed}).files() == before
    assert "+count = 144" in "".join(fresh.said)
    assert "+core_freq=500" in "".join(fresh.said)


def test_a_whole_run_keeps_the_rest_of_the_file_one_backup_and_its_secrets_to_itself(bench):
    pi = bench().write(MINE)
    pi.config.chmod(0o640)
    pi.run(EVERYTHING, listen="127.0.0.1:8080")
    wanted = (
        MINE.replace("sk6812", "sk6812-rgbw").replace("30", "144") + "max_ma = 2400\r\nrestore = true\r\n"
    )
    assert pi.config.read_bytes().startswith(wanted.encode())
    folder = {path.name: path for path in pi.config.parent.iterdir()}
    assert sorted(folder) == ["ledd.toml", "ledd.toml.before-setup", "mqtt-password", "token"]
    assert folder["ledd.toml.before-setup"].read_bytes() == MINE.encode()
    assert folder["mqtt-password"].read_text() == "p w\u00e4\n"
    assert not any(path.stat().st_mode & 0o007 for path in folder.values())
    assert "p w" not in "".join(pi.said)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_config_keeps_its_owner_and_a_link_stays_a_link(bench):
    pi = bench().write(MINE)
    real = pi.config.rename(pi.config.with_name("real"))
    os.chown(real, 1234, 5678)
    pi.config.symlink_to(real)
    pi.run(count=31)
    assert pi.config.is_symlink()
    assert (real.stat().st_uid, real.stat().st_gid) == (1234, 5678)


def test_a_second_strip_gets_a_free_bus_and_commands_without_a_target_keep_working(bench):
    pi = bench().write(MINE).run(SHELF | {"Which strip": "add", "call it": "Küche oben"})
    assert pi.tables["strips"]["Küche oben"]["device"] == "/dev/spidev1.0"
    assert pi.tables["strips"]["desk"] == tomllib.loads(MINE)["strips"]["desk"]
    assert pi.tables["default_target"] == "desk"
    assert "dtoverlay=spi1-1cs" in pi.boot("config.txt")


def test_a_pi_with_one_good_bus_is_told_to_chain_its_strips(bench):
    with pytest.raises(LeddError, match="Join the new strip"):
        bench("pi4").write(MINE).run({"Which strip": "add"}, stop_at=1)


def test_an_answer_that_cannot_work_is_asked_again(fresh):
    answers = iter(["", "9000", "900", "1 A", "10 A", "no"])
    run = SetupRun(
        fresh.config,
        Machine(fresh.pi.root),
        None,
        Flags(),
        Person(fresh.said.append, lambda *_: next(answers)),
    )
    run.run(run.with_questions)
    assert "one SPI transfer takes" in "".join(fresh.said)
    assert "900 mA when they are dark" in "".join(fresh.said)
    assert "+max_ma = 8000" in "".join(fresh.said)


@pytest.mark.parametrize("answers", [None, {}])
@pytest.mark.parametrize(
    "text", ["[strips.desk\n", "strips = 5\n", "version = 2\n" + MINE, MINE + "gama = 1\n"]
)
def test_a_file_that_cannot_be_parsed_or_run_is_never_replaced(bench, text, answers):
    pi = bench().write(text)
    before = pi.files()
    with pytest.raises(LeddError):
        pi.run(answers, count=7)
    assert pi.files() == before


def test_a_file_that_is_edited_meanwhile_is_left_alone(bench):
    pi = bench().write(MINE)

    def read(*_):
        pi.write(MINE + "# new\r\n")
        return ""

    run = SetupRun(pi.config, Machine(pi.pi.root), None, Flags(count=7), Person(print, read))
    with pytest.raises(LeddError, match="changed meanwhile"):
        run.run(run.with_questions)
    assert pi.config.read_bytes().endswith(b"# new\r\n")


def test_yes_gives_a_new_file_the_defaults(bench):
    strip = {"chip": "ws2812b", "count": 60, "device": "/dev/spidev0.0", "max_ma": 500, "restore": True}
    strip |= {"colors": "screen", "dimming": "even"}
    assert bench().run().tables == {"strips": {"main": strip}}


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ({}, MINE),
        ({"count": 30}, MINE),
        ({"count": 144}, MINE.replace("30", "144")),
        ({"chip": "WS2812B", "strip": "DESK"}, MINE.replace("sk6812", "ws2812b")),
        ({"order": "rgb", "supply_ma": 1000}, MINE + 'order = "rgb"\r\nmax_ma = 800\r\n'),
    ],
)
def test_yes_changes_only_what_the_flags_name(bench, flags, wanted):
    pi = bench().write(MINE).run(**flags)
    assert pi.config.read_bytes() == wanted.encode()
    assert len(list(pi.config.parent.iterdir())) == (1 if wanted == MINE else 2)


def test_yes_never_overwrites_a_backup(bench):
    pi = bench().write(MINE).run(count=1).run(count=2)
    assert pi.config.with_name("ledd.toml.before-setup").read_bytes() == MINE.encode()


def test_yes_sets_up_a_named_matrix_and_mends_the_boot_files(fresh):
    fresh.config.unlink()
    fresh.run(strip="wall", matrix=(32, 8), by="columns", serpentine=True)
    assert fresh.tables["strips"]["wall"]["count"] == 256
    assert fresh.tables["zones"][fresh.tables["default_target"]]["matrix"]["by"] == "columns"
    assert "dtparam=spi=on" in fresh.boot("config.txt")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ({"chip": "ws9999"}, "--chip"),
        ({"order": "xyz"}, "order"),
        ({"supply_ma": 20}, "too small"),
        ({"matrix": (4, 4), "count": 30}, "must be 30"),
        ({"corner": "top-left"}, "width"),
        ({"strip": "other"}, "same bus"),
        ({"mqtt_username": "me"}, "mqtt.host"),
        ({"listen": "nowhere:x"}, "web.listen"),
    ],
)
def test_a_bad_flag_is_named_and_changes_nothing(bench, flags, said):
    pi = bench().write(MINE)
    before = pi.files()
    with pytest.raises(LeddError, match=said):
        pi.run(**flags)
    assert pi.files() == before


def test_not_knowing_the_supply_never_raises_a_limit_that_was_there(bench):
    pi = bench().write(MINE + "max_ma = 500\r\n").run({"Roughly": "400"})
    assert pi.tables["strips"]["desk"].items() >= {"count": 400, "max_ma": 500}.items()


@pytest.mark.parametrize(("typed", "max_ma"), [("?", 2000), ("5 A", 4000)])
def test_two_strips_on_one_supply_share_its_limit(bench, typed, max_ma):
    answers = {"Which strip": "add", "Whose": "desk", "supply give": typed}
    pi = bench().write(MINE + "max_ma = 2000\r\n").run(answers)
    assert pi.tables["supplies"] == {"shared": {"targets": ["desk", "strip2"], "max_ma": max_ma}}


def test_a_strip_joins_a_supply_that_has_a_table_and_its_limit_is_not_called_off(bench):
    pi = bench(buses=(0, 1)).write(MINE + '[supplies.psu]\r\ntargets = ["desk"]\r\nmax_ma = 900\r\n')
    assert "stays 900 mA for all" in "".join(pi.run({"What now": "skip"}, web=False).said)
    pi.run({"Which strip": "add", "Whose": "desk"})
    assert pi.tables["supplies"] == {"psu": {"targets": ["desk", "strip2"], "max_ma": 900}}


def test_the_first_answers_can_be_changed_when_the_patterns_fail(bench):
    pi = bench().write(MINE).run({"label": "WS2811"})
    pi.run({"What now": ["change", "quit"], "label": "SK6812 RGBW"})
    assert pi.tables["strips"]["desk"]["chip"] == "sk6812-rgbw"


def test_a_size_that_was_typed_before_the_reboot_is_a_matrix_after_it(fresh):
    tables = fresh.run({"Roughly": "32x8"}).tables
    assert tables["zones"][tables["default_target"]]["matrix"] == {"width": 32, "height": 8}


def test_a_misspelt_key_is_named_before_the_questions_about_the_strip(bench):
    with pytest.raises(LeddError, match="gama"):
        bench().write(MINE + "gama = 1\r\n").run({}, stop_at=1)


def test_a_chip_that_is_unknown_is_mended_by_the_label(bench):
    pi = bench().write(MINE.replace("sk6812", "sk6821")).run({"label": "SK6812"})
    assert pi.config.read_bytes() == MINE.encode()


def test_the_answers_outlast_a_boot_file_that_cannot_be_changed(fresh, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr("ledd.doctor.repair.write_atomically", refuse)
        with pytest.raises(LeddError, match="sudo"):
            fresh.run(SHELF)
    assert len(fresh.run({}).asked) == 1
    assert fresh.tables["strips"]["main"]["count"] == 144
    assert "dtparam=spi=on" in fresh.boot("config.txt")


def test_a_broker_may_have_a_port_and_no_user(bench):
    answers = {"What now": "skip", "connect Home": "yes", "name or address": "127.0.0.1:1884"}
    assert bench().write(MINE).run(answers, web=False).tables["mqtt"] == {"host": "127.0.0.1", "port": 1884}


def test_yes_fits_the_installers_config_to_a_long_matrix(fresh):
    tables = fresh.run(matrix=(32, 32)).tables
    assert (tables["default_target"], tables["strips"]["main"]["max_ma"]) == ("matrix", 1024 + 200)


def test_yes_keeps_commands_without_a_target_working_when_it_adds_a_strip(bench):
    assert bench().write(MINE).run(strip="bed", device="/dev/spidev1.0").tables["default_target"] == "desk"


def test_a_white_channel_on_a_chip_that_has_none_names_the_likely_chip(fresh):
    assert "most likely sk6812-rgbw" in "".join(fresh.run(order="grbw").said)


@pytest.mark.parametrize(("booted", "advice"), [(65536, "so reboot"), (8192, "Add spidev.bufsiz=65536")])
def test_before_the_reboot_nobody_is_told_to_add_what_setup_has_added(fresh, booted, advice):
    fresh.pi.write("boot/firmware/cmdline.txt", f"rootwait spidev.bufsiz={booted}\n")
    fresh.pi.write("sys/module/spidev/parameters/bufsiz", "4096\n")
    fresh.config.write_text('[strips.main]\nchip = "sk6812"\ncount = 1000\n')
    with pytest.raises(LeddError, match=advice):
        load_setup(fresh.config, Machine(fresh.pi.root))
