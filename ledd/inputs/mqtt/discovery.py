"""What Home Assistant is told about the lights, sensors and scenes, as retained messages. No I/O."""

from collections.abc import Sequence
from typing import Any, get_args

from ledd import __version__
from ledd.control.requests import NO_EFFECT
from ledd.effects.builtin import EFFECTS
from ledd.inputs.mqtt.topics import Topics, object_id
from ledd.picture.layout import Layout, Target
from ledd.protocol.messages import FORMATS
from ledd.protocol.status import Health, LightStatus

MIN_KELVIN, MAX_KELVIN = 2000, 6500
_SENSORS: dict[str, dict[str, Any]] = {
    "current": {
        "device_class": "current",
        "unit_of_measurement": "mA",
        "state_class": "measurement",
        "suggested_display_precision": 0,
    },
    "health": {
        "device_class": "enum",
        "options": list(get_args(Health)),
        "entity_category": "diagnostic",
    },
}


def entities(
    topics: Topics,
    layout: Layout,
    scenes: Sequence[str],
    playlists: Sequence[str],
    hostname: str,
    page_url: str | None,
) -> dict[str, dict[str, Any]]:
    """Return each entity's config, by its discovery topic."""
    device = {"identifiers": [topics.node], "name": hostname, "model": "ledd", "sw_version": __version__}
    shared = {
        "device": device | ({"configuration_url": page_url} if page_url else {}),
        "origin": {"name": "ledd", "sw_version": __version__},
    }
    while_online = shared | {"availability_topic": topics.availability}
    found = {}
    for name, target in layout.targets.items():
        light = object_id(name)
        if not target.hidden:
            config = _light(topics, name, color_mode(target)) | {
                "enabled_by_default": not layout.shown_as(name)
            }
            found[topics.config("light", light)] = shared | config
        for kind, fields in _SENSORS.items() if name in layout.on_strip else ():
            found[topics.config("sensor", f"{light}-{kind}")] = (
                while_online
                | fields
                | {
                    "name": f"{name} {kind}",
                    "unique_id": f"{topics.node}-{light}-{kind}",
                    "state_topic": topics.sensors(light),
                    "value_template": f"{{{{ value_json.{kind} }}}}",
                }
            )
    for name in scenes:
        scene = object_id(name)
        found[topics.config("scene", scene)] = while_online | {
            "name": name,
            "unique_id": f"{topics.node}-scene-{scene}",
            "command_topic": topics.apply_scene(scene),
            "payload_on": "ON",  # Home Assistant has no default for it, and cannot apply a scene without
        }
    for name in playlists:
        playlist = object_id(name)
        found[topics.config("switch", playlist)] = while_online | {
            "name": f"Playlist {name}",
            "unique_id": f"{topics.node}-playlist-{playlist}",
            "command_topic": topics.playlist_command(playlist),
            "state_topic": topics.playlist_state(playlist),
            "icon": "mdi:playlist-play",
        }
    for kind, title, names in (
        ("scenes", "Next scene", scenes),
        ("playlists", "Next in playlist", playlists),
    ):
        if names:
            found[topics.config("button", f"next-{kind}")] = while_online | {
                "name": title,
                "unique_id": f"{topics.node}-next-{kind}",
                "command_topic": topics.next(kind),
                "icon": "mdi:skip-next",
            }
    found[topics.config("text", "save-scene")] = while_online | {
        "name": "Save scene as",
        "unique_id": f"{topics.node}-save-scene",
        "command_topic": topics.save_scene,
        "icon": "mdi:content-save",
        "entity_category": "config",
        "max": 64,
    }
    return found


def color_mode(target: Target) -> str:
    """Return the richest of Home Assistant's colour modes that the target's LEDs can show."""
    if target.letters & set("rgb"):
        return target.format
    return "color_temp" if "c" in target.letters else "brightness"


def _light(topics: Topics, name: str, mode: str) -> dict[str, Any]:
    light = object_id(name)
    return {
        "schema": "json",
        "name": name,
        "unique_id": f"{topics.node}-{light}",
        "command_topic": topics.command(light),
        "state_topic": topics.state(light),
        "availability": [{"topic": topics.availability}, {"topic": topics.light_availability(light)}],
        "availability_mode": "all",
        "supported_color_modes": [mode, "color_temp"] if mode in FORMATS else [mode],
        "color_temp_kelvin": True,
        "min_kelvin": MIN_KELVIN,
        "max_kelvin": MAX_KELVIN,
        "brightness": True,
        "effect": True,
        "effect_list": [NO_EFFECT, *EFFECTS],
    }


def light_state(light: LightStatus, mode: str) -> dict[str, Any]:
    """Return a light's state in a form that brings the same picture back when it is sent as a command."""
    state = {
        "state": "ON" if light["on"] else "OFF",
        "brightness": max(1, round(255 * light["brightness"])),
        "effect": light["effect"] or NO_EFFECT,
    }
    if light["kelvin"] and mode != "brightness":
        return state | {"color_mode": "color_temp", "color_temp": light["kelvin"]}
    if mode not in FORMATS:
        return state  # a light with a single mode need not name it
    *rgb, white = color = light["effect_color"] or light["color"]
    levels = color if mode == "rgbw" else [min(255, level + white) for level in rgb]
    return state | {"color_mode": mode, "color": dict(zip(mode, levels, strict=True))}
