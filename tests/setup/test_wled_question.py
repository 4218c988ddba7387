"""What `ledd setup` does about WLED's API, on a file tree."""

import tomllib

import pytest
from click.testing import CliRunner

from ledd.base.errors import ConfigError, LeddError
from ledd.cli.setup import setup
from ledd.config.edit import without_table
from ledd.setup.changes import Flags
from ledd.setup.person import Person
from ledd.setup.run import SetupRun
from tests.doctor.installed import SIM, Installed


@pytest.fixture
def pi(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that no systemctl can be found
    return Installed(tmp_path)


def run(pi, answer=None, agree="", config=None, **flags):
    """Return all that was said and asked. Without an answer, this is --yes."""
    said = []

    def read(prompt, _):
        said.append(prompt)
        if "Make these" in prompt and any("want that API" in line for line in said):
            return agree
        return answer if "want that API" in prompt else "skip" if "What now" in prompt else ""

    course = SetupRun(
        config or pi.config, pi.machine, pi.socket, Flags(web=False, **flags), Person(said.append, read)
    )
    course.run(course.without_questions if answer is None else course.with_questions)
    return "\n".join(said)


def table(pi):
    return tomllib.loads(pi.config.read_text()).get("wled")


@pytest.mark.parametrize(("answer", "agree"), [("", ""), ("?", ""), ("yes", "no")])
def test_it_says_that_there_is_no_password_and_stays_off_without_two_yeses(pi, answer, agree):
    assert "no password, so every device on your network can set the lights" in run(pi, answer, agree)
    assert table(pi) is None
    assert not pi.link.is_symlink()
    assert not pi.avahi_file.exists()


def test_a_yes_turns_all_of_it_on_and_saves_the_question_about_a_broker(pi):
    assert "broker" not in run(pi, "yes")
    assert table(pi) == {}
    assert "no password" in pi.config.read_text()
    assert pi.link.is_symlink()
    assert "<port>80</port>" in pi.avahi_file.read_text()


@pytest.mark.parametrize(("answer", "stays"), [("", True), ("?", True), ("no", False)])
def test_once_it_is_on_only_a_no_turns_it_off(pi, answer, stays):
    run(pi, wled=True)
    run(pi, answer)
    assert (table(pi) is not None) is stays
    assert pi.link.is_symlink() is stays
    assert pi.avahi_file.exists() is stays


def test_on_and_off_again_leaves_the_config_byte_for_byte(pi):
    pi.config.write_bytes(before := SIM.replace("\n", "\r\n").encode("utf-16"))
    run(pi, wled=True)
    run(pi, wled=False)
    assert pi.config.read_bytes() == before


def test_the_users_keys_stay_and_are_announced(pi):
    pi.config.write_text(text := SIM + '[wled]\nname = "Porch"\nlisten = 9000\n')
    run(pi, wled=True)
    assert pi.config.read_text() == text
    assert "<name>Porch</name>" in pi.avahi_file.read_text()
    assert not pi.link.is_symlink()


def test_if_port_80_is_taken_it_takes_a_free_one_and_says_what_needs_a_proxy(pi):
    pi.listen(80, 8180)
    assert "need a proxy" in run(pi, wled=True)
    assert table(pi) == {"listen": "0.0.0.0:8181"}
    assert "<port>8181</port>" in pi.avahi_file.read_text()
    assert not pi.link.is_symlink()


def test_a_web_server_that_starts_at_the_next_boot_keeps_port_80(pi):
    run(pi, wled=True)
    pi.enable("nginx.service")
    assert "nginx" in run(pi, wled=True)
    assert not pi.link.is_symlink()


def test_another_config_leaves_the_services_port_and_announcement_alone(pi):
    run(pi, wled=True)
    assert "another config" in run(pi, config=pi.write("other.toml", SIM), wled=False)
    assert pi.link.is_symlink()
    assert pi.avahi_file.exists()


def test_without_the_library_it_says_how_to_get_it_and_changes_nothing(pi, monkeypatch):
    monkeypatch.setattr("ledd.doctor.wled_system.find_spec", lambda _: None)
    with pytest.raises(LeddError, match="the extra 'web'"):
        run(pi, wled=True)
    assert pi.config.read_text() == SIM


def test_a_file_that_cannot_be_written_is_named_and_the_config_is_kept(pi):
    pi.write("etc/avahi/services", "not a folder")
    with pytest.raises(LeddError, match=r"avahi/services.*doctor --fix"):
        run(pi, wled=True)
    assert table(pi) == {}


def test_with_root_the_default_config_is_that_trees(pi, monkeypatch):
    monkeypatch.setattr("ledd.cli.setup.signal.signal", lambda *_: None)
    CliRunner().invoke(setup, ["--root", pi.root, "--socket", pi.socket, "--yes", "--wled"])
    assert table(pi) == {}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('a = 1\n\n[wled]\nallow = [\n "x",\n]\n\n# phones\n[web]\n', "a = 1\n\n# phones\n[web]\n"),
        ("wled = { listen = 81 }\na = 1\n", "a = 1\n"),
        ('wled.listen = 81\nwled.name = "x"\na = 1\n', "a = 1\n"),
        ('[strips.wled]\nwled = 1\n[ "wled" ]', "[strips.wled]\nwled = 1"),
    ],
)
def test_a_table_is_removed_however_it_is_written(before, after):
    assert without_table("f", before.encode(), "wled").decode() == after


def test_a_scattered_table_is_left_for_its_owner():
    with pytest.raises(ConfigError, match=r"Remove \[wled\] by hand"):
        without_table("f", b'wled.listen = 81\na = 1\nwled.name = "x"\n', "wled")
