"""The input `rules`: the federal rule book that ships as `federal_rules.json`, or a railroad's own in that form."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from importlib.resources import files
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from models.records import TrackClass
from models.rules.fra213.book import Rules
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError, parse, pointer_to, quoted
from scenarios.core.messages import Message

_LARGEST = {"never_over_years": 100, "max_interval_months": 1200, "penalty_after_periods": 20}
_MAY_BE_ZERO = ("start", "least_depth_in", "always_allowed", "over_in", "bars_within_days")


class _RuleBook(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    rules: Rules


def read_rules(document: object) -> Rules:
    """Raises InputError, with pointers from the top of the document."""
    try:
        rules = parse(_RuleBook, {"rules": document}).rules
    except InputError as error:
        first, *more = (fault._replace(pointer=fault.pointer.removeprefix("/rules")) for fault in error.faults)
        raise InputError(*first, *more) from None
    for path, number in _numbers(asdict(rules)):
        least, most = 0 if path[-1] in _MAY_BE_ZERO else 0.001, _LARGEST.get(str(path[-1]), 36_500)
        if not least <= number <= most:
            raise InputError(pointer_to(*path), f"Must be from {least} to {most:,}, not {quoted(number)}.")
    for index, row in enumerate(rules.remedial):
        if [band.start for band in row.bands] != sorted({band.start for band in row.bands}):
            raise InputError(pointer_to("remedial", index, "bands"), 'Must be sorted by "start", with no repeats.')
        choices = [*(band.options for band in row.bands), row.breakout, row.moon_shaped and row.moon_shaped.options]
        if unknown := {note for options in choices for option in options or () for note in option} - set(rules.notes):
            raise InputError(pointer_to("remedial", index), f'Names the note {quoted(min(unknown))}, not in "notes".')
    for letter, note in rules.notes.items():
        if note.overdue_class and note.overdue_class not in rules.class_speeds_mph:
            raise InputError(pointer_to("notes", letter, "overdue_class"), 'Must be a class in "class_speeds_mph".')
    return rules


def _numbers(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[tuple[str | int, ...], float]]:
    if isinstance(value, dict | tuple):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, (*path, name))
    elif type(value) in (int, float):
        yield path, value


FEDERAL_RULES = read_rules(json.loads(files(__package__).joinpath("federal_rules.json").read_text(encoding="utf-8")))


def rule_book(document: dict[str, Any] | None) -> Rules:
    return FEDERAL_RULES if document is None else read_rules(document)


def _checked(document: dict[str, Any]) -> dict[str, Any]:
    read_rules(document)
    return document


OwnRules = Annotated[dict[str, Any], AfterValidator(_checked)]
OWN_RULES = Description(
    "Your own rule book, {api:in the form of `federal_rules.json`}{page:as a file}; the federal rules if left out"
)


def _as_class(value: object) -> object:
    if type(value) in (int, float) and value in range(1, 10):
        return int(value)  # type: ignore[call-overload]
    if value == "excepted":
        return value
    raise ValueError(Message("Must be a whole number from 1 to 9, or {choice:excepted}, not {}.", quoted(value)))


TrackClassInput = Annotated[
    Literal[1, 2, 3, 4, 5, 6, 7, 8, 9, "excepted"],
    Field(description="Class of track under 49 CFR 213.9 and 213.307"),
    BeforeValidator(_as_class),
]


def as_track_class(given: TrackClassInput) -> TrackClass:
    found: TrackClass = next(name for name in get_args(TrackClass) if name == str(given))
    return found
