"""Read a config file as people save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ledd.base.errors import ConfigError

MAX_FILE_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_tables(path: Path) -> tuple[dict[str, Any], list[str]]:
    """Return the file's tables, and notes on anything that had to be guessed."""
    return parse_tables(path, read_config(path))


def read_config(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError(
            path, ["no such file. Write one with `ledd setup` or `ledd init`, or name one with --config."]
        ) from None
    except OSError as error:
        raise ConfigError(path, [f"cannot read it: {error.strerror}."]) from None
    if len(raw) > MAX_FILE_BYTES:
        raise ConfigError(path, ["over 1 MiB, so it is no config file. Check the path."])
    return raw


def parse_tables(path: object, raw: bytes) -> tuple[dict[str, Any], list[str]]:
    text, guessed = decode_text(raw)
    text = tidy(text)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        encoding = ["it is not UTF-8 either, which may be the cause. Save it as UTF-8."] if guessed else []
        raise ConfigError(path, [_syntax_problem(error, text), *encoding]) from None
    if guessed and not repr(tables).isascii():
        return tables, [f"{path} is not UTF-8 and was read as Windows-1252. Check its accented names."]
    return tables, []


def encoding_of(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\0" in raw[:2]:  # UTF-16 without a mark: TOML starts with an ASCII character
        return "utf-16-le" if raw[0] else "utf-16-be"
    try:
        raw.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode_text(raw: bytes) -> tuple[str, bool]:
    """Return the text without a byte-order mark, and whether its encoding had to be guessed."""
    encoding = encoding_of(raw)
    text = raw.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace")
    return text.lstrip("\ufeff"), encoding == "cp1252"


def tidy(text: str) -> str:
    """Undo what editors and web pages add: marks, line ends, code fences, no-break spaces outside quotes."""
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    text = re.sub(r"(?m)^```\w*$", "", text)
    return re.sub(r"""("[^"\n]*"|'[^'\n]*')|\xa0""", lambda match: match[1] or " ", text)


def _syntax_problem(error: Exception, text: str) -> str:
    number = str(error).rpartition("at line ")[2].partition(",")[0]
    line = (text.split("\n")[int(number) - 1] if number.isdigit() else text.rpartition("\n")[2]).strip()
    if "twice" in str(error) or "overwrite" in str(error):
        fix = "Give each key and each [table] once."
    else:
        fix = 'Write key = value, with text in straight quotes ("grb"), numbers like 0.5, true or false.'
    return f"not valid TOML: {error}: {line[:80]!r}. {fix}"
