"""The docs' pages, and the examples in them."""

import re

from tests.rig.daemon import DESK, REPO

PAGES = [REPO / "README.md", *sorted((REPO / "docs").glob("*.md"))]


def examples(language, pages=PAGES):
    return [
        code
        for page in pages
        for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


def configs():
    """Each config example, with a strip if it has none."""
    return [text if "[strips" in text else DESK + text for text in examples("toml")]
