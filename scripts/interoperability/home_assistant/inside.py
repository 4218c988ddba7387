"""Home Assistant itself, on its own Python. It answers each line of JSON on its input with another."""

import asyncio
import json
import logging
import sys
from pathlib import Path

from homeassistant import auth, bootstrap, config_entries, const, core, loader
from homeassistant.components.network import util as network_util
from homeassistant.helpers import area_registry, device_registry, entity_registry
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component


class Complaints(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.seen = []

    def emit(self, record):
        self.seen.append(f"{record.name}: {record.getMessage()} {record.exc_info or ''}".strip())


class Requests:
    def __init__(self, hass, complaints):
        self._hass = hass
        self._complaints = complaints
        self._entities = entity_registry.async_get(hass)

    async def version(self):
        return const.__version__

    async def complaints(self):
        return self._complaints.seen

    async def call(self, service, data):
        await self._hass.services.async_call(*service.split("."), data, blocking=True)

    async def state(self, entity_id):
        state = self._hass.states.get(entity_id)
        return state and {**state.attributes, "state": state.state}

    async def entity(self, domain, name):
        for entry in self._entities.entities.values():
            if (entry.platform, entry.domain, entry.original_name) == ("mqtt", domain, name):
                device = device_registry.async_get(self._hass).async_get(entry.device_id)
                return {
                    "id": entry.entity_id,
                    "disabled_by": entry.disabled_by,
                    "link": device.configuration_url,
                }
        return None

    async def area(self, name, entity_ids):
        area = area_registry.async_get(self._hass).async_get_or_create(name)
        for entity_id in entity_ids:
            self._entities.async_update_entity(entity_id, area_id=area.id)
        return area.id


async def start(folder, port):
    network_util.async_get_source_ip = lambda _: "127.0.0.1"  # the real one aims at a public address
    Path(folder, "configuration.yaml").touch()
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    config = {"http": {"server_host": ["127.0.0.1"]}}
    for component in ("homeassistant", "light", "scene", "switch", "button", "mqtt"):
        assert await async_setup_component(hass, component, config), f"{component} did not start"
    await hass.async_start()
    entry = config_entries.ConfigEntry(
        domain="mqtt",
        title="Mosquitto",
        data={"broker": "127.0.0.1", "port": port},
        options={},
        source="user",
        version=2,
        minor_version=1,
        unique_id=None,
        discovery_keys={},
        subentries_data=None,
    )
    await hass.config_entries.async_add(entry)
    assert entry.state is config_entries.ConfigEntryState.LOADED, entry.state
    return hass


async def main(folder, port):
    complaints = Complaints()
    logging.basicConfig(level=logging.WARNING, handlers=[logging.StreamHandler(), complaints])
    hass = await start(folder, int(port))
    requests = Requests(hass, complaints)
    while line := await asyncio.to_thread(sys.stdin.readline):
        name, *arguments = json.loads(line)
        try:
            reply = {"result": await getattr(requests, name)(*arguments)}
        except Exception as error:
            reply = {"error": repr(error)}
        print(json_dumps(reply), flush=True)
    await hass.async_stop()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
