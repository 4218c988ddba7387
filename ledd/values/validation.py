"""Field types for the config and for requests, and pydantic's findings as sentences that name the fix."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, ValidationInfo
from pydantic.fields import FieldInfo

from ledd.base.errors import quote, suggest
from ledd.base.names import is_name
from ledd.values.durations import parse_duration
from ledd.values.numbers import Ambiguous, parse_number

LENIENT = {"lenient": True}
"""The validation context for what people type, where a number may be in quotes."""


class Model(BaseModel):
    """The base of every table and request: frozen, and an unknown key is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def _from_text(text: str, units: Mapping[str, float]) -> float | None:
    text = text.strip().lower()
    unit = max((unit for unit in units if text.endswith(unit)), key=len, default="")
    try:
        return round(parse_number(text.removesuffix(unit)) * units.get(unit, 1), 12)
    except Ambiguous:
        raise
    except ValueError:
        return None


def number(
    low: float, high: float, *, whole: bool = False, units: Mapping[str, float] | None = None
) -> PlainValidator:
    """`units` gives the factor of each unit that may follow a number in quotes."""
    allowed = f"must be a {'whole ' if whole else ''}number from {low:,} to {high:,}"

    def check(given: Any, info: ValidationInfo) -> float:
        value = given
        if isinstance(value, str) and info.context == LENIENT:
            value = _from_text(value, units or {})
        if type(value) not in (int, float) or not low <= value <= high or (whole and value % 1):
            percent = (
                "%" in (units or {}) and info.context == LENIENT and type(given) is int and 1 < given <= 100
            )
            hint = f'. For a percentage, write "{given}%"' if percent else ""
            raise ValueError(f"{allowed}, not {quote(given)}{hint}")
        return int(value) if whole else float(value)

    return PlainValidator(check)


def seconds(low: float, high: float) -> PlainValidator:
    """Return a validator for a number of seconds, which also takes text such as "10m"."""
    as_number = number(low, high).func

    def check(given: Any, info: ValidationInfo) -> Any:
        duration = parse_duration(given) if isinstance(given, str) else None
        try:
            return as_number(given if duration is None else duration, info)  # type: ignore[call-arg]
        except ValueError as error:
            units = '. Give seconds, or a time such as "10m"' if isinstance(given, str) else ""
            raise ValueError(f"{error}{units}") from None

    return PlainValidator(check)


def whole(low: int, high: int) -> PlainValidator:
    return number(low, high, whole=True)


def pick(value: Any, names: Collection[str], what: str) -> str:
    """Return the one of `names` that `value` spells, in any letter case."""
    word = str(value).strip().lower()
    if not isinstance(value, str) or word not in names:
        hint = suggest(word, names)
        if hint.endswith("?") and len(names) <= 8:
            hint += f" Choose from: {', '.join(names)}."
        raise ValueError(f"unknown {what} {quote(value)}. {hint}")
    return word


def choice(what: str, names: Iterable[str]) -> PlainValidator:
    known = tuple(names)
    return PlainValidator(lambda value: pick(value, known, what))


_EXPECTED = {
    "bool": "true or false",
    "string": "text in quotes",
    "list": "a list",
    "tuple": "a list",
    "dict": "a table",
    "model": "a table",
}


def explain(
    error: ValidationError, model: type[BaseModel], prefix: str = "", homes: Mapping[str, str] | None = None
) -> Iterator[str]:
    """Yield a line for each mistake: the key, then what would be right. `homes` places other keys."""
    for found in error.errors():
        key = prefix + "".join(
            f"[{part}]" if isinstance(part, int) else f".{plain(part)}" for part in found["loc"]
        )
        home = homes and found["type"] == "extra_forbidden" and homes.get(str(found["loc"][-1]))
        message = f"unknown key here. It belongs {home}" if home else _sentence(found, model)
        yield f"{key.lstrip('.')}: {message}{'' if message[-1] in '.?' else '.'}".removeprefix(": ")


def plain(key: str) -> str:
    return key if is_name(key) else quote(key)


def _sentence(found: Mapping[str, Any], model: type[BaseModel]) -> str:
    kind, path = found["type"], found["loc"]
    if kind == "value_error":
        return str(found["ctx"]["error"])
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(path[-1], _fields_at(model, path[:-1]))}"
    if kind == "missing":
        field = _fields_at(model, path[:-1]).get(path[-1])
        return f"missing. Give {field.description}" if field and field.description else "missing"
    if path == ("inputs",):
        return "must be written [[inputs]], with double brackets"
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"must be {expected}, not {quote(found['input'])}"
    return str(found["msg"])


def _fields_at(model: type[BaseModel], path: Iterable[int | str]) -> Mapping[str, FieldInfo]:
    """Return the fields of the table at `path`, through lists, dicts and optionals. A dataclass has none."""
    parts = iter(path)
    for part in parts:
        annotation = model.model_fields[str(part)].annotation
        if get_origin(annotation) in (list, dict, tuple):
            next(parts)  # the index or the key
        inner = (each for each in (*get_args(annotation), annotation) if isinstance(each, type))
        if not (models := [each for each in inner if issubclass(each, BaseModel)]):
            return {}
        model = models[0]
    return model.model_fields
