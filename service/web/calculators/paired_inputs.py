"""The inputs that differ between two requests."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from service.web.calculators.row_names import named_inputs
from service.web.forms.listed_values import Path, stated
from service.web.forms.plain_names import input_name


class PairedInput(NamedTuple):
    name: str
    first: str
    second: str


def differing_inputs(first: dict[str, Any], second: dict[str, Any]) -> list[PairedInput]:
    """A row of a table is compared with the row of the same name, if the rows have names."""
    return [
        PairedInput(input_name(path), stated(a, path), stated(b, path))
        for path, a, b in _differences((), first, second)
    ]


def _differences(path: Path, first: Any, second: Any) -> Iterator[tuple[Path, Any, Any]]:
    if first == second:
        return
    a, b = _parts(first, second), _parts(second, first)
    if a is None and b is None:
        yield path, first, second
        return
    if (a is None and first is not None) or (b is None and second is not None):  # such as a preset's name and a table
        yield path, first if a is None else None, second if b is None else None
    a, b = a or {}, b or {}
    for key in a | b:
        yield from _differences((*path, key), a.get(key), b.get(key))


def _parts(value: Any, other: Any) -> dict[Any, Any] | None:
    """The parts of an input, by the keys on which they are paired with the other's. None if it is shown whole."""
    if not isinstance(value, list):
        return value if isinstance(value, dict) else None
    others = other if isinstance(other, list) else []
    if any(isinstance(item, dict | list) for item in (*value, *others)):
        named = named_inputs(value)
        return dict(enumerate(value)) if named is None or named_inputs(others) is None else named
    # A long list is shown cut short, which may leave out all that differs.
    return dict(enumerate(value)) if others and stated(value) == stated(others) else None
