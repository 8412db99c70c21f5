"""Convert between dotted paths and their labels: `segments.0.track_miles` is "Segments > No. 1 > Track miles".

Only the parts that some scenario declares as fields are relabelled.
"""

import dataclasses
import re
from collections.abc import Iterable
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from scenarios.core.descriptions import path_target_of
from scenarios.core.paths import list_index
from scenarios.registry import SCENARIOS
from service.web.forms.labels import label

BETWEEN = " \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} "


class Vocabulary(NamedTuple):
    """The names that the scenarios' inputs and results declare."""

    fields: frozenset[str]
    choices: frozenset[str]
    keys: frozenset[str]  # the choices that are the keys of a mapping, and so can be steps of a path
    path_fields: frozenset[str]  # the fields whose values are dotted paths
    by_label: dict[str, str]  # the fields and keys, by their labels in lower case


@cache
def vocabulary() -> Vocabulary:
    waiting: list[Any] = [model for scenario in SCENARIOS.values() for model in (scenario.inputs, scenario.result)]
    fields, choices, path_fields, seen = set[str](), set[str](), set[str](), set[type]()
    keys = set[str]()
    while waiting:
        kind = waiting.pop()
        if get_origin(kind) is dict and get_origin(key := get_args(kind)[0]) is Literal:
            keys.update(value for value in get_args(key) if isinstance(value, str))
        if get_origin(kind) is Literal:
            choices.update(value for value in get_args(kind) if isinstance(value, str))
        elif not isinstance(kind, type):
            waiting += get_args(kind)
        elif kind not in seen:
            seen.add(kind)
            fields.update(inner := _fields_of(kind))
            path_fields.update(_path_fields_of(kind))
            waiting += inner.values()
    by_label = {label(name).lower(): name for name in (*sorted(keys), *sorted(fields))}
    return Vocabulary(frozenset(fields), frozenset(choices), frozenset(keys), frozenset(path_fields), by_label)


def path_label(parts: Iterable[str | int], *, all_are_fields: bool = False) -> str:
    """The label of a path. Items of a list are numbered from 1.

    `all_are_fields` is for a schema that is no scenario's.
    """
    known = vocabulary()

    def step(part: str | int) -> str:
        if isinstance(part, int):
            return f"No. {part + 1}"
        return label(part) if all_are_fields or part in known.fields or part in known.keys else part

    return BETWEEN.join(map(step, parts))


def dotted_label(path: str) -> str:
    return path_label(part if (index := list_index(part)) is None else index for part in path.split("."))


def dotted_path(text: str) -> str:
    """The inverse of `dotted_label`. A dotted path is left as it is."""
    known = vocabulary()

    def name(part: str) -> str:
        if place := re.fullmatch(r"no\. ?([1-9]\d{0,8})", part.lower(), re.ASCII):
            return str(int(place[1]) - 1)
        return part if part in known.fields else known.by_label.get(part.lower(), part)

    return ".".join(name(part.strip()) for part in re.split(f"[>{BETWEEN.strip()}]", text))


def _path_fields_of(kind: type) -> list[str]:
    fields = kind.model_fields if issubclass(kind, BaseModel) else {}
    return [name for name, field in fields.items() if path_target_of(field.description)]


def _fields_of(kind: type) -> dict[str, Any]:
    """The types of a class's fields, by name.

    A result may hold a dataclass from `models` as well as pydantic models.
    """
    if issubclass(kind, BaseModel):
        return {name: field.annotation for name, field in kind.model_fields.items()}
    return {field.name: field.type for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
