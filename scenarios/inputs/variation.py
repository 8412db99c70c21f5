"""Another calculation's request, and the ranges over which to vary its inputs one at a time."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, PrivateAttr, model_validator

from scenarios.core.allowance import OverAllowanceError, allowance, spend
from scenarios.core.alternatives import one_of
from scenarios.core.declarations import Calculation
from scenarios.core.descriptions import Description, PathTarget, path_to
from scenarios.core.faults import Fault, InputError, choices_hint, given_path, parse, quoted
from scenarios.core.limits import Work
from scenarios.core.messages import Message, field_name, scenario_name
from scenarios.core.paths import can_hold_a_number, named_numbers, number_at, numeric_outputs, with_value
from scenarios.core.schemas import Inputs, optional

NAME = "sensitivity"

_MOST_RANGES = 100
_MOST_CHECK_SECONDS = 5.0  # every run is validated before the limit on work can be checked
_CHANGE_PCT = 10.0

Path = Annotated[str, Field(min_length=1, max_length=200)]
Value = Annotated[float, Field(ge=-1e15, le=1e15)]


def _others() -> Mapping[str, Calculation[Any, Any]]:
    from scenarios.registry import CALCULATIONS  # imported here, because the registry imports this module

    return {name: found for name, found in CALCULATIONS.items() if name != NAME}


class InputRange(Inputs):
    input: Path = Field(
        description=path_to(
            PathTarget("input"),
            Description("{api:Dotted path to a}{page:A} number in the request{api:, as in `formation.shape`}"),
        )
    )
    minimum: Value = Field(description="Lowest value to try, in that input's unit")
    maximum: Value = Field(description="Highest value to try")

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.maximum <= self.minimum:
            raise InputError(
                "/maximum", Message("Must be more than {field:minimum} ({:g}), not {:g}.", self.minimum, self.maximum)
            )
        return self


class Variation(Inputs):
    calculation: str = Field(
        description="The calculation to study",
        json_schema_extra=lambda schema: schema.update(enum=[*sorted(_others())]),
    )
    request: dict[str, Any] = Field(description="Its inputs at the base case; any left out take their defaults")
    output: Path = Field(
        description=path_to(
            PathTarget("output"),
            Description("{api:Dotted path to a}{page:A} number in its result{api:, as in `options.3.total_usd`}"),
        )
    )
    ranges: Annotated[list[InputRange], Field(min_length=1, max_length=_MOST_RANGES)] | None = optional(
        "The inputs to vary, one at a time, each with its range"
    )
    change_pct: Annotated[float, Field(ge=0.001, le=100)] | None = optional(
        Description(
            "In place of {field:ranges}: vary every number that is not in a list by this much either way; 10 by default"
        )
    )

    _work: Work = PrivateAttr()

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        self._check_names()
        try:
            base = parse(self.studied().inputs, self.request)
            works = [self.studied().work(base)]
        except InputError as error:
            first, *more = (Fault(f"/request{pointer}", message) for pointer, message in error.faults)
            raise InputError(*first, *more) from None
        self.request = base.model_dump(mode="json")
        if not one_of(self, "ranges", "change_pct", required=False):
            self.change_pct = _CHANGE_PCT
        self._check_size()
        for index, each in enumerate(self.ranges or []):
            self._check_range(index, each)
        tried = self.tried()
        if not tried:
            raise InputError(
                "/ranges", Message("No number in this request can be varied by a percentage. Give {field:ranges}.")
            )
        works += [self.studied().work(self.at(each.input, end)) for each in tried for end in _ends(each)]
        self._work = Work(
            seconds=sum(work.seconds + 200e-6 + 100e-9 * work.result_bytes for work in works),
            memory_bytes=max(work.memory_bytes + 10 * work.result_bytes for work in works),
            result_bytes=works[0].result_bytes + 1000 * len(tried),
            pointer="/ranges",
            advice=Message("Give fewer {field:ranges}, or a smaller {field:request}."),
        )
        return self

    def studied(self) -> Calculation[Any, Any]:
        return _others()[self.calculation]

    def work(self) -> Work:
        return self._work

    def at(self, path: str, value: float) -> Inputs:
        """The studied calculation's inputs, with one of them moved from its base."""
        moved = with_value(self.request, path, int(value) if float(value).is_integer() else value)
        inputs: Inputs = parse(self.studied().inputs, moved)
        return inputs

    def tried(self) -> list[InputRange]:
        return self.ranges or list(self._by_percentage())

    def _by_percentage(self) -> Iterator[InputRange]:
        """A range around each number.

        An integer moves by at least 1. An end that the calculation refuses stays at the base.
        """
        for path, base in named_numbers(self.request):
            step = abs(base) * (self.change_pct or 0) / 100
            step = math.ceil(step) if isinstance(base, int) else step
            ends = [base]
            for end in (base - step, base + step):
                with suppress(InputError):
                    self.studied().work(self.at(path, end))
                    ends.append(end)
            if min(ends) < max(ends):
                yield InputRange.model_construct(input=path, minimum=min(ends), maximum=max(ends))

    def _check_names(self) -> None:
        if self.calculation not in (known := _others()):
            hint = choices_hint(self.calculation, known, scenario_name)
            raise InputError(
                "/calculation", Message("No calculation {} can be studied. {}", quoted(self.calculation), hint)
            )
        result: type[BaseModel] = self.studied().result
        if not can_hold_a_number(result, self.output):
            outputs = numeric_outputs(result)
            inside = next((path for path in outputs if f".{self.output}." in f".{path}."), None)
            hint = (
                Message("Did you mean {}?", field_name(inside))
                if inside
                else choices_hint(self.output, outputs, field_name)
            )
            message = Message(
                "A result of {} has no number {}. {}", scenario_name(self.calculation), given_path(self.output), hint
            )
            raise InputError("/output", message)

    def _check_size(self) -> None:
        runs = 1 + 2 * len(self.ranges or list(named_numbers(self.request)))
        seconds = 200e-6 + 500e-9 * len(json.dumps(self.request))
        try:
            with allowance(_MOST_CHECK_SECONDS / runs):  # every run is assumed to cost as much as the base case
                spend(seconds)
                parse(self.studied().inputs, self.request)
        except OverAllowanceError:
            message = Message("Too large to run {} times. Give fewer {field:ranges}, or a smaller request.", runs)
            raise InputError("/request", message) from None
        spend(runs * seconds)

    def _check_range(self, index: int, given: InputRange) -> None:
        if number_at(self.request, given.input) is None:
            hint = choices_hint(given.input, [path for path, _ in named_numbers(self.request)], field_name)
            raise InputError(
                f"/ranges/{index}/input",
                Message(
                    "The request has no number {}, even by default, so it has no base value. {}",
                    given_path(given.input),
                    hint,
                ),
            )
        for field, end in zip(("minimum", "maximum"), _ends(given), strict=True):
            try:
                self.at(given.input, end)
            except InputError as error:
                message = Message("{} refuses this value. {}", scenario_name(self.calculation), error.as_message())
                raise InputError(f"/ranges/{index}/{field}", message) from None


def _ends(of: InputRange) -> tuple[float, float]:
    return of.minimum, of.maximum
