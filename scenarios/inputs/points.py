"""Checks on curves that are given as lists of points."""

from collections.abc import Sequence

from pydantic import Field

from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name

POINTS = Field(min_length=2, max_length=500)


def check_rising(field: str, values: Sequence[float], *, level_allowed: bool = False) -> None:
    for index in range(1, len(values)):
        before, value = values[index - 1], values[index]
        if value < before or (not level_allowed and value < before + 1e-9):
            raise InputError(
                f"/{field}/{index}",
                f"Must be sorted in increasing order{'' if level_allowed else ', with no repeats'}, "
                f"but {value:g} follows {before:g}.",
            )


def check_paired(field: str, values: Sequence[float], sizes_field: str, sizes: Sequence[float]) -> None:
    if len(values) != len(sizes):
        raise InputError(
            f"/{field}",
            Message(
                "The number of values is {}, but {} has {}. Give one for each size.",
                len(values),
                field_name(sizes_field),
                len(sizes),
            ),
        )
