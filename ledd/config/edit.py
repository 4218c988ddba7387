"""Change one key or table of a config file, and leave every other byte as its owner saved it. No I/O."""

import codecs
import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Item, Table

from ledd.base.errors import ConfigError
from ledd.config.text import encoding_of, parse_tables, tidy


def with_value(file: object, raw: bytes, keys: Sequence[str], value: Any) -> bytes:
    """Return the file with a value at a path of keys. Raise ConfigError if anything else would change."""
    old = parse_tables(file, raw)[0]
    table = wanted = deepcopy(old)
    with suppress(TOMLKitError, ValueError, TypeError, AttributeError):
        for key in keys[:-1]:
            table = table.setdefault(key, {})
        if table.get(keys[-1]) == value:
            return raw
        table[keys[-1]] = value
        if new := _rewritten(file, raw, wanted, lambda text: _edits(text, keys, value)):
            return new
    raise _unsure(file, f"Set {'.'.join(keys)} = {_item(value).as_string()}")


def with_table(file: object, raw: bytes, name: str, comment: str) -> bytes:
    """Return the file with an empty table at its end, unless it has that table."""
    if name in (old := parse_tables(file, raw)[0]):
        return raw

    def edits(text: str) -> Iterator[str]:
        yield text.removesuffix("\n") + f"\n\n[{name}]    # {comment}\n"

    if new := _rewritten(file, raw, old | {name: {}}, edits):
        return new
    raise _unsure(file, f"Add [{name}]")


def without_table(file: object, raw: bytes, name: str) -> bytes:
    """Return the file without a table. Comments after its last key may be the next one's, and stay."""
    wanted = dict(parse_tables(file, raw)[0])
    if wanted.pop(name, None) is None:
        return raw

    def edits(text: str) -> Iterator[str]:
        lines = text.split("\n")
        for start, line in enumerate(lines):
            if re.match(rf"""[\s\["']*{name}\b""", line):
                before = lines[: start - 1] if start and not lines[start - 1] else lines[:start]
                yield from ("\n".join(before + lines[stop + 1 :]) for stop in range(start, len(lines)))

    if (new := _rewritten(file, raw, wanted, edits)) is not None:
        return new
    raise _unsure(file, f"Remove [{name}]")


def _rewritten(
    file: object, raw: bytes, wanted: dict[str, Any], edits: Callable[[str], Iterator[str]]
) -> bytes | None:
    """Return the first edit of the file's text that gives just the wanted tables."""
    encoding = encoding_of(raw)
    mark = codecs.BOM_UTF8 if encoding == "cp1252" and raw.startswith(codecs.BOM_UTF8) else b""
    text = raw.removeprefix(mark).decode(encoding)
    for edited in edits(tidy(text)):
        with suppress(ConfigError):
            new = mark + _in_the_style_of(text, edited).encode(encoding)
            if repr(_sorted(parse_tables(file, new)[0])) == repr(_sorted(wanted)):
                return new
    return None


def _unsure(file: object, step: str) -> ConfigError:
    return ConfigError(file, [f"ledd cannot be sure that its edit changes nothing else. {step} by hand."])


def _sorted(value: Any) -> Any:
    return sorted((key, _sorted(each)) for key, each in value.items()) if isinstance(value, dict) else value


def _item(value: Any) -> Item:
    """Return a value in a form that fits on one line."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {_item(each).as_string()}" for key, each in value.items())
        return tomlkit.value(f"{{ {', '.join(pairs)} }}")
    if isinstance(value, list):
        return tomlkit.value(f"[{', '.join(_item(each).as_string() for each in value)}]")
    item: Item = tomlkit.item(value)
    return item


def _edits(text: str, keys: Sequence[str], value: Any) -> Iterator[str]:
    """Yield edited texts, the tidiest first. Which of them is valid depends on how the file is written."""
    *path, key = keys
    line = f"{tomlkit.key(key).as_string()} = {_item(value).as_string()}\n"
    text += "\n" * (not text.endswith("\n") and bool(text))
    table: Any = (document := tomlkit.parse(text))
    for name in path:
        table = table.get(name, {})
    if key not in table:
        # tomlkit would put a new key below the comments that introduce the next table.
        items = [table.item(name) for name in table] if hasattr(table, "item") else []
        if plain := [each for each in items if isinstance(each, Item) and not isinstance(each, Table | AoT)]:
            plain[-1].trivia.trail += line
            yield document.as_string()
        header = ".".join(tomlkit.key(name).as_string() for name in path)
        if path:
            yield f"{text}\n[{header}]\n{line}"
        else:  # a comment that has a blank line after it is about the whole file, and stays first
            start = opening.end() if (opening := re.match(r"\s*(#.*\n)+[ \t]*\n", text)) else 0
            yield f"{text[:start]}{line}\n{text[start:]}"
    table = document = tomlkit.parse(text)
    for name in path:
        table = table.setdefault(name, tomlkit.inline_table())
    table[key] = _item(value)
    yield document.as_string()


def _in_the_style_of(original: str, edited: str) -> str:
    """Give the edited text the original's byte-order mark and line ends, and its unchanged lines exactly."""
    body = original.lstrip("\ufeff").rstrip("\x1a")
    before, _, after = original.partition(body) if body else (original, "", "")
    parts = re.split(r"(\r\n|\r|\n)", body)
    usual_end = max(parts[1::2], key=parts[1::2].count, default="\n")
    lines, ends = parts[::2], [*parts[1::2], usual_end]
    old, new = tidy(body).split("\n"), edited.split("\n")
    kept: list[tuple[str, str]] = []
    for kind, start, stop, first, last in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
        same_lines = stop - start == last - first
        their_ends = ends[start:stop] if same_lines else [usual_end] * (last - first)
        kept += zip(lines[start:stop] if kind == "equal" else new[first:last], their_ends, strict=True)
    return before + "".join(line + end for line, end in kept[:-1]) + kept[-1][0] + after
