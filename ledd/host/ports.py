"""Which TCP ports are in use on this machine, found without opening one."""

from ledd.host.machine import Machine

WEB_SERVERS = ("apache2", "caddy", "haproxy", "lighttpd", "nginx")
_LISTEN = "0A"


def listening_ports(machine: Machine) -> set[int]:
    tables = (machine.read(f"/proc/net/{name}") for name in ("tcp", "tcp6"))
    rows = (line.split() for table in tables for line in table.splitlines())
    return {int(row[1].rpartition(":")[2], 16) for row in rows if row[3:4] == [_LISTEN]}


def has_processes(machine: Machine, unit: str) -> bool:
    hierarchies = ("/sys/fs/cgroup", "/sys/fs/cgroup/systemd")  # of cgroup versions 2 and 1
    return any(machine.read(f"{each}/system.slice/{unit}/cgroup.procs") for each in hierarchies)


def stopped_web_server(machine: Machine) -> str | None:
    """Return a web server that starts at boot but does not run now, so that its ports look free."""
    for name in WEB_SERVERS:
        unit = f"{name}.service"
        is_enabled = machine.path(f"/etc/systemd/system/multi-user.target.wants/{unit}").is_symlink()
        # A package that is removed but not purged leaves its link.
        if is_enabled and machine.unit_file(unit) and not has_processes(machine, unit):
            return name
    return None
