"""The [web], [wled] and [mqtt] tables."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator

from ledd.base.errors import quote
from ledd.config.address import Address, Network, parse_address, parse_network
from ledd.config.schema import FilePath
from ledd.values.fields import Label
from ledd.values.validation import Model, whole

WEB_DEFAULT = Address("127.0.0.1", 8080)
WLED_DEFAULT = Address("0.0.0.0", 80)


def _listen(value: Any) -> Address:
    return parse_address(value, WEB_DEFAULT)


def _matching(pattern: str, wanted: str) -> AfterValidator:
    def check(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(f"must be {wanted}, not {quote(value)}")
        return value

    return AfterValidator(check)


HostName = Annotated[
    str,
    _matching(
        r"[\w-]{1,63}(\.[\w-]{1,63})*\.?|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*",
        "a name or an address alone",
    ),
]


class WebConfig(Model):
    """The keys of the [web] table."""

    listen: Annotated[Address, PlainValidator(_listen)] = WEB_DEFAULT
    token_file: FilePath | None = None
    hosts: tuple[HostName, ...] = ()

    @property
    def secret_file(self) -> str | None:
        return self.token_file

    def url(self, hostname: str) -> str:
        """Return the page's address, as other devices know this machine if it listens for them."""
        name = hostname if "." in hostname else f"{hostname}.local"
        return f"http://{name}:{self.listen.port}/" if self.listen.is_any else f"http://{self.listen}/"

    def mistakes(self) -> Iterator[str]:
        if not self.listen.is_loopback and not self.token_file:
            yield (
                f"token_file: missing. Others can reach {self.listen}, so give a file with a secret in it, "
                'such as "/etc/ledd/token", which the Debian package or `sudo scripts/install --web` makes.'
            )


def _mac(value: str) -> str:
    if not re.fullmatch("[0-9a-f]{12}", digits := re.sub("[:-]", "", value.strip().lower())):
        raise ValueError(f'must be twelve hexadecimal digits, such as "02a1b2c3d4e5", not {quote(value)}')
    return digits


class WledConfig(Model):
    """The keys of the [wled] table."""

    listen: Annotated[Address, PlainValidator(lambda value: parse_address(value, WLED_DEFAULT))] = (
        WLED_DEFAULT
    )
    allow: tuple[Annotated[Network, PlainValidator(parse_network)], ...] | None = None
    hosts: tuple[HostName, ...] = ()
    name: Label | None = None
    mac: Annotated[str, AfterValidator(_mac)] | None = None

    @property
    def secret_file(self) -> None:
        return None

    def identity(self, machine_id: str) -> str:
        """Return the MAC by which clients know this device. A real one changes from Wi-Fi to a cable."""
        import hashlib

        # A first byte of 02 marks an address that no maker has given out.
        return self.mac or "02" + hashlib.sha256(f"ledd wled {machine_id}".encode()).hexdigest()[:10]

    def mistakes(self) -> Iterator[str]:
        if self.allow == ():
            yield "allow: an empty list would let nobody in. List networks, or remove it to allow your own."


class MqttConfig(Model):
    """The keys of the [mqtt] table."""

    host: HostName = Field(description="the broker's name or address")
    port: Annotated[int, whole(1, 65535)] | None = None
    username: str | None = None
    password_file: FilePath | None = None
    tls: bool = False
    ca_file: FilePath | None = None
    node: Annotated[str, _matching(r"[A-Za-z0-9_-]{1,64}", "letters, digits, - and _")] | None = None
    discovery_prefix: Annotated[str, _matching(r"[\w-]+(/[\w-]+)*", "a topic without wildcards")] = (
        "homeassistant"
    )

    @property
    def secret_file(self) -> str | None:
        return self.password_file

    def mistakes(self) -> Iterator[str]:
        if self.password_file and not self.username:
            yield "username: missing. A password needs one."
        if self.ca_file and not self.tls:
            yield "tls: must be true for ca_file to be of use."
