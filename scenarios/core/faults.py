"""Errors in a request, in the form that every front end shows: where the error is, and what to change."""

import difflib
import json
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar, cast

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scenarios.core.messages import Message, Term, field_name, joined
from scenarios.core.schemas import fields_at, is_union_tag

Model = TypeVar("Model", bound=BaseModel)

_MOST_FAULTS = 20
_MOST_READ = 10_000  # pydantic lists all its errors or none, and listing a million takes seconds and most of a gigabyte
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
    """Faults in a request. When a validator raises it, its pointers start from the object being validated."""

    def __init__(self, pointer: str, message: str, *more: Fault) -> None:
        self.faults = [Fault(pointer, message), *more]
        super().__init__(" ".join(f"{at}: {why}" if at else why for at, why in self.faults))

    def as_message(self) -> Message:
        """All the faults, each after the name of its field, to quote inside another message."""
        return joined(
            " ", (field_name(at[1:].replace("/", ".")) + ": " + why if at else why for at, why in self.faults)
        )

    def __reduce__(self) -> tuple[type["InputError"], tuple[object, ...]]:
        return type(self), (*self.faults[0], *self.faults[1:])


def parse(model: type[Model], data: object) -> Model:
    """Validate `data` as `model`. Raises InputError with the first faults."""
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False) if invalid.error_count() <= _MOST_READ else []
    errors = (errors or _first_of_many(model, data))[:_MOST_FAULTS]
    # A misspelt field also makes the real one look missing, so list the misspelling first.
    errors.sort(key=lambda error: error["type"] != "extra_forbidden")
    first, *more = (fault for error in errors for fault in _faults(model, error))
    raise InputError(*first, *more)


def _first_of_many(model: type[BaseModel], data: object) -> list[ErrorDetails]:
    """Find the first errors of a request that has too many to list.

    So many errors can only be in the items of lists, so it validates longer and longer prefixes of each list until one
    has an error.
    """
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
    """The JSON Pointer (RFC 6901) for a path of names and indexes."""
    return "".join("/" + printable(str(part)).replace("~", "~0").replace("/", "~1") for part in path)


def quoted(value: object) -> str:
    """A user's value in quotation marks, shortened and escaped so that it is safe to put in a message."""
    if isinstance(value, list | dict):
        return f"a list of {len(value):,}" if isinstance(value, list) else "an object"
    return printable(json.dumps(value, ensure_ascii=False, default=str))


def given_path(path: str) -> Message:
    """A dotted path that a user typed, shortened and escaped so that it is safe to put in a message."""
    return field_name(printable(path))


def _as_written(name: str, *, bare: bool = False) -> str:
    return name if bare else f'"{name}"'


def choices_hint(name: str, known: Collection[str], mark: Callable[..., str] = _as_written) -> str:
    """Suggest the nearest known name, or else list them.

    If the names are fields or choices, pass `field_name` or `choice_name` as `mark`, so that a page can label them.
    """
    name = name[:_MOST_CHARACTERS].lower()
    lacking_unit = [choice for choice in known if choice.rpartition("_")[0] == name]
    if nearest := lacking_unit or difflib.get_close_matches(name, known, n=1):
        return Message("Did you mean {}?", mark(nearest[0]))
    if not known:
        return "Leave it out."
    listed = joined(", ", (mark(choice, bare=True) for choice in list(known)[:_MOST_CHOICES]))
    return Message("Choose from: {}{}.", listed, ", and others" * (len(known) > _MOST_CHOICES))


def unknown_field(name: str, known: Collection[str]) -> str:
    return Message("Unknown field {}. {}", quoted(name), choices_hint(name, known, field_name))


def explain(error: Mapping[str, Any], *, secret: bool = False) -> str:
    """One of pydantic's errors as a sentence. If the value is `secret`, the sentence does not quote it."""
    if error["type"] == "missing":
        return "This field is required."
    if error["type"] == "value_error":
        return _message_of(error["ctx"]["error"])
    if error["type"] == "alternative":
        return cast(str, error["ctx"]["message"]) + "."
    if error["type"] in _EXPECTED:
        expected, given = _EXPECTED[error["type"]].format(**error.get("ctx", {})), error["input"]
        if isinstance(given, float) and given.is_integer() and abs(given) < 1e15:
            given = int(given)  # a form reads "5000" as 5000.0
        if secret:
            return f"Must be {expected}."
        text, for_a_page = f"Must be {expected}, not {quoted(given)}.", _in_a_forms_words(error)
        return Message.of_parts([Term("api", text), Term("page", for_a_page)]) if for_a_page else text
    if error["type"] == "string_too_short" and error["ctx"]["min_length"] == 1:
        return "Must not be empty."
    return printable(error["msg"], 300).rstrip(".") + "."


def _in_a_forms_words(error: Mapping[str, Any]) -> str | None:
    """The error for someone who has filled in a form and so has seen no JSON, if the API's words would not do."""
    match error["type"], error.get("ctx", {}):
        case "too_short", {"min_length": least, "actual_length": given}:
            return f"Give at least {least:,}, not {given:,}." if given else f"This is empty. Give at least {least:,}."
        case "too_long", {"max_length": most}:
            return f"There are too many. Give at most {most:,}."
        case "bool_type", _:
            return f"Must be Yes or No, not {quoted(error['input'])}."
        case "literal_error", {"expected": expected} if "_" in expected:
            return f"{quoted(error['input'])} is not one of the choices. Pick one from the list."
    return None


def _message_of(error: ValueError) -> str:
    """The text of a validator's error. `str(error)` would lose the marks of a `Message`."""
    if isinstance(error, InputError):
        return error.as_message()
    return error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)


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
    """Shorten text, and escape its control characters and its lone surrogates, which UTF-8 cannot encode."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:most])
    return shown + "..." * (len(text) > most)
