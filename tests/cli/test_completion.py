"""The Tab key, pressed in a real bash."""

import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from ledd.cli.main import ledd
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, DESK, LEDD, RED, REPO
from tests.rig.tools import need


def offered(line, socket="/nonexistent"):
    """What click offers for the line's last word."""
    env = {
        "_LEDD_COMPLETE": "bash_complete",
        "COMP_WORDS": line,
        "COMP_CWORD": str(line.count(" ")),
        "LEDD_SOCKET": str(socket),
    }
    result = CliRunner().invoke(ledd, env=env, catch_exceptions=False)
    return [each.removeprefix("plain,") for each in result.output.splitlines() if each]


def type_in_bash(daemon, *lines):
    env = daemon.env | {"PATH": f"{Path(LEDD).parent}:{daemon.env['PATH']}", "HISTFILE": "/dev/null"}
    keys = "\n".join([f". {REPO}/scripts/completion.bash", *lines, "exit\n"])
    command = [need("bash"), "--norc", "-i"]
    subprocess.run(
        command, input=keys.encode(), env=env, cwd=daemon.folder, start_new_session=True, check=True
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("ledd effect auro", ["aurora"]),
        ("ledd effects cand", ["candle"]),
        ("ledd effect fire --palette oce", ["ocean"]),
        ("ledd fill ora", ["orange", "orangered"]),
        ("ledd on warm", ["warmwhite"]),
        ("ledd status --socket ", ["file,"]),
        ("ledd timing ws2801", ["ws2801"]),
        ("ledd init --chip ws2801", ["ws2801"]),
        ("ledd fill -t ", []),
        ("ledd scene apply ", []),
        ("ledd bl", []),
        ("ledd exec ", ["file,"]),
    ],
)
def test_without_a_daemon_only_what_is_built_in_is_offered(line, words):
    assert offered(line) == words


def test_the_daemons_own_names_are_offered_wherever_its_socket_is_given(start):
    daemon = start(DESK + zone("door", 0, 1) + '[palettes.mine]\ncolors = ["red", "blue"]')
    daemon.client.scene("save", "evening")
    assert offered("ledd fill red -t d", daemon.socket) == ["desk", "door"]
    assert offered(f"ledd --socket {daemon.socket} watch --target do") == ["door"]
    assert offered(f"ledd scene apply --socket {daemon.socket} ") == ["evening"]
    assert offered("ledd effect fire --palette mi", daemon.socket) == ["mine"]
    assert offered("ledd effect auro", daemon.socket) == ["aurora"]


@pytest.mark.parametrize("typed", ["-t le", "--target=le", "-t 'le", '-t "le', r"-t left\ s"])
def test_a_target_with_a_space_stays_one_word(start, typed):
    daemon = start(DESK + zone('"left side"', 0, 1))
    type_in_bash(daemon, f"ledd fill red {typed}\t")
    assert daemon.shown() == [RED, BLACK, BLACK, BLACK]


def test_a_scenes_name_is_never_run_as_a_command(daemon):
    names = ["a$(touch ran)", "b'; touch ran; '", "c*, `touch ran`!", "d: Küche = \\"]
    for name in names:
        daemon.client.scene("save", name)
    type_in_bash(daemon, 'ledd scene delete "a\t" || true', "ledd scene delete 'b\t' || true")
    assert daemon.client.scene("list") == names
    type_in_bash(daemon, *(f"ledd scene delete {name[0]}\t" for name in names))
    assert daemon.client.scene("list") == []
    assert not (daemon.folder / "ran").exists()


def test_a_file_is_completed(daemon):
    type_in_bash(daemon, "ledd check ledd.to\t")  # the shell's status is the command's, and is checked
    with pytest.raises(subprocess.CalledProcessError):
        type_in_bash(daemon, "ledd check ledd.to")
