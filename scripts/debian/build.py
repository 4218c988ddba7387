"""Build the Debian package: `build.py FILE`. With `--depends`, only print what it depends on."""

import gzip
import hashlib
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from email.utils import formatdate
from pathlib import Path
from string import Template

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
MAINTAINER = "ledd maintainers <ledd@example.org>"
# Every extra is a dependency, so that any config that ran in /opt/ledd runs under the package.
EXTRAS = ("systemd", "web", "mqtt", "gpio", "media")
# Debian's name for a library is python3- and its name on PyPI, but for these.
DEBIAN_NAMES = {"gpiod": "libgpiod", "pillow": "pil", "systemd-python": "systemd"}
# Without Debian's epoch, every version would pass a floor.
EPOCHS = {"numpy": "1:"}
RELATIONS = {">=": "{0} (>= {1})", "<": "{0} (<< {1})", "!=": "{0} (<< {1}) | {0} (>= {1}.1)"}
SCRIPTS = ("postinst", "prerm", "postrm")
PROGRAMS = {"usr/bin/ledd", *(f"DEBIAN/{name}" for name in SCRIPTS)}
PYTHON_FOLDER = "usr/lib/python3/dist-packages"
DOC_FOLDER = "usr/share/doc/ledd"

Files = dict[str, bytes]


def relations(requirement: str) -> Iterator[str]:
    """Yield a requirement of pyproject.toml in Debian's words."""
    name, bounds = re.fullmatch(r"([\w.-]+)(.*)", requirement.lower().replace(" ", "")).groups()
    package = f"python3-{DEBIAN_NAMES.get(name, name)}"
    for bound in bounds.split(","):
        if not (found := re.fullmatch(rf"({'|'.join(RELATIONS)})([\d.]+)", bound)):
            sys.exit(f"error: give {requirement!r} in pyproject.toml its bounds with {', '.join(RELATIONS)}")
        yield RELATIONS[found[1]].format(package, EPOCHS.get(name, "") + found[2])


def depends() -> str:
    extras = [each for extra in EXTRAS for each in PROJECT["optional-dependencies"][extra]]
    libraries = sorted(each for wanted in PROJECT["dependencies"] + extras for each in relations(wanted))
    python = f"python3:any (>= {PROJECT['requires-python'].removeprefix('>=')}~)"
    return ", ".join(
        ["passwd", "systemd | systemd-standalone-sysusers | systemd-sysusers", python, *libraries]
    )


def folder(name: str, under: str) -> Files:
    """Return a folder of the source, without what Python and editors leave in it."""
    paths = (path.relative_to(ROOT) for path in (ROOT / name).rglob("*") if path.is_file())
    return {
        f"{under}/{path}": (ROOT / path).read_bytes()
        for path in paths
        if not any(re.fullmatch(r"\..*|__pycache__|.*(~|\.pyc|\.orig|\.rej)", part) for part in path.parts)
    }


def program(version: str) -> Files:
    metadata = ["Metadata-Version: 2.1", "Name: ledd", f"Version: {version}"]
    metadata += [f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}"]
    metadata += [f"Requires-Dist: {each}" for each in PROJECT["dependencies"]]
    for extra in EXTRAS:
        wanted = PROJECT["optional-dependencies"][extra]
        metadata += [
            f"Provides-Extra: {extra}",
            *(f"Requires-Dist: {each}; extra == '{extra}'" for each in wanted),
        ]
    entry = PROJECT["scripts"]["ledd"]
    module, function = entry.split(":")
    info = f"{PYTHON_FOLDER}/ledd-{version}.dist-info"
    texts = {
        "usr/bin/ledd": f"#!/usr/bin/python3\nfrom {module} import {function}\n\n{function}()\n",
        f"{info}/METADATA": "\n".join(metadata) + "\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nGenerator: ledd\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/INSTALLER": "debian\n",
        f"{info}/entry_points.txt": f"[console_scripts]\nledd = {entry}\n",
    }
    return folder("ledd", PYTHON_FOLDER) | {name: text.encode() for name, text in texts.items()}


def service() -> Files:
    unit = (ROOT / "systemd/ledd.service").read_bytes()
    return {
        "usr/lib/systemd/system/ledd.service": unit.replace(b"/opt/ledd/bin/", b"/usr/bin/"),
        "usr/lib/systemd/system/ledd.socket": (ROOT / "systemd/ledd.socket").read_bytes(),
        "usr/lib/systemd/system/ledd-wled.socket": (ROOT / "systemd/ledd-wled.socket").read_bytes(),
        "usr/lib/sysusers.d/ledd.conf": (ROOT / "systemd/ledd.sysusers").read_bytes(),
        "usr/lib/udev/rules.d/60-ledd.rules": (ROOT / "systemd/60-ledd.rules").read_bytes(),
        "usr/share/ledd/service.sh": (ROOT / "scripts/service.sh").read_bytes(),
    }


def documents(version: str) -> Files:
    import manual

    changelog = f"ledd ({version}) trixie; urgency=medium\n\n"
    changelog += f"  * Version {version}, as README.md describes it.\n\n -- {MAINTAINER}  {formatdate()}\n"
    files = folder("docs", DOC_FOLDER) | folder("config", DOC_FOLDER)
    files[f"{DOC_FOLDER}/README.md"] = (ROOT / "README.md").read_bytes()
    files[f"{DOC_FOLDER}/copyright"] = (HERE / "copyright").read_bytes()
    files[f"{DOC_FOLDER}/changelog.gz"] = gzip.compress(changelog.encode(), mtime=0)
    for name, text in manual.files("vendor-completions").items():
        if name.startswith("man/"):
            files[f"usr/share/{name}.gz"] = gzip.compress(text.encode(), mtime=0)
        else:
            files[f"usr/share/{name}"] = text.encode()
    return files


def control(version: str, files: Files) -> Files:
    size_kib = sum(-(-len(data) // 1024) for data in files.values())
    fields = Template((HERE / "control").read_text(encoding="utf-8")).substitute(
        version=version, maintainer=MAINTAINER, size_kib=size_kib, depends=depends()
    )
    sums = (
        f"{hashlib.md5(files[name], usedforsecurity=False).hexdigest()}  {name}\n" for name in sorted(files)
    )
    scripts = {f"DEBIAN/{name}": (HERE / name).read_bytes() for name in SCRIPTS}
    return scripts | {"DEBIAN/control": fields.encode(), "DEBIAN/md5sums": "".join(sums).encode()}


def build(package: str) -> int:
    # The checkout comes before any ledd that is installed.
    sys.path[:0] = [str(ROOT), str(ROOT / "scripts")]
    from ledd import __version__

    files = program(__version__) | service() | documents(__version__)
    with tempfile.TemporaryDirectory(prefix="ledd-package-") as work:
        tree = Path(work)
        for name, data in (files | control(__version__, files)).items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_bytes(data)
        for path in (tree, *tree.rglob("*")):
            path.chmod(0o755 if path.is_dir() or str(path.relative_to(tree)) in PROGRAMS else 0o644)
        # xz would need about 100 MB of memory, and gains little on so small a package.
        command = ["dpkg-deb", "--root-owner-group", "-Zgzip", "--build", work, package]
        return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode


if __name__ == "__main__":
    if sys.argv[1] == "--depends":
        print(depends())
    else:
        sys.exit(build(sys.argv[1]))
