"""Batches: many cases of one calculation, given as a list, or as a base request and a grid of values."""

import itertools
import json
import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from scenarios.core.allowance import OverAllowanceError, allowance
from scenarios.core.declarations import Calculation
from scenarios.core.faults import InputError, parse, pointer_to, unknown_field
from scenarios.core.limits import Limits, Work, refuse_if_too_large
from scenarios.core.messages import Message
from scenarios.core.paths import list_index, with_value
from scenarios.core.schemas import Inputs, fields_at, optional

_CASE_SECONDS = 50e-6  # the time to validate a small case and write its answer
_SECONDS_PER_BYTE = 50e-9
_COPIES_OF_ANSWER = 4  # how many copies are in memory while the answer is joined or converted to CSV

Case = Inputs | InputError


class Batch(Inputs):
    cases: list[Any] | None = optional("The requests, each as for the single calculation")
    base: dict[str, Any] | None = optional("The fields that all the cases of a grid share")
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] | None = optional(
        "Values to try for each field, in every combination; the last field varies fastest. "
        "Name a nested field with dots, as in `formation.shape`"
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.cases is None) == (self.grid is None) or (self.cases is not None and self.base is not None):
            raise InputError("", Message("Give either {field:cases}, or {field:base} and {field:grid}."))
        return self


def admit_batch(
    calculation: Calculation[Any, Any], request: object, limits: Limits, checkpoint: Callable[[float], None]
) -> list[Case]:
    """Validate a batch, and return each case's inputs or its error. Raises InputError if the whole batch cannot run.

    `checkpoint` is called before each case and at the end, with the batch's estimated seconds as far as they are known.
    """
    batch = parse(Batch, request)
    grid, pointer = batch.grid or {}, "/grid" if batch.cases is None else "/cases"
    _check_grid_fields(calculation, grid)
    count = math.prod(map(len, grid.values())) if batch.cases is None else len(batch.cases)
    if count > limits.max_batch_cases:
        raise InputError(
            pointer,
            f"This makes {count:,} cases, and the limit is {limits.max_batch_cases:,} "
            "(RAILCADENCE_MAX_BATCH_CASES). Split the batch.",
        )

    def check(seconds: float, answer_bytes: float) -> None:
        work = Work(seconds, answer_bytes * _COPIES_OF_ANSWER, pointer=pointer, advice="Split the batch.")
        refuse_if_too_large(work, limits, "max_calculation_seconds")

    # A grid repeats its values in every case, so a small request can stand for a huge one.
    case_bytes = len(json.dumps(batch.base)) + sum(len(json.dumps(axis)) / len(axis) for axis in grid.values())
    answer_bytes = count * case_bytes
    seconds = count * _CASE_SECONDS + answer_bytes * _SECONDS_PER_BYTE
    check(seconds, answer_bytes)
    cases: dict[int, Case] = {}
    all_needed = 0.0  # seconds, for the models within the cases' inputs

    def admit(number: int, case: object, model_seconds: float) -> None:
        nonlocal seconds, answer_bytes
        checkpoint(seconds + all_needed)
        try:
            with allowance(model_seconds):
                cases[number], work = calculation.admit(case, limits)
        except InputError as error:
            cases[number] = error.with_traceback(None)
            return
        seconds, answer_bytes = seconds + work.seconds, answer_bytes + work.result_bytes
        check(seconds, answer_bytes)

    with_models = []
    for number, case in enumerate(_grid_cases(batch.base or {}, grid) if batch.cases is None else batch.cases):
        try:
            admit(number, case, 0)
        except OverAllowanceError as needed:
            with_models.append((number, case, needed.seconds))
    # Each case gets its share of the time limit, so that a batch that is too large is refused at its first case and not
    # at its last.
    all_needed = sum(needs for _, _, needs in with_models)
    try:
        for number, case, needs in with_models:
            admit(number, case, limits.max_calculation_seconds * needs / all_needed)
    except OverAllowanceError:
        raise InputError(
            pointer,
            f"Too large to run: the models within its inputs need over {limits.max_calculation_seconds:,g} "
            "seconds of work (RAILCADENCE_MAX_CALCULATION_SECONDS). Split the batch.",
        ) from None
    checkpoint(seconds + all_needed)
    return [cases[number] for number in range(count)]


def _check_grid_fields(calculation: Calculation[Any, Any], grid: dict[str, list[Any]]) -> None:
    for field in grid:
        path = tuple(part if (index := list_index(part)) is None else index for part in field.split("."))
        for depth, name in enumerate(path):
            known = fields_at(calculation.inputs, path[:depth])
            if name not in known and not (depth and isinstance(name, int)):
                raise InputError(pointer_to("grid", field), unknown_field(str(name), known))


def _grid_cases(base: dict[str, Any], grid: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    for values in itertools.product(*grid.values()):
        case = base
        # Outer fields first, or setting `formation` would undo `formation.shape`.
        for field, value in sorted(zip(grid, values, strict=True), key=lambda item: item[0].count(".")):
            case = with_value(case, field, value)
        yield case
