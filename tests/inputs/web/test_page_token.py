"""How the page gets its token, and takes it to the home screen."""

import json
from pathlib import Path

import pytest

TOKEN = "süper secret token"


@pytest.fixture
def daemon(serve):
    return serve(token=TOKEN)


def link_of(daemon):
    return f"{daemon.url}#token=s%C3%BCper%20secret%20token"


def connected(page, url):
    page.goto(url)
    page.get_by_text("Connected", exact=True).wait_for()


def test_it_asks_for_the_token(daemon, phone):
    phone.goto(daemon.url)
    for token, outcome in (("wrong", "Wrong token"), (TOKEN, "Connected")):
        phone.locator("#token").fill(token)
        phone.keyboard.press("Enter")
        phone.get_by_text(outcome, exact=True).wait_for()


def test_the_whole_link_can_be_pasted(daemon, phone):
    phone.goto(daemon.url)
    phone.locator("#token").fill(link_of(daemon))
    phone.keyboard.press("Enter")
    phone.get_by_text("Connected", exact=True).wait_for()


def test_the_link_leaves_no_token_in_the_address_or_a_request_line(daemon, phone):
    asked = []
    phone.on("request", lambda request: asked.append(request.url))
    connected(phone, daemon.ledd("link").stdout.strip())
    assert phone.url == daemon.url
    assert [url for url in asked if "secret" in url or TOKEN.encode().hex() in url] == []


def test_an_app_with_its_own_storage_gets_the_token_from_the_manifest(daemon, phone, new_page):
    connected(phone, link_of(daemon))
    manifest = phone.context.new_cdp_session(phone).send("Page.getAppManifest")
    assert manifest["errors"] == []
    connected(new_page(390, 844), daemon.url + json.loads(manifest["data"])["start_url"])


def test_the_cookie_goes_to_no_address_but_the_manifests(daemon, phone):
    connected(phone, link_of(daemon))
    manifest = phone.evaluate("new URL(document.querySelector('link[rel=manifest]').href).pathname")
    assert [cookie["path"] for cookie in phone.context.cookies()] == [manifest]


@pytest.mark.parametrize("before", ["about:blank", None], ids=["opened anew", "already open"])
def test_an_old_token_in_the_address_does_not_replace_one_that_works(daemon, phone, before):
    """An icon on the home screen keeps the address that it was made with."""
    connected(phone, link_of(daemon))
    if before:
        phone.goto(before)
    with phone.expect_response(lambda response: response.status == 401):
        phone.goto(f"{daemon.url}#token=an-old-token")
    phone.get_by_text("Connected", exact=True).wait_for()
    connected(phone, daemon.url)


def test_a_new_token_is_asked_for_in_front_of_an_open_dialog(daemon, phone):
    connected(phone, link_of(daemon))
    phone.get_by_role("button", name="Save as a scene").tap()
    Path(daemon.client.status()["web"]["token_file"]).write_text("another long token")
    daemon.stop()
    daemon.start()
    phone.get_by_text("Wrong token").wait_for()
    phone.keyboard.type("another long token\n")
    phone.get_by_text("Connected", exact=True).wait_for()
