import re
import shutil
import subprocess
import sys

import pytest

from tests.rig.daemon import DESK, REPO, ledd, refusal
from tests.rig.tools import need


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.timeout(900)
@pytest.mark.parametrize("way", ["wheel", "git"])
@pytest.mark.process
def test_a_plain_install_runs_the_demo_outside_the_checkout(tmp_path, way):
    source = tmp_path / "source"
    shutil.copytree(REPO, source, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    if way == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", source, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "all"]):
            run(need("git"), *step, cwd=source)
        package = f"git+file://{source}"
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run("env/bin/pip", "install", "-q", package, cwd=tmp_path)
    shutil.rmtree(source)
    assert "systemd" not in run("env/bin/pip", "freeze", "--exclude", "ledd", cwd=tmp_path)
    assert " 0 timing violations" in run("env/bin/ledd", "demo", "--seconds", "1", cwd=tmp_path)


@pytest.mark.timeout(900)
@pytest.mark.process
def test_the_daemon_runs_on_the_oldest_spidev_and_webcolors(tmp_path, prepare):
    floors = ["spidev==3.6", "webcolors==1.13"]
    assert all(f'"{each.replace("==", ">=")}' in (REPO / "pyproject.toml").read_text() for each in floors)
    run(sys.executable, "-m", "pip", "install", "-q", "--target", ".", *floors, cwd=tmp_path)
    (tmp_path / "by-udev").symlink_to("/dev/spidev0.0")
    (tmp_path / "spidev0.0").touch()
    daemon = prepare(DESK + f'device = "{tmp_path}/by-udev"', env={"PYTHONPATH": str(tmp_path)})
    with daemon:
        daemon.client.fill("orange")
        assert daemon.shown() == [(255, 165, 0)] * 4
        assert "Did you mean 'orange'?" in refusal(daemon.ledd("fill", "ornage"))
    for device, advice in (("spidev0.0", "the kernel's name"), ("absent", "does not exist")):
        daemon.write_config(DESK + f'device = "{tmp_path}/{device}"')
        assert advice in refusal(daemon.ledd("run", daemon.config))


@pytest.mark.process
def test_each_command_in_the_help_has_a_manual_page_with_its_options(tmp_path):
    run(sys.executable, REPO / "scripts/manual.py", tmp_path, cwd=tmp_path)
    commands = re.findall(r"^  (\w+)", ledd("--help").stdout.partition("Commands:")[2], re.MULTILINE)
    pages = {page.stem: page.read_text().replace("\\-", "-") for page in tmp_path.glob("man/man1/*.1")}
    assert re.findall(r"See \\fBledd-(\w+)\(1\)", pages["ledd"]) == commands
    assert all(f"ledd-{command}" in pages for command in commands)
    assert "ledd-scene-apply(1)" in pages["ledd-scene"]
    assert "--fade" in pages["ledd-scene-apply"]
    assert "--fix" in pages["ledd-doctor"]
    assert "--root" not in pages["ledd-doctor"]
