"""What the tests of the page share: two households, a finger, and a keyboard."""

import json

from tests.rig.canvas import strip, zone
from tests.rig.daemon import DESK, wait_for

HALVES = DESK + zone("left", 0, 2) + zone("right", 2, 2)
TWELVE = HALVES + "".join(strip(8, name=f"room{number}") for number in range(1, 10))
HOUSES = {"1 light": DESK, "12 lights": TWELVE}


def visit(page, daemon):
    page.goto(daemon.url)
    page.get_by_role("switch").first.wait_for()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def slider(page, name):
    """What a finger meets of a slider or the wheel."""
    return page.locator("#panel").get_by_role("slider", name=name).locator("..")


def card(page, name):
    return page.locator("#lights").get_by_role("group", name=name, exact=True)


def open_light(page, name="desk", tab="Colour"):
    if page.locator("#lights").is_visible():
        card(page, name).get_by_role("button").click()
    page.get_by_role("tab", name=tab).click()


def light(daemon, name="desk"):
    return daemon.client.status()["targets"][name]["light"]


def wait_light(daemon, name="desk", **wanted):
    try:
        wait_for(lambda: wanted.items() <= light(daemon, name).items())
    except AssertionError:
        assert {key: light(daemon, name)[key] for key in wanted} == wanted


def record_changes(page):
    """Return a list that gathers the `light` requests which the page sends."""
    sent = []

    def note(text):
        if (request := json.loads(text))["op"] == "light":
            sent.append(request)

    page.on("websocket", lambda socket: socket.on("framesent", note))
    return sent


def next_frames(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def place(element, across=0.5, down=0.5):
    element.evaluate("(element) => element.scrollIntoView({ block: 'center' })")
    next_frames(element.page)
    box = element.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def tap(element, across=0.5, down=0.5):
    element.page.touchscreen.tap(*place(element, across, down))


def swipe(element, right, down, across=0.5):
    """Put a finger on the element, move it by so many pixels, and lift it."""
    x, y = place(element, across)
    screen = element.page.context.new_cdp_session(element.page)
    for step in range(9):
        finger = {"x": x + right * step / 8, "y": y + down * step / 8}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    next_frames(element.page)


def focused(page):
    return page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")


def tab_to(page, label):
    """Press Tab until the control has the focus, and return how often that was."""
    for presses in range(1, 80):
        page.keyboard.press("Tab")
        if focused(page).partition("\n")[0] == label:
            return presses
    raise AssertionError(f"Tab never reaches {label}")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
