"""Scenes and playlists on the page."""

import pytest

from tests.inputs.web.browsing import button, visit
from tests.rig.daemon import BLUE, DESK, RED, wait_for

PLAYLIST = '[playlists.evening]\nscenes = ["Warm", "Cold"]\neach = "10m"\n'


@pytest.fixture
def daemon(serve, phone):
    """It has a red scene and a blue one, and shows the blue."""
    daemon = serve(DESK + PLAYLIST)
    for name, color in (("Warm", "red"), ("Cold", "blue")):
        daemon.client.light(color=color)
        daemon.client.scene("save", name)
    visit(phone, daemon)
    return daemon


def type_name(page, name):
    button(page, "Save as a scene").tap()
    page.get_by_label("Name of the scene").fill(name)


def marked(page):
    return page.locator(".scene[aria-pressed=true]").all_inner_texts()


def test_the_scene_that_shows_is_marked_until_a_light_changes(daemon, phone):
    button(phone, "Warm").tap()
    daemon.wait_shown([RED] * 4)
    wait_for(lambda: marked(phone) == ["Warm"])
    daemon.client.light(color="lime")
    wait_for(lambda: marked(phone) == [])


def test_a_scene_has_its_own_colours_also_after_it_is_saved_again(daemon, phone):
    def background():
        return button(phone, "Warm").evaluate("(tile) => getComputedStyle(tile, '::before').backgroundImage")

    wait_for(lambda: "rgb(255, 0, 0)" in background())
    daemon.client.light(color="lime")
    daemon.client.scene("save", "Warm")
    wait_for(lambda: "rgb(0, 255, 0)" in background())


def test_the_save_button_stays_on_one_line(daemon, phone):
    phone.set_viewport_size({"width": 320, "height": 640})
    type_name(phone, "A long name " * 5)
    lines = """(button) => {
        const range = new Range();
        range.selectNodeContents(button);
        return range.getClientRects().length;
    }"""
    assert button(phone, "Save").evaluate(lines) == 1


def test_a_typed_name_outlasts_closing_the_dialog(daemon, phone):
    type_name(phone, "Reading")
    button(phone, "Cancel").tap()
    button(phone, "Save as a scene").tap()
    button(phone, "Save").tap()
    button(phone, "Reading").wait_for()


def test_a_refused_name_stays_beside_the_reason(daemon, phone):
    (daemon.folder / "state.json").write_text('{"version": 99}')
    daemon.client.reload()
    type_name(phone, "Reading")
    button(phone, "Save").tap()
    phone.get_by_role("dialog").get_by_role("alert").wait_for()
    assert phone.get_by_label("Name of the scene").input_value() == "Reading"


@pytest.mark.parametrize(("answer", "color"), [("Cancel", RED), ("Replace", BLUE)])
def test_a_scene_is_replaced_only_after_a_question(daemon, phone, answer, color):
    type_name(phone, " wARM")
    button(phone, "Save").tap()
    phone.get_by_role("alertdialog", name="Replace “Warm”?").get_by_role("button", name=answer).tap()
    if answer == "Cancel":
        phone.locator("#save").get_by_role("button", name="Cancel").tap()
    phone.get_by_role("dialog").wait_for(state="hidden")
    daemon.client.light(color="lime")
    button(phone, "Warm").tap()
    daemon.wait_shown([color] * 4)


def test_a_scene_is_deleted_after_a_question(daemon, phone):
    button(phone, "Edit").tap()
    button(phone, "Delete Warm").tap()
    button(phone, "Delete").tap()
    wait_for(lambda: daemon.client.status()["scenes"] == ["Cold"])


def test_a_playlist_starts_skips_and_stops(daemon, phone):
    button(phone, "Start evening").tap()
    daemon.wait_shown([RED] * 4)
    button(phone, "Next in evening").tap()
    daemon.wait_shown([BLUE] * 4)
    button(phone, "Stop evening").tap()
    wait_for(lambda: daemon.client.status()["playlist"] is None)
