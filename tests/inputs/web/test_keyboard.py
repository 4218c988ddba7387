"""The page without a mouse or a finger."""

import pytest

from tests.inputs.web.browsing import (
    HALVES,
    HOUSES,
    TWELVE,
    card,
    focused,
    open_light,
    press,
    tab_to,
    visit,
    wait_light,
)
from tests.rig.canvas import strip
from tests.rig.daemon import BLACK, BLUE, DESK, RED, wait_for

houses = pytest.mark.parametrize("house", HOUSES.values(), ids=HOUSES)


def enter_desk(page):
    if page.locator("#lights").is_visible():
        tab_to(page, "desk")
        press(page, "Enter")


@houses
def test_keys_set_the_switch_the_brightness_the_colour_and_the_effect(serve, desktop, house):
    daemon = serve(house)
    visit(desktop, daemon)
    enter_desk(desktop)
    tab_to(desktop, "desk on")
    press(desktop, "Space")
    wait_light(daemon, on=True)
    press(desktop, "Tab", "ArrowLeft", "ArrowLeft")
    wait_light(daemon, brightness=0.98)
    tab_to(desktop, "Hue")
    press(desktop, *["ArrowRight"] * 12)
    wait_light(daemon, color=[255, 255, 0, 0])
    press(desktop, "Shift+Tab", "ArrowRight")
    tab_to(desktop, "Solid")
    press(desktop, "ArrowRight", "Enter")
    wait_light(daemon, effect="rainbow")


@houses
def test_the_timer_is_a_few_keys_away(serve, desktop, house):
    daemon = serve(house)
    daemon.client.light("desk", color="red")
    visit(desktop, daemon)
    enter_desk(desktop)
    tabs = tab_to(desktop, "Colour")
    press(desktop, "End")
    tabs += tab_to(desktop, "15 min")
    press(desktop, "Enter")
    desktop.locator("#panel").get_by_text("off in 15 min").wait_for()
    assert tabs <= 7


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_escape_returns_to_the_light_in_the_list(serve, request, screen):
    page = request.getfixturevalue(screen)
    visit(page, serve(TWELVE))
    tab_to(page, "room2")
    press(page, "Enter", "Tab", "Escape")
    wait_for(lambda: focused(page).startswith("room2\n"))


@houses
def test_a_reconnection_keeps_the_focus(serve, desktop, house):
    daemon = serve(house)
    visit(desktop, daemon)
    tab_to(desktop, "Red")
    daemon.stop()
    desktop.get_by_text("Reconnecting").wait_for()
    daemon.start()
    desktop.get_by_text("Connected", exact=True).wait_for()
    press(desktop, "Enter")
    daemon.wait_shown([RED] * 4)


def test_a_new_scene_leaves_the_focus_on_an_old_one(serve, desktop):
    daemon = serve()
    daemon.client.scene("save", "Old")
    visit(desktop, daemon)
    tab_to(desktop, "Old")
    daemon.client.scene("save", "New")
    desktop.get_by_role("button", name="New").wait_for()
    assert focused(desktop) == "Old"


def test_keys_release_a_layer(serve, desktop):
    daemon = serve(DESK + 'on_start = "blue"')
    daemon.client.fill("red", priority=200, source="doorbell")
    visit(desktop, daemon)
    tab_to(desktop, "Details")
    press(desktop, "Enter")
    desktop.get_by_text("doorbell: #ff0000").wait_for()
    tab_to(desktop, "Release desk at priority 200")
    press(desktop, "Enter")
    daemon.wait_shown([BLUE] * 4)
    tab_to(desktop, "All off")
    press(desktop, "Space")
    daemon.wait_shown([BLACK] * 4)


def test_a_reload_that_adds_a_light_keeps_the_focus_in_the_list(serve, desktop):
    daemon = serve(HALVES)
    visit(desktop, daemon)
    tab_to(desktop, "left brightness")
    daemon.reload(TWELVE + daemon.web)
    card(desktop, "room9").wait_for()
    assert focused(desktop) == "left brightness"


def test_keys_do_not_pass_to_another_light_when_a_reload_removes_the_open_one(serve, desktop):
    daemon = serve(TWELVE)
    visit(desktop, daemon)
    open_light(desktop, "room9")
    tab_to(desktop, "Hue")
    daemon.reload(HALVES + daemon.web)
    desktop.get_by_role("heading", name="desk").wait_for()
    assert focused(desktop) == "desk"


def test_the_arrows_pass_over_the_tabs_that_a_white_strip_lacks(serve, desktop):
    visit(desktop, serve(strip(4, 'order = "w"')))
    tab_to(desktop, "Effects")
    press(desktop, "ArrowRight")
    assert focused(desktop) == "Timer"
