"""What `[wled]` needs of the system: port 80 from systemd, and an announcement by Avahi. No I/O."""

from collections.abc import Iterator
from html import escape

from ledd.base.optional import missing_extra
from ledd.config.remote import WledConfig
from ledd.doctor.findings import Finding
from ledd.doctor.wled_system import AVAHI_FILE, PORT, SOCKET_UNIT, WledRepair, WledSystem
from ledd.host.machine import Machine

OTHER_PORT_LIMITS = (
    "Moonraker, Hyperion and HyperHDR can use such a port. Home Assistant, LedFx and the phone apps "
    'know only port 80, and need a proxy in the web server: see "Port 80" in docs/wled.md.'
)
_FIX = "Run `sudo ledd doctor --fix`."
_FIRST_FREE_PORT = 1024
_LABEL_BYTES = 63  # DNS allows no longer name, and Avahi would refuse the file
_SERVICE = """\
<?xml version="1.0" encoding="UTF-8"?>
<!-- ledd writes this file from [wled] in its config. `sudo ledd doctor` says when it is stale. -->
<service-group>
  {name}
  <service protocol="ipv4">
    <type>_wled._tcp</type>
    <port>{port}</port>
    <txt-record>mac={mac}</txt-record>
  </service>
</service-group>
"""


def avahi_service(config: WledConfig, machine: Machine) -> str:
    """Return the text of the file from which Avahi announces the API."""
    name = '<name replace-wildcards="yes">%h</name>'
    if config.name:
        name = f"<name>{escape(config.name.encode()[:_LABEL_BYTES].decode(errors='ignore'))}</name>"
    return _SERVICE.format(name=name, port=config.listen.port, mac=config.identity(machine.identity()))


def _reaches_network(config: WledConfig) -> bool:
    allows_others = config.allow is None or not all(network.is_loopback for network in config.allow)
    return allows_others and not config.listen.is_loopback


def plan_wled(config: WledConfig | None, system: WledSystem) -> WledRepair:
    if config and not system.has_library:  # the service would not survive a restart
        return WledRepair(system, None, system.announced)
    port = config.listen.port if config else None
    is_blocked = port == PORT and bool(system.rival)
    enable = None
    if port == PORT and not is_blocked:
        if system.has_unit and (not system.is_enabled or system.unit_state in ("inactive", "failed")):
            enable = True
    elif system.is_enabled or system.unit_state == "active":
        # Another low port can only come from a unit that the user has changed.
        enable = None if port and port != PORT and port < _FIRST_FREE_PORT else False
    is_announced = config and _reaches_network(config) and not is_blocked
    return WledRepair(
        system, enable, avahi_service(config, system.machine) if config and is_announced else ""
    )


def wled_findings(config: WledConfig | None, repair: WledRepair) -> Iterator[Finding]:
    """Yield nothing if [wled] is off and has left nothing behind."""
    system = repair.system
    if config:
        yield _port(config, repair)
    elif repair.enable is False:
        yield Finding("wled", False, f"[wled] is off, but {SOCKET_UNIT} still takes port {PORT}.", _FIX)
    if repair.announce != system.announced:
        if not repair.announce:
            fault = "announces an API that the network cannot reach"
        elif system.announced:
            fault = "is stale"
        else:
            fault = "is missing, so no program finds ledd by itself"
        yield Finding("wled_avahi", False, f"{AVAHI_FILE} {fault}.", _FIX)
    elif repair.announce and system.has_avahi:
        yield Finding("wled_avahi", True, "Avahi has the file that announces the API.")
    if repair.announce and not system.has_avahi:
        fix = "Run `sudo apt install avahi-daemon`, and `sudo systemctl enable --now avahi-daemon`."
        yield Finding("avahi", False, "Avahi is not running, so no program finds ledd by itself.", fix)


def _port(config: WledConfig, repair: WledRepair) -> Finding:
    system, port = repair.system, config.listen.port
    problem = system.status and system.status["problem"]
    is_served = system.status and not problem
    if not system.has_library:
        return Finding("wled", False, "aiohttp is missing.", missing_extra("web", "[wled]").message)
    if port == PORT and system.rival:
        fix = f"Run `sudo ledd setup --yes --wled`, which chooses another port. {OTHER_PORT_LIMITS}"
        return Finding("wled", False, system.rival, fix)
    if repair.enable:
        state = system.unit_state if system.is_enabled else "disabled"
        return Finding("wled", False, f"{SOCKET_UNIT}, which gives ledd port {PORT}, is {state}.", _FIX)
    if repair.enable is False:
        return Finding("wled", False, f"the API has port {port}, but {SOCKET_UNIT} still takes {PORT}.", _FIX)
    if port == PORT and not system.has_unit and not is_served:
        fix = f"Run `sudo scripts/install`, or give listen under [wled] a port from {_FIRST_FREE_PORT} up."
        return Finding(
            "wled", False, f"{SOCKET_UNIT}, which gives ledd port {PORT}, is missing or masked.", fix
        )
    if port != PORT and port < _FIRST_FREE_PORT and not is_served:
        fix = f"Give listen under [wled] port {PORT}, or one from {_FIRST_FREE_PORT} up."
        return Finding("wled", False, f"ledd does not run as root, and so cannot open port {port}.", fix)
    if problem:
        return Finding("wled", False, problem, "Then run `sudo systemctl restart ledd`.")
    advice = None if port == PORT else OTHER_PORT_LIMITS
    return Finding("wled", True, f"the API is set to {config.listen}, without a password.", advice)
