"""What needs one of the package's extras. None of it is imported unless it is configured."""

from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from ledd.base.optional import import_extra
from ledd.config.inputs import InputSetup
from ledd.config.secrets import read_secret
from ledd.config.setup import Setup

if TYPE_CHECKING:
    from ledd.config.remote import MqttConfig, WebConfig, WledConfig
    from ledd.control.dispatch import Control


class Service(Protocol):
    """What the daemon needs of an optional service."""

    def close(self) -> None: ...

    def close_for_reload(self, successor: Any) -> None:
        """Close for a reload. `successor` is the service's new config, or None if it has been removed."""


S_co = TypeVar("S_co", bound=Service, covariant=True)


@dataclass(frozen=True)
class Settings:
    """All that a service is started with, so that starting it reads no file."""

    config: Any
    secret: str | None
    files: Any = field(compare=False)
    """What its module's `read_files` returned."""


def import_for(setup: Setup) -> None:
    """Import the modules that a config's inputs and relays would otherwise import on the event loop."""
    if setup.inputs or setup.wled:
        import_module("ledd.inputs.network.ports")
    if any(supply.line for supply in setup.supplies.values()):
        with suppress(ImportError):  # opening the pin reports it
            import_module("gpiod")


def all_inputs(setup: Setup) -> list[InputSetup]:
    """Return the config's network inputs, and those that come with [wled]."""
    if not setup.wled:
        return list(setup.inputs)
    from ledd.inputs.wled.segments import stream_inputs

    return [*setup.inputs, *stream_inputs(setup)]


class OptionalService(Generic[S_co]):
    """An optional service: `Service` and `read_files` in the module `ledd.inputs.NAME.service`."""

    def __init__(self, name: str, extra: str, control: "Control", *more: object) -> None:
        """`more` is passed to the service's constructor, after the usual arguments."""
        self.name = name
        self._extra = extra
        self._more = more
        self.service: S_co | None = None
        self.settings: Settings | None = None
        self._control = control

    def prepare(self, config: "WebConfig | WledConfig | MqttConfig | None") -> Settings | None:
        """Read what it needs from the disk, and change nothing. Any thread may call this."""
        if config is None:
            return None
        files = self._module().read_files(config)
        return Settings(config, read_secret(config.secret_file) if config.secret_file else None, files)

    def switch_to(self, settings: Settings | None) -> None:
        if settings == self.settings:
            return
        if self.service:
            self.service.close_for_reload(settings and settings.config)
        self.service = self.settings = None
        if settings:
            start = self._module().Service
            self.service = start(self._control, settings.config, settings.secret, settings.files, *self._more)
            self.settings = settings

    def _module(self) -> ModuleType:
        return import_extra(f"ledd.inputs.{self.name}.service", self._extra, f"[{self.name}]")

    def close(self) -> None:
        if self.service:
            self.service.close()
