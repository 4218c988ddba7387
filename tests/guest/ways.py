"""The ways of installing, upgrading and removing ledd. `scripts/guest-test` boots a guest for each."""

import fcntl
import os
import subprocess
import time
from pathlib import Path

from tests.guest.inside import (
    BOOT,
    CONFIG,
    DRIVER,
    TOKEN,
    configure,
    forget,
    pretend_to_be,
    sh,
    shown,
    stock_boot_files,
    unit,
    until,
)
from tests.guest.shelf import at_a_terminal
from tests.rig.daemon import RED

APT = "DEBIAN_FRONTEND=noninteractive SUDO_USER=member apt-get -y -q"
CHECKOUT = "'/home/member/my ledd'"
AS_SETUP_LEFT_IT = "/root/as-setup-left-it.tar"
DPKG_HOOK = Path("/etc/dpkg/dpkg.cfg.d/udev")


def keep_apt_busy():
    """Hold dpkg's lock, as a new Pi's own apt does, until the installer's apt has had to wait for it."""
    with Path("/var/lib/dpkg/lock-frontend").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        until(lambda: sh(r"grep -lsaP '^apt-get\x00install' /proc/[0-9]*/cmdline", None))
        time.sleep(10)


class FreshPi:
    """`sudo scripts/install` in a terminal, on a Pi with SPI off. It goes on into `ledd setup`."""

    def install(self):
        assert sh("findmnt -no FSTYPE /tmp") == "tmpfs\n"
        (DRIVER / "unbind").write_text("spi0.0")
        sh(f"sed -i 's/^dtparam=spi=on/#&/' {BOOT}/config.txt")
        sh(f"cp -r /job/ledd {CHECKOUT} && chown -R member: /home/member && chmod -R go= /home/member")
        # A device that appears between dpkg's steps has udev read the rule before its groups exist.
        DPKG_HOOK.write_text("post-invoke=udevadm control --reload\n")
        other_apt = subprocess.Popen(["python3", "-Bc", f"import {__name__} as ways; ways.keep_apt_busy()"])
        said = at_a_terminal(f"umask 077 && cd {CHECKOUT} && sudo scripts/install")
        DPKG_HOOK.unlink()
        assert other_apt.wait() == 0
        assert "Installing Debian packages" in said
        assert "sudo reboot" in said
        for noise in ("Next, run", "unsandboxed", "Job for ledd.service failed", "set a strip up later"):
            assert noise not in said
        assert sh("find /home/member ! -user member") == ""
        assert sh("find /tmp -name 'ledd-*'") == ""
        assert unit("FragmentPath") == f"{self.units}/ledd.service"
        assert "/dev/spidev0.0 does not exist" in sh("journalctl -u ledd")

        # The checks of this boot start from the starter config. What setup wrote comes back for the reboot.
        sh(f"tar -cPf {AS_SETUP_LEFT_IT} {CONFIG.parent} {BOOT} /var/lib/ledd")
        # The service is still retrying, and would give up if it found no config.
        sh(f"ledd init --config {CONFIG}.new && mv {CONFIG}.new {CONFIG}")
        sh(f"rm -f {CONFIG}.* /run/ledd-daemon/core-clock-unpinned")
        stock_boot_files()
        (DRIVER / "bind").write_text("spi0.0")
        until(lambda: unit("ActiveState") == "active")
        self.run_python("from ledd import Client; Client().status()")

    def run_python(self, program):
        sh(f"cd / && runuser -u member -- {self.python} -c '{program}'")

    def upgrade(self):
        """The version stays the same, and there is no terminal."""
        sh(f"echo 'NEWER = True' >>{CHECKOUT}/ledd/errors.py")
        said = sh(f"{CHECKOUT}/scripts/install --web --mqtt --gpio </dev/null")
        assert "spidev.bufsiz=65536" in said
        assert said.count("Next, run: ledd setup") == 1
        self.run_python("from ledd.errors import NEWER")

    def prepare_reboot(self):
        sh("systemctl stop ledd.socket ledd.service")
        sh(f"rm -r {CONFIG.parent} {BOOT} /var/lib/ledd && tar -xPf {AS_SETUP_LEFT_IT}")

    def remove(self):
        sh("scripts/install --uninstall")


class Script(FreshPi):
    """On Debian 12, the script takes the libraries from PyPI."""

    units = "/etc/systemd/system"
    python = "/opt/ledd/bin/python"


class Package(FreshPi):
    """On Debian 13, it builds the package and installs that."""

    units = "/usr/lib/systemd/system"
    python = "python3"


class Takeover:
    """The package, on a Debian 13 where `scripts/install` of the first release has been in use."""

    units = Package.units
    python = Package.python

    def install(self):
        pretend_to_be("pi5")
        sh("/job/0.1.0/scripts/install --web --mqtt")
        starter = CONFIG.read_text()
        configure(300, 'restore = true\n[web]\nlisten = 8080\ntoken_file = "/etc/ledd/token"')
        sh("ledd reload && ledd fill red && echo '# mine' >>/etc/systemd/system/ledd.service")
        kept = CONFIG.read_text(), TOKEN.read_text()

        assert "taken over" in sh("SUDO_USER=member scripts/install --web --mqtt --gpio --media </dev/null")
        assert (CONFIG.read_text(), TOKEN.read_text()) == kept
        assert unit("FragmentPath") == f"{self.units}/ledd.service"
        assert "/usr/bin/ledd" in Path(f"/proc/{unit('MainPID')}/cmdline").read_text()
        until(lambda: shown() == [RED] * 300)
        assert "# mine" in Path("/var/backups/ledd/ledd.service").read_text()
        assert sh("/usr/local/bin/ledd --version") == sh("/usr/bin/ledd --version")
        sh("cd / && /opt/ledd/bin/python -c 'from ledd import Client; Client().status()' && rm -r /opt/ledd")

        # The checks go on from where a first installation leaves them.
        sh("systemctl stop ledd.service && rm /var/lib/ledd/*")
        CONFIG.write_text(starter)
        pretend_to_be("pi4")
        forget()
        sh("systemctl start ledd")

    def upgrade(self):
        """With apt alone, to a later version."""
        sh("dpkg-deb -R /job/ledd.deb /tmp/newer && sed -i '/^Version/s/$/.1/' /tmp/newer/DEBIAN/control")
        sh("echo 'NEWER = True' >>/tmp/newer/usr/lib/python3/dist-packages/ledd/errors.py")
        # The service cannot start, because the config needs a larger bufsiz. That must not fail apt.
        said = sh(f"dpkg-deb -Znone -b /tmp/newer /tmp/newer.deb && {APT} install /tmp/newer.deb")
        assert "cannot start yet" in said
        sh("cd / && python3 -c 'from ledd.errors import NEWER'")

    def prepare_reboot(self):
        sh("ledd doctor --fix --yes", status=1)

    def remove(self):
        sh(f"{APT} purge ledd")


WAY = {"script": Script, "package": Package, "takeover": Takeover}[os.environ["WAY"]]()
