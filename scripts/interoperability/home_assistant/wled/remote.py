"""Home Assistant from the outside, with WLED's entities under the names of ledd's lights."""

from contextlib import contextmanager

from scripts.interoperability.home_assistant.remote import HomeAssistant
from scripts.interoperability.report import becomes


class WledHomeAssistant(HomeAssistant):
    @contextmanager
    def accepting(self, house):
        """Wait until the device is discovered, add it, and remove it at the end."""
        becomes(lambda: house.mac in self.ask("discovered"), True, 30)
        self._mac, self._segments = house.mac, house.client.status()["wled"]["segments"]
        entry = self.ask("accept", house.mac)
        try:
            yield
        finally:
            self.ask("remove", entry)

    def find(self, name, domain):
        """A name is a light's, "main", or the end of an entity's unique id."""
        end = self._segments.index(name) if name in self._segments else name
        return self.ask("wled_entity", domain, self._mac if name == "main" else f"{self._mac}_{end}")

    def select(self, name, option):
        """It reads the presets again only when it polls, which is 10 s after the last change."""
        becomes(lambda: option in self.state(name, "select").get("options", ()), True, 15)
        self.call("select.select_option", entity_id=self.ids(name, "select"), option=option)
