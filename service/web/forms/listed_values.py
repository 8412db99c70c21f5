"""Flatten a request or a result into a list of values with their paths, and format each value for a page."""

from collections.abc import Iterator
from typing import Any, TypeGuard

from scenarios.core.schemas import Estimate
from service.web.forms.labels import choice_label
from service.web.forms.path_labels import vocabulary
from service.web.forms.plain_names import figure_name, input_name, steps_of
from service.web.wording import MISSING

Path = tuple[str | int, ...]

_MOST_LISTED = 12
_NOT_QUANTITIES = ("seed", "year")
_OPEN_CHOICES = [("stage",)]  # each rule set names its own


def entries(value: Any, path: Path = (), *, into_lists: bool = True) -> Iterator[tuple[Path, Any]]:
    """Each value with its path. An estimate counts as one value, and so does a list of plain values."""
    if isinstance(value, dict) and not is_estimate(value):
        for name, inner in value.items():
            yield from entries(inner, (*path, name), into_lists=into_lists)
    elif not isinstance(value, list) or not any(isinstance(inner, dict | list) for inner in value):
        yield path, value
    elif into_lists:
        for number, inner in enumerate(value):
            yield from entries(inner, (*path, number))


def own_names(inputs: dict[str, Any]) -> set[str]:
    """The names that the user gave to things, such as a segment called 007. Downloads keep them as text."""
    return {value for path, value in entries(inputs) if isinstance(value, str) and _is_a_name(path)}


def _is_a_name(path: Path) -> bool:
    return bool(path) and str(path[-1]).endswith(("name", "_id"))


def is_estimate(value: Any) -> TypeGuard[dict[str, float]]:
    return isinstance(value, dict) and value.keys() == Estimate.model_fields.keys()


def stated(value: Any, path: Path = (), *, digits: int = 12) -> str:
    if is_estimate(value):
        mean, low, high = (significant(value[part], min(digits, 4)) for part in ("mean", "low", "high"))
        return f"{mean} ({low} to {high})"
    if isinstance(value, list):
        listed = "; ".join(stated(one, digits=digits) for one in value[:_MOST_LISTED]) or "None"
        return listed + f"; and {len(value) - _MOST_LISTED:,} more" * (len(value) > _MOST_LISTED)
    if isinstance(value, str) and _is_a_name(path):
        return value
    if isinstance(value, str) and path and path[-1] in vocabulary().path_fields:
        return (input_name if path[-1] == "input" else figure_name)(steps_of(value))
    if isinstance(value, str):
        return choice_label(value) if value in vocabulary().choices or path[-1:] in _OPEN_CHOICES else value
    if isinstance(value, bool) or value is None:
        return MISSING if value is None else choice_label(value)
    return str(value) if path and path[-1] in _NOT_QUANTITIES else significant(value, digits)


def significant(value: float, digits: int) -> str:
    """Format a number to this many significant digits.

    A large number keeps all its whole digits, as in a spreadsheet.
    """
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e16 else f"{value:z,.{digits}g}"
