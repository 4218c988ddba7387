import pytest

from tests.rig.daemon import DESK, free_port
from tests.rig.tools import need, need_module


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


@pytest.fixture(scope="module")
def browser():
    with need_module("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=need("chromium"), args=["--disable-quic"])


@pytest.fixture
def new_page(browser):
    """Pages that share no storage. An exception in one, or a breach of its policy, fails the test."""
    pages, errors = [], []

    def make(width, height, **options):
        page = browser.new_page(
            viewport={"width": width, "height": height}, reduced_motion="reduce", **options
        )
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
        pages.append(page)
        return page

    yield make
    for page in pages:
        page.close()
    assert errors == []


@pytest.fixture
def phone(new_page):
    return new_page(390, 844, has_touch=True, is_mobile=True)


@pytest.fixture
def desktop(new_page):
    return new_page(1280, 800)
