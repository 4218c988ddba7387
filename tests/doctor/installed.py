"""A system on which ledd's service and Avahi are installed, as a file tree."""

from ledd.host.machine import Machine

SIM = '[strips.desk]\nchip = "sk6812"\ncount = 4\ndevice = "sim"\n'
# As proc(5) has it. The state 0A is LISTEN.
_HEADER = "  sl  local_address rem_address   st tx_queue rx_queue tr tm->when retrnsmt   uid  timeout inode\n"
_ROW = "   0: {0}:{1:04X} {0}:0000 {2} 00000000:00000000 00:00000000 00000000     0        0 4711\n"


class Installed:
    def __init__(self, root):
        self.root, self.machine, self.socket = root, Machine(root), str(root / "no.sock")
        self.config = self.write("etc/ledd/ledd.toml", SIM)
        self.link = root / "etc/systemd/system/ledd.service.wants/ledd-wled.socket"
        self.avahi_file = root / "etc/avahi/services/ledd-wled.service"
        for unit in ("ledd.service", "ledd-wled.socket"):
            self.write(f"usr/lib/systemd/system/{unit}", "")
        self.write("usr/sbin/avahi-daemon", "")

    def write(self, name, text):
        (path := self.root / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def listen(self, *ports, table="tcp", state="0A"):
        address = "0" * (32 if table == "tcp6" else 8)
        self.write(
            f"proc/net/{table}", _HEADER + "".join(_ROW.format(address, port, state) for port in ports)
        )

    def enable(self, unit):
        (folder := self.root / "etc/systemd/system/multi-user.target.wants").mkdir(parents=True)
        (folder / unit).symlink_to(self.write(f"usr/lib/systemd/system/{unit}", ""))
