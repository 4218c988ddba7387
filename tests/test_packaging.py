import shutil
import subprocess
import sys

import pytest

from tests.rig.daemon import REPO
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
