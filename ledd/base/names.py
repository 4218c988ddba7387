"""Names that people type. Standard library only."""

from collections.abc import Iterable
from functools import lru_cache

MAX_NAME_CHARS = 64
# Each of these would reorder the text around the name.
_DIRECTION_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_EMOJI_STYLES = dict.fromkeys((0xFE0E, 0xFE0F))


def is_name(text: str) -> bool:
    """Return whether text is safe to show as a name.

    Unlike `isprintable`, this allows characters that this Python does not know yet, such as recent emoji.
    """
    import unicodedata

    if len(text) > MAX_NAME_CHARS or not _DIRECTION_CONTROLS.isdisjoint(text):
        return False
    categories = set(map(unicodedata.category, text))
    is_invisible = categories <= {"Cf"}
    return not is_invisible and categories.isdisjoint(("Cc", "Cs", "Zl", "Zp"))


def tidy(name: str) -> str:
    """Return a name as it is best stored: with composed accents, and without spaces around it."""
    import unicodedata

    return unicodedata.normalize("NFC", name).strip() or name


@lru_cache(maxsize=512)
def _folded(name: str) -> str:
    import unicodedata

    caseless = unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())
    return " ".join(caseless.translate(_EMOJI_STYLES).split())


def matches(name: str, known: Iterable[str]) -> list[str]:
    """Return the name itself if it is known, or else those that differ only in case, spaces or encoding."""
    names = list(known)
    if name in names:
        return [name]
    wanted = _folded(name[: 4 * MAX_NAME_CHARS])
    return [each for each in names if _folded(each) == wanted]
