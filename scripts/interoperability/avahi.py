"""Debian's Avahi on the Pi's side, announcing a daemon from the file that `ledd setup` installs."""

import tomllib
from contextlib import contextmanager

from ledd.config.remote import WledConfig
from ledd.doctor.wled_check import avahi_service
from ledd.host.machine import Machine
from scripts.interoperability.process import running, with_mounts
from scripts.interoperability.report import becomes

HOST_NAME = "raspberrypi"
_CONFIG = f"[server]\nhost-name={HOST_NAME}\nenable-dbus=no\n[wide-area]\nenable-wide-area=no\n"


@contextmanager
def announced(daemon, on_pi):
    etc, run, log = (daemon.folder / name for name in ("avahi", "run", "avahi.log"))
    (etc / "services").mkdir(parents=True)
    run.mkdir()
    config = WledConfig.model_validate(tomllib.loads(daemon.config.read_text())["wled"])
    (etc / "services/ledd.service").write_text(avahi_service(config, Machine()))
    (etc / "avahi-daemon.conf").write_text(_CONFIG)
    private = with_mounts({"/etc/avahi": etc, "/run": run})
    with running([*on_pi, *private, "avahi-daemon", "--no-drop-root", "--no-chroot", "--no-rlimits"], log):
        becomes(lambda: "successfully established" in log.read_text(), True, 20)
        yield
