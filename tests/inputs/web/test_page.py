"""The page in headless Chromium, against the running daemon."""

import subprocess

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, LEDD, RED, free_port, wait_for
from tests.rig.tools import need, need_module


@pytest.fixture(scope="module")
def browser():
    with need_module("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=need("chromium"), args=["--disable-quic"])


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
    yield page
    page.close()
    assert errors == []


def test_clicks_change_the_wire_and_the_view_follows(serve, page):
    daemon = serve()
    page.goto(daemon.url)
    page.get_by_role("button", name="Red", exact=True).click()
    daemon.wait_shown([RED] * 4)
    colors_drawn = """() => {
        const canvas = document.querySelector("canvas");
        const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        return [...new Set(new Uint32Array(data.buffer))];
    }"""
    wait_for(lambda: 0xFF0000FF in page.evaluate(colors_drawn))
    page.get_by_label("desk brightness").fill("20")
    daemon.wait_shown([(51, 0, 0)] * 4)
    page.get_by_role("switch").click()
    daemon.wait_shown([BLACK] * 4)
    page.get_by_role("switch", checked=False).click()
    daemon.wait_shown([(51, 0, 0)] * 4)
    page.get_by_role("button", name="rainbow").click()
    wait_for(lambda: len(set(daemon.shown())) == 4)
    page.get_by_text("Details").click()
    page.get_by_text("Timing: 1000/1100, margin 150 ns").click()
    wait_for(lambda: page.evaluate("document.querySelector('details img').naturalWidth"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_it_works_by_keyboard_and_releases_a_holder(serve, page):
    daemon = serve(DESK + 'on_start = "blue"')
    daemon.client.fill("red", priority=200, source="doorbell")
    page.goto(daemon.url)
    page.get_by_text("Details").wait_for()  # a key press does not wait for the page to load
    page.get_by_text("Details").press("Enter")
    page.get_by_text("doorbell: #ff0000").wait_for()

    def tab_to(label):
        wait_for(
            lambda: page.keyboard.press("Tab") or page.evaluate("document.activeElement.ariaLabel") == label
        )

    tab_to("Release desk at priority 200")
    page.keyboard.press("Enter")
    daemon.wait_shown([BLUE] * 4)
    tab_to("desk on")
    page.keyboard.press("Space")
    daemon.wait_shown([BLACK] * 4)


def test_names_stay_text(serve, page):
    markup = "<img src=x onerror=alert(1)>"
    daemon = serve(DESK + zone(f"'{markup}'", 0, 2) + zone("constructor", 2, 2))
    daemon.client.fill("red", source=markup)
    daemon.client.scene("save", markup)
    page.goto(daemon.url)
    page.get_by_role("heading", name=markup).wait_for()
    page.get_by_role("button", name=markup, exact=True).wait_for()
    page.get_by_text("Details").click()
    page.get_by_text(f"{markup}: #ff0000").first.wait_for()
    assert page.locator("img[src=x]").count() == 0


def test_it_asks_for_the_token_and_reconnects_by_itself(serve, page):
    daemon = serve(token="süper secret token")
    page.goto(daemon.url)
    for token, outcome in (("wrong", "Wrong token"), ("süper secret token", "Connected")):
        page.locator("#token").fill(token)
        page.keyboard.press("Enter")
        page.get_by_text(outcome, exact=True).wait_for()
    daemon.stop()
    page.get_by_text("Reconnecting").wait_for()
    daemon.start()
    page.get_by_role("button", name="Red", exact=True).click()
    daemon.wait_shown([RED] * 4)


@pytest.mark.process
def test_the_demo_serves_the_page(page, cleanup):
    command = [LEDD, "demo", "--web", "--port", str(free_port())]
    demo = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    cleanup.callback(demo.kill)
    page.goto(demo.stdout.readline().split()[-1])
    page.get_by_role("switch", name="sign on").wait_for()
    assert page.get_by_role("switch").count() == 6
    assert page.evaluate("document.querySelector('#lights').getBoundingClientRect().bottom") < 740
    page.get_by_text("Details").click()
    page.get_by_text("32 \u00d7 8 matrix").wait_for()
    demo.terminate()
    assert demo.wait(20) == 0


def test_the_link_logs_in_and_leaves_no_token_in_the_address_or_a_request_line(serve, page):
    daemon, asked = serve(token="süper secret token"), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(daemon.ledd("link").stdout.strip())
    page.get_by_text("Connected", exact=True).wait_for()
    assert (page.url, [url for url in asked if "secret" in url]) == (daemon.url, [])


def test_all_off_scenes_temperature_and_the_timer(serve, page):
    daemon = serve()
    page.goto(daemon.url)
    page.get_by_label("White").fill("3000")
    page.get_by_text("100% · 3000 K").wait_for()
    page.get_by_role("button", name="30 min").click()
    page.get_by_text("off in 30 min").wait_for()
    page.get_by_role("button", name="Save as a scene").click()
    page.get_by_label("Name of the scene").fill("Reading")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Reading", exact=True).wait_for()
    daemon.client.frame([BLUE] * 4, priority=150)
    page.get_by_role("button", name="All off").click()
    daemon.wait_shown([BLACK] * 4)
    page.get_by_role("button", name="Reading", exact=True).click()
    page.get_by_text("100% · 3000 K").wait_for()


def test_a_problem_surfaces_by_itself_and_goes_again(serve, page):
    daemon = serve(DESK + "refresh_s = 0.05")
    page.goto(daemon.url)
    page.get_by_role("switch").wait_for()
    daemon.pi.bus.knobs.write_errno = 5
    page.get_by_role("alert").filter(has_text="desk has failed").wait_for()
    daemon.pi.bus.knobs.write_errno = 0
    page.get_by_role("alert").wait_for(state="hidden")


def test_a_palette_and_an_intensity_can_be_chosen(serve, page):
    daemon = serve(DESK + '[palettes."<b>flag"]\ncolors = ["red", "blue"]\n')
    page.goto(daemon.url)
    page.get_by_label("Palette").select_option(label="<b>flag")
    daemon.wait_shown([RED, (170, 0, 85), (85, 0, 170), BLUE])
    page.get_by_label("Intensity").fill("0")
    wait_for(lambda: daemon.shown()[1] == (252, 0, 3))


def test_a_problem_with_the_state_file_shows_until_it_is_gone(serve, page):
    daemon = serve()
    page.goto(daemon.url)
    page.get_by_text("Details").wait_for()
    (state := daemon.folder / "state.json").write_text('{"version": 99}')
    daemon.client.reload()
    page.get_by_text("is from a later release").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    state.unlink()
    page.locator("#notice").wait_for(state="hidden")
