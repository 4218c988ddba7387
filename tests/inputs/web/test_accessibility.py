"""What Deque's axe-core finds in each view of the page."""

import pytest

from tests.inputs.web.browsing import HOUSES, button, open_light, visit
from tests.rig.daemon import REPO
from tests.rig.tools import missing

AXE = REPO / ".cache/axe-core/axe.min.js"
PLAYLIST = '[playlists.evening]\nscenes = ["Warm"]\neach = "10m"\n'
SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"], preload: false })).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target}: ${node.failureSummary}`))"""

pytestmark = pytest.mark.parametrize("theme", ["light", "dark"])


def findings(page):
    if not AXE.exists():
        missing("axe-core is not in .cache; scripts/test fetches it")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    return page.evaluate(SERIOUS)


@pytest.mark.parametrize(
    ("house", "width"), [("1 light", 390), ("12 lights", 390), ("12 lights", 1280)], ids=str
)
def test_no_view_has_a_serious_fault(serve, new_page, theme, house, width):
    daemon, page = serve(HOUSES[house] + PLAYLIST), new_page(width, 844, color_scheme=theme)
    daemon.client.light("desk", effect="gradient", off_after=600)
    daemon.client.scene("save", "Warm")
    visit(page, daemon)
    button(page, "Start evening").click()
    page.get_by_text("Details").click()
    page.get_by_text("Frame rate").first.wait_for()
    assert findings(page) == []
    page.get_by_text("Details").click()

    button(page, "Save as a scene").click()
    page.get_by_label("Name of the scene").fill("Warm")
    assert findings(page) == []
    button(page, "Save").click()
    assert findings(page) == []
    page.get_by_role("alertdialog").get_by_role("button", name="Replace").click()

    open_light(page)
    page.locator(".wheel").click()
    for tab in ("Colour", "Effects", "Palettes", "Timer"):
        page.get_by_role("tab", name=tab).click()
        assert findings(page) == [], tab

    daemon.stop()
    page.get_by_text("Reconnecting").wait_for()
    button(page, "All off").click()
    page.get_by_text("cannot be reached").wait_for()
    assert findings(page) == []
    daemon.start()


def test_the_question_for_the_token_has_no_serious_fault(serve, new_page, theme):
    page = new_page(390, 844, color_scheme=theme)
    page.goto(serve(token="a-long-enough-secret").url)
    page.get_by_text("Locked").wait_for()
    assert findings(page) == []
