"""The page under a finger, in headless Chromium with a phone's screen."""

import pytest

from tests.inputs.web.browsing import (
    HALVES,
    HOUSES,
    TWELVE,
    button,
    card,
    light,
    open_light,
    record_changes,
    slider,
    swipe,
    tap,
    visit,
    wait_light,
)
from tests.rig.daemon import BLACK, BLUE, RED, wait_for

houses = pytest.mark.parametrize("house", HOUSES.values(), ids=HOUSES)


@houses
def test_taps_change_the_wire(serve, phone, house):
    daemon = serve(house)
    visit(phone, daemon)
    open_light(phone)
    button(phone, "Red").tap()
    daemon.wait_shown([RED] * 4)
    phone.get_by_role("switch", checked=True).tap()
    daemon.wait_shown([BLACK] * 4)
    phone.get_by_role("switch", checked=False).tap()
    daemon.wait_shown([RED] * 4)
    phone.get_by_role("tab", name="Effects").tap()
    button(phone, "Rainbow").tap()
    wait_for(lambda: len(set(daemon.shown())) == 4)


def test_a_vertical_swipe_from_a_slider_in_the_list_only_scrolls(serve, phone):
    sent = record_changes(phone)
    visit(phone, serve(TWELVE))
    swipe(card(phone, "desk").locator(".slider"), 10, -120)
    phone.wait_for_function("() => scrollY > 0")
    assert sent == []


@houses
def test_a_vertical_swipe_from_any_slider_or_the_wheel_changes_nothing(serve, phone, house):
    daemon, sent = serve(house), record_changes(phone)
    visit(phone, daemon)
    for effect, tab, names in [
        ("fire", "Colour", ["brightness", "Hue", "White"]),
        ("fire", "Effects", ["Speed", "Intensity"]),
        ("sunrise", "Effects", ["Duration"]),
    ]:
        daemon.client.light("desk", effect=effect)
        open_light(phone, tab=tab)
        for name in names:
            for right, down in ((0, -70), (30, 60)):
                swipe(slider(phone, name), right, down)
    assert sent == []


def test_a_sideways_drag_in_the_list_dims_that_light(serve, phone):
    daemon = serve(TWELVE)
    visit(phone, daemon)
    swipe(card(phone, "room9").locator(".slider"), -180, 12)
    wait_light(daemon, "room9", on=True, brightness=0.01)


def test_a_tap_on_a_slider_sets_it(serve, phone):
    daemon = serve()
    visit(phone, daemon)
    tap(slider(phone, "brightness"), 0.5)
    wait_for(lambda: light(daemon)["on"])
    assert light(daemon)["brightness"] == pytest.approx(0.5, abs=0.02)


def test_the_wheel_takes_a_tap_and_a_sideways_drag(serve, phone):
    daemon = serve()
    visit(phone, daemon)
    tap(slider(phone, "Hue"), 0.5, 0.03)
    daemon.wait_shown([RED] * 4)
    swipe(slider(phone, "Hue"), -140, 0)
    wait_light(daemon, color=[128, 0, 255, 0])


def test_colours_from_the_wheel_are_remembered_with_the_latest_first(serve, phone):
    visit(phone, serve())
    tap(slider(phone, "Hue"), 0.5, 0.03)
    button(phone, "#ff0000").wait_for()
    tap(slider(phone, "Hue"), 0.5, 0.97)
    button(phone, "#00ffff").wait_for()
    phone.reload()
    button(phone, "#00ffff").wait_for()
    recents = phone.get_by_role("toolbar", name="Recent colours").get_by_role("button")
    assert [each.get_attribute("title") for each in recents.all()] == ["#00ffff", "#ff0000"]


def test_the_switch_of_a_strip_with_one_lit_zone_turns_that_off_and_brings_it_back(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", color="blue")
    visit(phone, daemon)
    card(phone, "desk").get_by_text("Partly on").wait_for()
    card(phone, "desk").get_by_role("switch", checked=True).tap()
    daemon.wait_shown([BLACK] * 4)
    card(phone, "desk").get_by_role("switch", checked=False).tap()
    daemon.wait_shown([BLUE, BLUE, BLACK, BLACK])


def test_a_switch_that_is_tapped_faster_than_ledd_answers_ends_as_it_shows(serve, phone):
    daemon, sent = serve(), record_changes(phone)
    visit(phone, daemon)
    phone.get_by_role("switch").evaluate("(power) => [1, 2, 3].forEach(() => power.click())")
    wait_light(daemon, on=True)
    phone.get_by_text("100%").last.wait_for()
    assert [request["on"] for request in sent] == ["toggle"]


def test_dimming_a_strip_leaves_its_dark_zones_dark(serve, phone):
    daemon = serve(HALVES)
    daemon.client.light("left", color="blue")
    visit(phone, daemon)
    card(phone, "desk").get_by_role("slider").fill("20")
    daemon.wait_shown([(0, 0, 51)] * 2 + [BLACK] * 2)


def test_the_white_slider_names_no_temperature_while_the_light_is_blue(serve, phone):
    daemon = serve()
    daemon.client.light(color="2700K")
    visit(phone, daemon)
    phone.get_by_text("2700 K", exact=True).wait_for()
    daemon.client.light(color="blue")
    phone.get_by_text("2700 K").first.wait_for(state="hidden")


def test_a_tap_on_the_white_slider_counts_where_its_thumb_was(serve, phone):
    daemon = serve()
    daemon.client.light(color="blue")
    visit(phone, daemon)
    tap(slider(phone, "White"), 0.18)
    wait_light(daemon, kelvin=2700)


@pytest.mark.parametrize("effect", ["Sunrise", "Sunset"])
def test_the_sun_can_take_half_an_hour(serve, phone, effect):
    daemon = serve()
    visit(phone, daemon)
    open_light(phone, tab="Effects")
    button(phone, effect).tap()
    tap(slider(phone, "Duration"), 0.69)
    phone.locator(".duration").get_by_text("30 min").wait_for()
    wait_light(daemon, speed=60 / 1800)


def test_the_last_effect_comes_first_the_next_time(serve, phone):
    visit(phone, serve(TWELVE))
    open_light(phone, tab="Effects")
    button(phone, "Lava").tap()
    button(phone, "Lights").tap()
    card(phone, "room1").wait_for()
    open_light(phone, "room1", tab="Effects")
    assert phone.locator("#effects .tile").all_inner_texts()[:2] == ["Solid", "Lava"]


def test_the_phones_way_back_returns_to_the_list(serve, phone):
    visit(phone, serve(TWELVE))
    open_light(phone, "room3")
    phone.go_back()
    card(phone, "room3").wait_for()


def test_all_off_also_hides_a_stream_and_works_from_an_open_light(serve, phone):
    daemon = serve(TWELVE)
    daemon.client.frame([BLUE] * 4, "desk", priority=150)
    visit(phone, daemon)
    open_light(phone, "room9")
    button(phone, "All off").tap()
    daemon.wait_shown([BLACK] * 4)
