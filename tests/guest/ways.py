"""The ways of installing, upgrading and removing ledd. `scripts/guest-test` boots a guest for each."""

import os
from pathlib import Path

from tests.guest.inside import CONFIG, DRIVER, TOKEN, configure, forget, pretend_to_be, sh, shown, unit, until
from tests.rig.daemon import RED

APT = "DEBIAN_FRONTEND=noninteractive SUDO_USER=member apt-get -y -q"


class Script:
    """`scripts/install`, on Debian 12."""

    units = "/etc/systemd/system"

    def install(self):
        assert "Installing Debian packages" in sh("SUDO_USER=member scripts/install --web --mqtt --gpio")

    def upgrade(self):
        sh("cp -r /job/ledd /tmp/newer && echo 'NEWER = True' >>/tmp/newer/ledd/errors.py")
        assert "spidev.bufsiz=65536" in sh("/tmp/newer/scripts/install")
        sh("cd / && /opt/ledd/bin/python -c 'from ledd.errors import NEWER'")

    def remove(self):
        sh("scripts/install --uninstall")


class Package:
    """apt, on Debian 13."""

    units = "/usr/lib/systemd/system"

    def install(self):
        (DRIVER / "unbind").write_text("spi0.0")  # a new Pi has SPI off
        assert "doctor --fix" in sh(f"{APT} install /job/ledd.deb")
        assert "/dev/spidev0.0 does not exist" in sh("journalctl -u ledd")
        (DRIVER / "bind").write_text("spi0.0")
        until(lambda: unit("ActiveState") == "active")
        assert "apt purge ledd" in sh("scripts/install", status=1)
        sh("cd / && runuser -u member -- python3 -c 'from ledd import Client; Client().status()'")

    def upgrade(self):
        sh("dpkg-deb -R /job/ledd.deb /tmp/newer && sed -i '/^Version/s/$/.1/' /tmp/newer/DEBIAN/control")
        sh("echo 'NEWER = True' >>/tmp/newer/usr/lib/python3/dist-packages/ledd/errors.py")
        # The service cannot start, because the config needs a larger bufsiz. That must not fail apt.
        sh(f"dpkg-deb -Znone -b /tmp/newer /tmp/newer.deb && {APT} install /tmp/newer.deb")
        sh("cd / && python3 -c 'from ledd.errors import NEWER'")

    def remove(self):
        sh(f"{APT} purge ledd")


class Takeover(Package):
    """apt, on a Debian 13 where `scripts/install` of the first release has been in use."""

    def install(self):
        pretend_to_be("pi5")
        sh("/job/release/scripts/install --web --mqtt")
        starter = CONFIG.read_text()
        configure(300, 'restore = true\n[web]\nlisten = 8080\ntoken_file = "/etc/ledd/token"')
        sh("ledd reload && ledd fill red && echo '# mine' >>/etc/systemd/system/ledd.service")
        kept = CONFIG.read_text(), TOKEN.read_text()

        assert "taken over" in sh(f"{APT} install /job/ledd.deb")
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


WAY = {"script": Script, "package": Package, "takeover": Takeover}[os.environ["WAY"]]()
