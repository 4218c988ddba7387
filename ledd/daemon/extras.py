"""What needs one of the package's extras. None of it is imported unless it is configured."""

from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from ledd.base.optional import import_extra
from ledd.config.secrets import read_secret

if TYPE_CHECKING:
    from ledd.config.remote import MqttConfig, WebConfig
    from ledd.control.dispatch import Control


class Service(Protocol):
    """What the daemon needs of an optional service."""

    def close(self) -> None: ...

    def close_for_reload(self, successor: Any) -> None:
        """Close, because a reload brings this config, or none, instead."""


Settings = tuple[Any, str | None] | None
S_co = TypeVar("S_co", bound=Service, covariant=True)


class OptionalService(Generic[S_co]):
    """An optional service: the `Service` class of the module `ledd.inputs.NAME.service`."""

    def __init__(self, name: str, control: "Control") -> None:
        self.name = name
        self.service: S_co | None = None
        self.settings: Settings = None
        self._control = control

    def prepare(self, config: "WebConfig | MqttConfig | None") -> Settings:
        """Find what would keep it from starting, and change nothing."""
        if config is None:
            return None
        self._module()
        return config, read_secret(config.secret_file) if config.secret_file else None

    def switch_to(self, settings: Settings) -> None:
        if settings == self.settings:
            return
        if self.service:
            self.service.close_for_reload(settings and settings[0])
        self.service = self.settings = None
        if settings:
            self.service, self.settings = self._module().Service(self._control, *settings), settings

    def _module(self) -> ModuleType:
        return import_extra(f"ledd.inputs.{self.name}.service", self.name, f"[{self.name}]")

    def close(self) -> None:
        if self.service:
            self.service.close()
