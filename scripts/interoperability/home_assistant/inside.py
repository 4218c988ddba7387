"""Home Assistant itself, on its own Python. It answers each line of JSON on its input with another."""

import asyncio
import json
import logging
import sys
from pathlib import Path

import wled
from homeassistant import auth, bootstrap, config_entries, const, core, loader
from homeassistant.components.network import util as network_util
from homeassistant.helpers import area_registry, device_registry, entity_registry
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component

HTTP = {"http": {"server_host": ["127.0.0.1"]}}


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

    async def wled_entity(self, domain, unique_id):
        entity_id = self._entities.async_get_entity_id(domain, "wled", unique_id)
        return entity_id and {"id": entity_id}

    async def discovered(self):
        """The flow of each WLED device that mDNS has found and that waits for the user, by its MAC."""
        flows = self._hass.config_entries.flow.async_progress_by_handler("wled")
        waiting = (each for each in flows if each.get("step_id") == "zeroconf_confirm")
        return {each["context"]["unique_id"]: each["flow_id"] for each in waiting}

    async def accept(self, mac):
        done = await self._hass.config_entries.flow.async_configure((await self.discovered())[mac], {})
        assert done["result"].state is config_entries.ConfigEntryState.LOADED, done
        return done["result"].entry_id

    async def remove(self, entry_id):
        await self._hass.config_entries.async_remove(entry_id)

    async def area(self, name, entity_ids):
        area = area_registry.async_get(self._hass).async_get_or_create(name)
        for entity_id in entity_ids:  # from 2026.12, one without a name of its own can have no area
            self._entities.async_update_entity(entity_id, area_id=area.id, name=entity_id)
        return area.id


async def releases(*_):
    """Stands in for GitHub's list of WLED's releases."""
    return wled.Releases.from_dict(dict.fromkeys(wled.Releases.__dataclass_fields__, "16.0.0"))


async def start(folder, source_ip, *components):
    network_util.async_get_source_ip = lambda _: source_ip  # the real one aims at a public address
    wled.WLEDReleases.releases = releases
    Path(folder, "configuration.yaml").touch()
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for component in ("homeassistant", "light", "scene", "switch", "button", *components):
        assert await async_setup_component(hass, component, HTTP), f"{component} did not start"
    await hass.async_start()
    return hass


async def add_broker(hass, port):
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


async def main(folder, port, sender):
    complaints = Complaints()
    logging.basicConfig(level=logging.WARNING, handlers=[logging.StreamHandler(), complaints])
    if int(port):
        hass = await start(folder, "127.0.0.1", "mqtt")
        await add_broker(hass, int(port))
    else:
        hass = await start(folder, sender, "zeroconf")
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
