"""What the page shows, in headless Chromium against the running daemon."""

import subprocess

import pytest

from tests.inputs.web.browsing import (
    HALVES,
    TWELVE,
    button,
    card,
    next_frames,
    open_light,
    place,
    record_changes,
    slider,
    visit,
    wait_light,
)
from tests.rig.canvas import strip, zone
from tests.rig.daemon import BLUE, DESK, LEDD, RED, free_port, wait_for

COLORS_DRAWN = """(canvas) => {
    const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return [...new Set(new Uint32Array(data.buffer))];
}"""
OPAQUE_RED = 0xFF0000FF


def style(element, name):
    return element.evaluate("(element, name) => getComputedStyle(element)[name]", name)


def is_in_reach(element):
    return element.evaluate("""(element) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }""")


def test_a_light_shows_its_leds_and_takes_their_colour(serve, phone):
    daemon = serve(HALVES)
    visit(phone, daemon)
    daemon.client.light("left", color="red")
    wait_for(lambda: card(phone, "left").locator("canvas").evaluate(COLORS_DRAWN) == [OPAQUE_RED])
    wait_for(lambda: "rgb(255, 0, 0)" in style(card(phone, "left").locator(".fill"), "backgroundImage"))


def test_a_white_light_stands_out_from_a_white_card(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", color="white")
    visit(phone, daemon)
    wait_for(lambda: "rgb(255, 227, 163)" in style(card(phone, "left").locator(".fill"), "backgroundImage"))


def test_a_light_says_which_notification_covers_it(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", effect="fire")
    daemon.client.fill("red", priority=200, source="doorbell")
    visit(phone, daemon)
    card(phone, "left").get_by_text("Covered by doorbell").wait_for()
    daemon.client.light("desk", on=False, force=True)
    card(phone, "left").get_by_text("Off", exact=True).wait_for()


@pytest.mark.parametrize(
    ("order", "tabs", "sliders"),
    [
        ("grbw", ["Colour", "Effects", "Palettes", "Timer"], ["Hue", "Saturation", "White"]),
        ("wcx", ["Colour", "Effects", "Timer"], ["White"]),
        ("w", ["Effects", "Timer"], ["Speed", "Intensity"]),
    ],
)
def test_a_light_offers_only_what_its_leds_can_show(serve, phone, order, tabs, sliders):
    visit(phone, serve(strip(4, f'order = "{order}"')))
    assert phone.get_by_role("tab").all_inner_texts() == tabs
    offered = phone.get_by_role("tabpanel").get_by_role("slider").all()
    assert [each.get_attribute("aria-label") for each in offered] == sliders


def test_it_says_so_when_every_light_is_hidden(serve, phone):
    daemon = serve(DESK + "hidden = true")
    phone.goto(daemon.url)
    phone.get_by_text("Every light is hidden").wait_for()
    daemon.reload(HALVES + daemon.web)
    phone.get_by_text("Every light is hidden").wait_for(state="hidden")


def test_brightness_takes_most_of_a_phones_width(serve, phone):
    visit(phone, serve(HALVES))
    assert card(phone, "left").locator(".slider").bounding_box()["width"] > 300


def test_zones_stand_under_their_strip(serve, phone):
    both = '[zones.both]\nspans = [{ strip = "desk", start = 0, count = 1 }, { strip = "hall" }]\n'
    visit(phone, serve(DESK + strip(4, name="hall") + both + zone("left", 0, 2)))
    groups = [each.locator(".label").all_inner_texts() for each in phone.locator(".group").all()]
    assert groups == [["desk", "left"], ["hall"], ["both"]]


def test_each_of_the_daemons_effects_has_a_picture_of_its_own(serve, phone):
    daemon = serve()
    visit(phone, daemon)
    phone.locator("#effects .tile[title]").first.wait_for(state="attached")
    pictures = phone.locator("#effects .tile[title] canvas").evaluate_all(
        "(all) => all.map((canvas) => canvas.toDataURL())"
    )
    assert len(set(pictures)) == len(daemon.client.status()["effects"])


def test_a_palette_shows_as_its_gradient_and_can_be_chosen_and_tuned(serve, phone):
    daemon = serve(DESK + '[palettes."<b>flag"]\ncolors = ["red", "blue"]\n')
    visit(phone, daemon)
    open_light(phone, tab="Palettes")
    picture = button(phone, "<b>flag").locator("canvas")
    wait_for(lambda: style(picture, "backgroundImage").endswith("rgb(0, 0, 255))"))
    picture.tap()
    daemon.wait_shown([RED, (170, 0, 85), (85, 0, 170), BLUE])
    open_light(phone, tab="Effects")
    phone.get_by_label("Intensity").fill("0")
    wait_for(lambda: daemon.shown()[1] == (252, 0, 3))


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_all_off_and_reconnecting_do_not_scroll_away(serve, request, screen):
    daemon, page = serve(TWELVE), request.getfixturevalue(screen)
    visit(page, daemon)
    daemon.stop()
    for share in (0, 0.5, 1):
        page.evaluate("(share) => scrollTo(0, share * document.body.scrollHeight)", share)
        assert is_in_reach(page.get_by_text("Reconnecting"))
        assert is_in_reach(button(page, "All off"))
    daemon.start()


@pytest.mark.parametrize("width", [320, 390])
def test_reconnecting_can_be_read_beside_the_way_back(serve, new_page, width):
    daemon, page = serve(HALVES), new_page(width, 640)
    visit(page, daemon)
    open_light(page)
    daemon.stop()
    cut_off = page.get_by_text("Reconnecting").evaluate("(text) => text.scrollWidth - text.clientWidth")
    daemon.start()
    assert cut_off == 0


def test_the_time_left_is_not_cut_off(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", effect="fireworks", off_after="1h30")
    phone.set_viewport_size({"width": 280, "height": 640})
    visit(phone, daemon)
    summary = card(phone, "left").get_by_text("off in 1 h 30 min")
    assert summary.evaluate("(text) => text.scrollWidth - text.clientWidth") == 0


def test_a_timer_can_be_set_and_cancelled(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", color="red")
    visit(phone, daemon)
    open_light(phone, tab="Timer")
    button(phone, "30 min").tap()
    phone.locator("#panel").get_by_text("off in 30 min").wait_for()
    button(phone, "Never").tap()
    phone.get_by_text("No timer").wait_for()


def test_opening_a_light_on_a_desktop_moves_no_other(serve, desktop):
    def places():
        return [each.bounding_box() for each in desktop.locator("#lights .light").all()]

    visit(desktop, serve(TWELVE))
    before = places()
    open_light(desktop, "room1", tab="Effects")
    assert places() == before


def test_it_follows_the_systems_theme(serve, phone):
    visit(phone, serve())
    phone.emulate_media(color_scheme="light")
    assert style(phone.locator("body"), "backgroundColor") == "rgb(243, 242, 239)"
    phone.emulate_media(color_scheme="dark")
    assert style(phone.locator("body"), "backgroundColor") == "rgb(14, 15, 20)"


def test_a_reload_that_removes_the_open_light_returns_to_the_list(serve, phone):
    daemon = serve(TWELVE)
    visit(phone, daemon)
    open_light(phone, "room9")
    daemon.reload(HALVES + daemon.web)
    card(phone, "left").wait_for()


def test_a_drag_ends_when_a_reload_removes_its_light(serve, desktop):
    daemon, sent = serve(TWELVE), record_changes(desktop)
    visit(desktop, daemon)
    open_light(desktop, "room9")
    x, y = place(slider(desktop, "brightness"))
    desktop.mouse.move(x, y)
    desktop.mouse.down()
    wait_light(daemon, "room9", on=True)
    daemon.reload(HALVES + daemon.web)
    desktop.get_by_role("heading", name="desk").wait_for()
    desktop.mouse.move(x + 50, y)
    desktop.mouse.up()
    next_frames(desktop)
    assert [request["target"] for request in sent] == ["room9"]


def test_names_stay_text(serve, desktop):
    markup = '<img src=x onerror="alert(1)">'
    playlist = f"[playlists.'{markup}']\nscenes = ['{markup}']\neach = 60\n"
    daemon = serve(DESK + zone(f"'{markup}'", 0, 2) + zone("constructor", 2, 2) + playlist)
    daemon.client.fill("red", source=markup)
    daemon.client.scene("save", markup)
    visit(desktop, daemon)
    open_light(desktop, markup)
    desktop.get_by_role("heading", name=markup).wait_for()
    desktop.get_by_text("Details").click()
    desktop.get_by_text(f"{markup}: #ff0000").first.wait_for()
    button(desktop, "Edit").click()
    button(desktop, f"Delete {markup}").click()
    desktop.get_by_role("alertdialog", name=markup).wait_for()
    assert desktop.locator("img[src=x]").count() == 0


def test_details_show_the_timing_within_the_screen(serve, phone):
    visit(phone, serve())
    phone.get_by_text("Details").tap()
    phone.get_by_text("Timing: 1000/1100, margin 150 ns").tap()
    wait_for(lambda: phone.evaluate("document.querySelector('details img').naturalWidth"))
    assert phone.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.process
def test_the_demo_serves_the_page(phone, cleanup):
    command = [LEDD, "demo", "--web", "--port", str(free_port())]
    demo = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    cleanup.callback(demo.kill)
    phone.goto(demo.stdout.readline().split()[-1])
    phone.get_by_role("switch", name="sign on").wait_for()
    assert phone.get_by_role("switch").count() == 6
    phone.get_by_text("Details").click()
    phone.get_by_text("32 \u00d7 8 matrix").wait_for()
    demo.terminate()
    assert demo.wait(20) == 0


def test_a_problem_surfaces_by_itself_and_goes_again(serve, phone):
    daemon = serve(DESK + "refresh_s = 0.05")
    visit(phone, daemon)
    daemon.pi.bus.knobs.write_errno = 5
    phone.get_by_role("alert").filter(has_text="desk has failed").wait_for()
    daemon.pi.bus.knobs.write_errno = 0
    phone.get_by_role("alert").wait_for(state="hidden")


def test_a_problem_with_the_state_file_shows_until_it_is_gone(serve, phone):
    daemon = serve()
    visit(phone, daemon)
    (state := daemon.folder / "state.json").write_text('{"version": 99}')
    daemon.client.reload()
    phone.get_by_text("is from a later release").wait_for()
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    state.unlink()
    phone.locator("#notice").wait_for(state="hidden")
