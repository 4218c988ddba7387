"""The questions about the page and Home Assistant."""

import re
import socket
from importlib.util import find_spec
from pathlib import Path

from ledd.base.optional import missing_extra
from ledd.config.remote import WEB_DEFAULT, WebConfig
from ledd.setup.changes import Flags
from ledd.setup.draft import Draft
from ledd.setup.files import ConfigFiles
from ledd.setup.person import Person

USUAL_BROKER = "homeassistant.local"
_ADDRESS = r"(?:mqtt://)?([^:/]+)(?::([0-9]{1,5}))?"


def _free_port() -> int:
    """Return the usual port or the next free one. A 3D printer's camera often has the usual one."""
    for port in range(WEB_DEFAULT.port, WEB_DEFAULT.port + 20):
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("", port))
            except OSError:
                continue
            return port
    return WEB_DEFAULT.port


def _reaches_phones(draft: Draft) -> bool:
    web = draft.setup().web
    return bool(web and not web.listen.is_loopback)


def with_page(draft: Draft, files: ConfigFiles, listen: str | None) -> Draft:
    if not listen and not _reaches_phones(draft):
        web: WebConfig | None = draft.setup().web
        listen = f"0.0.0.0:{web.listen.port if web else _free_port()}"
    token_file = None if "token_file" in draft.table("web") else files.token_file()
    return draft.set("web", listen=listen, token_file=token_file)


def with_remote_flags(draft: Draft, files: ConfigFiles, flags: Flags) -> Draft:
    if flags.web or flags.listen:
        draft = with_page(draft, files, flags.listen)
    password_file = flags.mqtt_password_file and str(Path(flags.mqtt_password_file).absolute())
    return draft.set("mqtt", host=flags.mqtt_host, username=flags.mqtt_username, password_file=password_file)


def _wants(person: Person, question: str, default: bool, extra: str, library: str) -> bool:
    wanted = person.agrees(question, default)
    if wanted and not find_spec(library):
        person.say(f"{missing_extra(extra, 'That')} Then run `ledd setup` again.")
        return False
    return bool(wanted)


def ask_page(person: Person, draft: Draft, files: ConfigFiles, flags: Flags) -> Draft:
    draft = with_remote_flags(draft, files, flags)
    question = "Do you want a page for phones on your network? Only those who have its link can use it."
    open_question = flags.web is None and not flags.listen and not _reaches_phones(draft)
    if open_question and _wants(person, question, "web" not in draft.tables, "web", "aiohttp"):
        draft = with_page(draft, files, None)
    return draft


def ask_mqtt(person: Person, draft: Draft, files: ConfigFiles, flags: Flags) -> Draft:
    if "wled" in draft.tables and "mqtt" not in draft.tables:
        return draft  # Home Assistant would get each light twice
    question = "Do you want to connect Home Assistant? It needs an MQTT broker, such as its Mosquitto add-on."
    if "mqtt" in draft.tables:
        question = "Do you want to change the broker for Home Assistant?"
    if not flags.mqtt_host and _wants(person, question, False, "mqtt", "paho"):
        draft = _ask_broker(person, draft, files)
    return draft


def _ask_broker(person: Person, draft: Draft, files: ConfigFiles) -> Draft:
    table = draft.table("mqtt")

    def with_host(text: str) -> Draft:
        host, port = address.groups() if (address := re.fullmatch(_ADDRESS, text)) else (text, None)
        changed = draft.set("mqtt", host=host, port=int(port) if port else None)
        changed.setup()
        return changed

    usual = str(table.get("host", USUAL_BROKER))
    draft = person.ask("What is the broker's name or address?", with_host, usual) or with_host(usual)
    username = person.ask(
        "Which user name does ledd log in with, if any?", str, table.get("username", "none")
    )
    if username in (None, "none", "no"):
        return draft
    unchanged = "as before" if "password_file" in table else "none"
    password = person.read(f"What is its password? [{unchanged}]", True).strip()
    known = password not in ("", "?")
    password_file = files.secret_file("mqtt-password", password) if known else None
    return draft.set("mqtt", username=username, password_file=password_file)
