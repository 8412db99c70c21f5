"""Bad input, told the same way by every front end: where it is, and what to change."""

import difflib
import json
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scenarios.core.schemas import fields_at, is_union_tag

Model = TypeVar("Model", bound=BaseModel)

_MOST_FAULTS = 20
_MOST_READ = 10_000  # pydantic gives all its errors or none, and a million take seconds and most of a gigabyte
_MOST_CHARACTERS = 60
_MOST_CHOICES = 12

_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
    "finite_number": "a finite number",
    "greater_than": "greater than {gt:,.16g}",
    "greater_than_equal": "at least {ge:,.16g}",
    "less_than": "less than {lt:,.16g}",
    "less_than_equal": "at most {le:,.16g}",
    "too_short": "a list of at least {min_length:,}",
    "too_long": "a list of at most {max_length:,}",
    "literal_error": "{expected}",
}


class Fault(NamedTuple):
    pointer: str  # JSON Pointer into the request
    message: str


class InputError(ValueError):
    """Raised by a validator, its pointers start from the object being validated."""

    def __init__(self, pointer: str, message: str, *more: Fault) -> None:
        self.faults = [Fault(pointer, message), *more]
        super().__init__(" ".join(f"{at}: {why}" if at else why for at, why in self.faults))

    def __reduce__(self) -> tuple[type["InputError"], tuple[object, ...]]:
        return type(self), (*self.faults[0], *self.faults[1:])


def parse(model: type[Model], data: object) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False) if invalid.error_count() <= _MOST_READ else []
    errors = (errors or _first_of_many(model, data))[:_MOST_FAULTS]
    # A misspelt field also leaves the real one missing: name the cause first.
    errors.sort(key=lambda error: error["type"] != "extra_forbidden")
    first, *more = (fault for error in errors for fault in _faults(model, error))
    raise InputError(*first, *more)


def _first_of_many(model: type[BaseModel], data: object) -> list[ErrorDetails]:
    """So many errors can only be in the items of lists. It tries ever more of each list, until it meets the first."""
    sound, more = 0, 16
    while True:
        try:
            model.model_validate(_shortened(data, sound + more))
        except ValidationError as invalid:
            too_many = invalid.error_count() > _MOST_READ
            if too_many and more > 1:
                more //= 2
                continue
            errors = invalid.errors(include_url=False)
            if in_items := [error for error in errors if too_many or int in map(type, error["loc"])]:
                return in_items
        sound, more = sound + more, 2 * more


def _shortened(data: object, length: int) -> object:
    if isinstance(data, dict):
        return {name: _shortened(value, length) for name, value in data.items()}
    return [_shortened(item, length) for item in data[:length]] if isinstance(data, list) else data


def pointer_to(*path: str | int) -> str:
    return "".join("/" + printable(str(part)).replace("~", "~0").replace("/", "~1") for part in path)


def quoted(value: object) -> str:
    """A user's value, short and safe to put in a message."""
    if isinstance(value, list | dict):
        return f"a list of {len(value):,}" if isinstance(value, list) else "an object"
    return printable(json.dumps(value, ensure_ascii=False, default=str))


def choices_hint(name: str, known: Collection[str]) -> str:
    """The nearest known name, or else a list of them."""
    name = name[:_MOST_CHARACTERS].lower()
    lacking_unit = [choice for choice in known if choice.rpartition("_")[0] == name]
    if nearest := lacking_unit or difflib.get_close_matches(name, known, n=1):
        return f'Did you mean "{nearest[0]}"?'
    if not known:
        return "Leave it out."
    listed = ", ".join(list(known)[:_MOST_CHOICES])
    return f"Choose from: {listed}{', and others' if len(known) > _MOST_CHOICES else ''}."


def unknown_field(name: str, known: Collection[str]) -> str:
    return f"Unknown field {quoted(name)}. {choices_hint(name, known)}"


def explain(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a sentence."""
    if error["type"] == "missing":
        return "This field is required."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] in _EXPECTED:
        expected = _EXPECTED[error["type"]].format(**error.get("ctx", {}))
        return f"Must be {expected}, not {quoted(error['input'])}."
    return printable(error["msg"], 300).rstrip(".") + "."


def _faults(model: type[BaseModel], error: Mapping[str, Any]) -> list[Fault]:
    path = error["loc"]
    if error["type"] == "extra_forbidden":
        *within, name = path
        at = pointer_to(*(part for part in within if not is_union_tag(part)), name)
        return [Fault(at, unknown_field(name, fields_at(model, tuple(within))))]
    at = pointer_to(*(part for part in path if not is_union_tag(part)))
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [Fault(at + fault.pointer, fault.message) for fault in cause.faults]
    return [Fault(at, explain(error))]


def printable(text: str, most: int = _MOST_CHARACTERS) -> str:
    """Escapes control characters, and lone surrogates, which UTF-8 cannot carry."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:most])
    return shown + "..." * (len(text) > most)
