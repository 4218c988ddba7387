"""The errors that users see. Each says what is wrong, where, and what to do."""

import difflib
from collections.abc import Iterable

EX_CONFIG = 78


class LeddError(Exception):
    """A refusal or a failure. `code` is stable and meant for programs; the message is for people."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class ConfigError(LeddError):
    """Every mistake in one config file, a line each."""

    def __init__(self, file: object, problems: Iterable[str]) -> None:
        self.problems = list(problems)
        super().__init__("bad_config", "\n".join(f"{file}: {problem}" for problem in self.problems))


def quote(value: object) -> str:
    """Show a value from outside in a message: escaped, and short however long it is."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 70 else text[:67] + "..."


def suggest(word: str, known: Iterable[str]) -> str:
    """Name the nearest known word, or else list them."""
    listed = list(dict.fromkeys(known))
    names = {name.lower(): name for name in listed}
    near = difflib.get_close_matches(word[:64].lower(), names, n=1)
    if near:
        return f"Did you mean {names[near[0]]!r}?"
    return f"Choose from: {', '.join(listed[:30])}{', ...' if len(listed) > 30 else '.'}"
