"""The [web] and [mqtt] tables."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator

from ledd.base.errors import quote
from ledd.config.address import Address, parse_address
from ledd.config.schema import FilePath
from ledd.values.validation import Model, whole

WEB_DEFAULT = Address("127.0.0.1", 8080)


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
                f"token_file: missing. Others can reach {self.listen}, so give a file that holds a secret, "
                'such as "/etc/ledd/token", which the Debian package or `sudo scripts/install --web` makes.'
            )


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
