import importlib.metadata
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import click
import pytest

from ledd import __version__
from tests.doctor.installed import Installed
from tests.rig.daemon import DESK, LEDD, REPO, ledd, refusal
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


@pytest.mark.process
def test_the_manual_pages_keep_text_that_roff_would_take_for_a_request():
    command = click.Command("odd", help=".5 is a half.\n'Quoted' C:\\new, 5 µs\n\n\b\none\ntwo\n\f\nPrivate.")
    page = runpy.run_path(REPO / "scripts/manual.py")["page"](click.Context(command, info_name="odd"))
    shown = subprocess.run(
        [need("groff"), "-man", "-ww", "-Tutf8", "-P-cbou"],
        input=page,
        capture_output=True,
        text=True,
        check=True,
    )
    assert shown.stderr == ""
    assert re.search(r"DESCRIPTION\s+\.5 is a half\.\s+'Quoted' C:\\new, 5 .s\s+one\n\s+two\n", shown.stdout)
    assert "Private" not in shown.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A private checkout with a space in its path, after `scripts/package` has run there with umask 077."""
    need("dpkg-deb")
    source = tmp_path_factory.mktemp("package") / "my ledd"
    shutil.copytree(REPO, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist", "tests"))
    for litter in (
        "ledd/__pycache__/old.pyc",
        "ledd/errors.py~",
        "docs/.install.md.swp",
        "dist/ledd_0.0_all.deb",
    ):
        (source / litter).parent.mkdir(exist_ok=True)
        (source / litter).touch()
    run("chmod", "-R", "go=,g+s", source, cwd=source)
    env = os.environ | {"PYTHON": sys.executable, "TMPDIR": str(source)}
    subprocess.run([source / "scripts/package"], cwd="/", env=env, umask=0o077, check=True)
    run("dpkg-deb", "--raw-extract", f"dist/ledd_{__version__}_all.deb", "../unpacked", cwd=source)
    return source


@pytest.mark.process
def test_the_package_belongs_to_root_and_everyone_can_read_it_whatever_the_umask(checkout):
    (package,) = (checkout / "dist").iterdir()
    assert package.stat().st_mode & 0o777 == 0o644
    for mode, owner, *_, name in map(str.split, run("dpkg-deb", "-c", package, cwd=checkout).splitlines()):
        assert owner == "root/root"
        usual = "drwxr-xr-x" if name.endswith("/") else "-rw-r--r--"
        assert mode == ("-rwxr-xr-x" if name == "./usr/bin/ledd" else usual), name


@pytest.mark.process
def test_the_package_has_the_whole_source_and_a_sum_for_each_file(checkout):
    tree = checkout.parent / "unpacked"
    packed = {str(path.relative_to(tree)) for path in tree.glob("usr/**/*") if path.is_file()}
    summed = run("md5sum", "-c", "DEBIAN/md5sums", cwd=tree).splitlines()
    assert set(summed) == {f"{name}: OK" for name in packed}
    for folder, under in (("ledd", "usr/lib/python3/dist-packages"), ("docs", "usr/share/doc/ledd")):
        files = (path for path in (REPO / folder).rglob("*.*") if "__pycache__" not in path.parts)
        expected = {f"{under}/{path.relative_to(REPO)}" for path in files}
        assert {name for name in packed if name.startswith(f"{under}/{folder}/")} == expected


@pytest.mark.process
def test_the_packages_command_runs_and_python_knows_its_version(checkout):
    tree = checkout.parent / "unpacked"
    libraries = tree / "usr/lib/python3/dist-packages"
    said = run("env", f"PYTHONPATH={libraries}", sys.executable, "-B", "usr/bin/ledd", "--version", cwd=tree)
    assert __version__ in said
    (found,) = importlib.metadata.distributions(path=[str(libraries)])
    assert (found.name, found.version) == ("ledd", __version__)
    assert "/opt/" not in (tree / "usr/lib/systemd/system/ledd.service").read_text()


@pytest.mark.process
def test_the_socket_for_port_80_can_wait_for_a_web_server_without_a_cycle(checkout, tmp_path):
    units = shutil.copytree(checkout.parent / "unpacked/usr/lib/systemd/system", tmp_path / "units")
    (units / "ledd.service").write_text(
        (units / "ledd.service").read_text().replace("/usr/bin/ledd", str(LEDD))
    )
    (units / "nginx.service").write_text("[Service]\nExecStart=/bin/true\n")
    (units / "boot.target").write_text("[Unit]\nWants=nginx.service ledd.service ledd-wled.socket\n")
    verify = [need("systemd-analyze"), "verify", units / "boot.target"]
    assert subprocess.run(verify, capture_output=True, text=True, check=False).stderr == ""


@pytest.mark.process
def test_removing_the_package_ends_the_announcement_and_the_claim_to_port_80(tmp_path):
    pi = Installed(tmp_path)
    for path in (pi.link, pi.avahi_file):
        pi.write(path, "")
    script = (REPO / "scripts/debian/postrm").read_text().replace("/run/systemd/system", f"{tmp_path}/none")
    run("env", f"DPKG_ROOT={tmp_path}", "sh", "-c", script, "postrm", "remove", cwd=tmp_path)
    assert not pi.link.parent.exists()
    assert not pi.avahi_file.exists()


@pytest.mark.process
def test_the_package_depends_on_each_library_with_its_floor(checkout):
    project = tomllib.loads((REPO / "pyproject.toml").read_text())["project"]
    extras = (project["optional-dependencies"][each] for each in ("systemd", "web", "mqtt", "gpio", "media"))
    floors = [re.search(r">=([\d.]+)", each)[1] for each in chain(project["dependencies"], *extras)]
    depends = run("dpkg-deb", "-f", f"dist/ledd_{__version__}_all.deb", "Depends", cwd=checkout)
    assert sorted(re.findall(r", python3-\S+ \(>= (?:\d:)?([\d.]+)\)", depends)) == sorted(floors)
    for each in ("pydantic (<< 3)", "numpy (>= 1:", "libgpiod (>= 2)", "tomlkit (>= "):
        assert f"python3-{each}" in depends


@pytest.mark.process
def test_the_build_needs_no_library_but_click_and_a_few_megabytes(tmp_path):
    (tmp_path / "click").symlink_to(Path(click.__file__).parent)
    build = [sys.executable, "-B", "-S", REPO / "scripts/debian/build.py", "ledd.deb"]
    run("env", f"PYTHONPATH={tmp_path}", *build, cwd=tmp_path)
    assert int(run(need("dpkg-deb"), "-f", "ledd.deb", "Installed-Size", cwd=tmp_path)) < 20_000
