import pytest

from tests.rig.daemon import DESK, free_port
from tests.rig.tools import need_module


@pytest.fixture
def serve(start, new_folder):
    need_module("aiohttp")

    def run(config=DESK, more="", token=None, **options):
        port = free_port()
        if token:
            (path := new_folder() / "token").write_text(f"{token}\n")
            more += f'\ntoken_file = "{path}"'
        web = f'\n[web]\nlisten = "127.0.0.1:{port}"\n{more}\n'
        daemon = start(config + web, **options)
        daemon.port, daemon.url, daemon.web = port, f"http://127.0.0.1:{port}/", web
        return daemon

    return run
