"""Dotted paths to the values in a request or a result, such as `options.3.total_usd`. Lists count from 0."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import BaseModel

from scenarios.core.faults import InputError, pointer_to, quoted

_ANY_KEY = "*"


def list_index(part: str) -> int | None:
    """One part of a dotted path as an index into a list, or None if it is a name."""
    return int(part) if part.isascii() and part.isdigit() and len(part) < 10 else None


def number_at(document: object, path: str) -> float | None:
    """The number at a dotted path, or None if the path does not exist or does not lead to a number."""
    for part in path.split("."):
        if isinstance(document, list):
            index = list_index(part)
            document = document[index] if index is not None and index < len(document) else None
        else:
            document = document.get(part) if isinstance(document, dict) else None
    return document if isinstance(document, int | float) and not isinstance(document, bool) else None


def with_value(request: dict[str, Any], field: str, value: object) -> dict[str, Any]:
    """Copy a request, with one field set.

    `field` may be a dotted path to a nested field or to an item of a list. If the path leads into the name of a preset,
    the name becomes an object with that preset and the field.
    """
    name, _, rest = field.partition(".")
    return {**request, name: _set_within(request.get(name), rest, value, name)}


def _set_within(inner: object, field: str, value: object, name: str) -> object:
    if not field:
        return value
    part, _, rest = field.partition(".")
    if isinstance(inner, list) and (index := list_index(part)) is not None and index < len(inner):
        return [*inner[:index], _set_within(inner[index], rest, value, name), *inner[index + 1 :]]
    if isinstance(inner, str):
        inner = {"preset": inner}
    elif inner is not None and not isinstance(inner, dict):
        raise InputError(pointer_to(name), f"Cannot set {quoted(field)} inside {quoted(inner)}.")
    return with_value(inner or {}, field, value)


def named_numbers(document: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    """Each number in a document with its dotted path, leaving out those inside lists."""
    for name, value in document.items():
        if isinstance(value, dict):
            yield from named_numbers(value, f"{prefix}{name}.")
        elif (number := number_at(document, name)) is not None:
            yield prefix + name, number


@cache
def numeric_outputs(result: type[BaseModel]) -> tuple[str, ...]:
    """The paths at which this type of result can hold a number. 0 stands for any index of a list, and * for any key."""
    schema = result.model_json_schema(mode="serialization")

    def within(form: dict[str, Any], path: tuple[str, ...]) -> Iterator[str]:
        if "$ref" in form:
            form = schema["$defs"][form["$ref"].rpartition("/")[2]]
        if form.get("type") in ("number", "integer"):
            yield ".".join(path)
        for alternative in form.get("anyOf", []) + form.get("oneOf", []):
            yield from within(alternative, path)
        inner = [*form.get("properties", {}).items(), *(("0", item) for item in form.get("prefixItems", []))]
        for name, described in (*inner, ("0", form.get("items")), (_ANY_KEY, form.get("additionalProperties"))):
            if isinstance(described, dict) and (*path, name) != ("inputs",):
                yield from within(described, (*path, name))

    return tuple(dict.fromkeys(within(schema, ())))


def can_hold_a_number(result: type[BaseModel], path: str) -> bool:
    parts = [part if list_index(part) is None else "0" for part in path.split(".")]
    return any(
        len(known) == len(parts) and all(name in (part, _ANY_KEY) for name, part in zip(known, parts, strict=True))
        for known in (output.split(".") for output in numeric_outputs(result))
    )
