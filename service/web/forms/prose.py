"""Dotted paths, and the sentences that quote them, in the words of a form.

Only names that some scenario declares are reworded, so that other text stays as its writer gave it.
"""

import dataclasses
import re
from collections.abc import Iterable
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from scenarios.core.paths import list_index
from scenarios.registry import SCENARIOS
from service.web.forms.labels import choice_label, label, title

BETWEEN = " \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} "

_KIND_AS_JSON = re.compile(r'\{"\w+": ("[^"]*")\}')
_NAME = re.compile(r'`([^`]+)`|"([a-z][\w.-]*)"|(?<![\w"/.-])([a-z][a-z0-9]*(?:[_.]+[a-z0-9]+)+)(?![\w"/-])')
_AS_JSON_SAYS_IT = {"`[]`": "an empty list", " is null": " has no value", " are null": " have no value"}


class Vocabulary(NamedTuple):
    fields: frozenset[str]
    choices: frozenset[str]
    by_label: dict[str, str]  # in lower case


@cache
def vocabulary() -> Vocabulary:
    waiting: list[Any] = [model for scenario in SCENARIOS.values() for model in (scenario.inputs, scenario.result)]
    fields, choices, seen = set[str](), set[str](), set[type]()
    while waiting:
        kind = waiting.pop()
        if get_origin(kind) is Literal:
            choices.update(value for value in get_args(kind) if isinstance(value, str))
        elif not isinstance(kind, type):
            waiting += get_args(kind)
        elif kind not in seen:
            seen.add(kind)
            fields.update(inner := _fields_of(kind))
            waiting += inner.values()
    return Vocabulary(frozenset(fields), frozenset(choices), {label(name).lower(): name for name in sorted(fields)})


def path_label(parts: Iterable[str | int]) -> str:
    """Places in a list are counted from 1, as people count them."""
    known = vocabulary().fields
    return BETWEEN.join(
        f"No. {part + 1}" if isinstance(part, int) else label(part) if part in known else part for part in parts
    )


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


def without_code(text: str) -> str:
    """A description, message or heading, with the fields and values that it quotes as a form shows them."""
    known = vocabulary()

    def reworded(found: re.Match[str]) -> str:
        name = found[1] or found[2] or found[3]
        parts = name.split(".")
        if parts[0] in known.fields and all(p in known.fields or p in known.choices or p.isdecimal() for p in parts):
            words = dotted_label(name)
        elif name in known.choices or name in SCENARIOS:
            words = title(name) if name in SCENARIOS else choice_label(name)
        else:
            return f"“{name}”" if found[1] else found[0]
        return words if found[3] else f"“{words}”"

    for code, words in _AS_JSON_SAYS_IT.items():
        text = text.replace(code, words)
    return _NAME.sub(reworded, _KIND_AS_JSON.sub(r"the \1 kind", text))


def _fields_of(kind: type) -> dict[str, Any]:
    """Their types, by name. A result may hold one of the models' dataclasses as it is."""
    if issubclass(kind, BaseModel):
        return {name: field.annotation for name, field in kind.model_fields.items()}
    return {field.name: field.type for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
