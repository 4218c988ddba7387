"""The MQTT topics of one daemon. No I/O."""

import hashlib
import re
from dataclasses import dataclass


def object_id(name: str) -> str:
    """Return a name as one safe level of a topic. Names that differ stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return name if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Topics:
    """Each method takes an object id, or "+" for all."""

    prefix: str
    node: str

    @property
    def availability(self) -> str:
        return f"ledd/{self.node}/availability"

    @property
    def births(self) -> set[str]:
        """Home Assistant's birth topic is a setting of its own, which another prefix does not move."""
        return {"homeassistant/status", f"{self.prefix}/status"}

    @property
    def save_scene(self) -> str:
        return f"ledd/{self.node}/scenes/save"

    def config(self, component: str, entity: str) -> str:
        return f"{self.prefix}/{component}/{self.node}/{entity}/config"

    def command(self, light: str) -> str:
        return f"ledd/{self.node}/{light}/set"

    def state(self, light: str) -> str:
        return f"ledd/{self.node}/{light}/state"

    def light_availability(self, light: str) -> str:
        return f"ledd/{self.node}/{light}/availability"

    def sensors(self, strip: str) -> str:
        return f"ledd/{self.node}/{strip}/sensors"

    def apply_scene(self, scene: str) -> str:
        return f"ledd/{self.node}/scenes/{scene}/apply"

    def next(self, kind: str) -> str:
        """`kind` is "scenes" or "playlists"."""
        return f"ledd/{self.node}/{kind}/next"

    def playlist_command(self, playlist: str) -> str:
        return f"ledd/{self.node}/playlists/{playlist}/set"

    def playlist_state(self, playlist: str) -> str:
        return f"ledd/{self.node}/playlists/{playlist}/state"
