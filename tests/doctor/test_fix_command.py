"""`ledd doctor --fix` as a user runs it: when it asks, what it keeps, and what it says."""

import json
import subprocess

import pytest

from tests.doctor.test_doctor import CONFIG_TXT, doctor
from tests.rig.daemon import DESK, LEDD
from tests.rig.pi import STOCK_CONFIG


@pytest.fixture
def unpinned(prepare, make_pi):
    """A Pi 4 with the stock config.txt. It has no bus, so that the doctor times nothing."""
    daemon = prepare(DESK, make_pi("pi4", buses=()))
    daemon.config_txt = daemon.pi.write(CONFIG_TXT, STOCK_CONFIG)
    return daemon


def test_a_second_fix_keeps_the_first_backup(unpinned):
    doctor(unpinned, "--fix", "--yes")
    edited = unpinned.config_txt.read_text() + "core_freq_min=200\n"
    unpinned.config_txt.write_text(edited)
    doctor(unpinned, "--fix", "--yes")
    backups = sorted(unpinned.config_txt.parent.glob("config.txt.before-ledd*"))
    assert [backup.read_text() for backup in backups] == [STOCK_CONFIG, edited]


@pytest.mark.parametrize(("flag", "typed"), [("--yes", "y\n"), ("--fix", "\n"), ("--fix", "")])
def test_nothing_changes_without_both_fix_and_a_yes(unpinned, flag, typed):
    doctor(unpinned, flag, input=typed)
    assert unpinned.config_txt.read_text() == STOCK_CONFIG


def test_a_file_that_is_edited_while_the_question_is_open_is_left_alone(unpinned):
    command = [LEDD, "doctor", "--fix", "--root", unpinned.pi.root, "--config", unpinned.config]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=unpinned.env, text=True, **pipes) as process:
        assert "+core_freq=500\n" in process.stdout
        unpinned.config_txt.write_text("# mine\n")
        said, _ = process.communicate("y\n")
    assert unpinned.config_txt.read_text() == "# mine\n"
    assert "changed meanwhile" in said


def test_with_json_the_output_is_only_json_and_the_changes_are_still_shown(unpinned):
    result = doctor(unpinned, "--fix", "--yes", "--json")
    assert "core_clock" in [finding["check"] for finding in json.loads(result.stdout)]
    assert "+core_freq=500" in result.stderr


def test_it_says_why_it_leaves_a_file_alone(unpinned):
    unpinned.config_txt.write_text(STOCK_CONFIG, "utf-16")
    assert "config.txt is left alone" in doctor(unpinned, "--fix", "--yes").stdout


def test_after_the_fix_the_doctor_still_asks_for_the_reboot(unpinned):
    doctor(unpinned, "--fix", "--yes")
    assert "did not when this Pi started" in doctor(unpinned).stdout
