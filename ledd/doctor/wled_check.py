"""What `[wled]` needs of the system: port 80 from systemd, and an announcement by Avahi."""

from html import escape

from ledd.config.remote import WledConfig
from ledd.host.machine import Machine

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
