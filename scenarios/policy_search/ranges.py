"""The input `ranges`: the values to try for each part of a policy, and the policies that they make."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, model_validator

from models.inspection.delayed.calendars import least_days_a_pass, spaced_days
from models.inspection.delayed.line import NO_WAIVER, Policy, Waiver
from models.numerics import DAYS_PER_YEAR, TOLERANCE
from scenarios.core.alternatives import chosen_by, tagged
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError, explain
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.detector_line import (
    ChaseRepairs,
    DetectorLine,
    FollowupRepairs,
    GraceDays,
    PolicyName,
    StartDays,
    check_each_day_once,
)
from scenarios.inputs.quantities import SizePct, TestsPerYear

MOST_COMBINATIONS = 5000

_Value = TypeVar("_Value")
_FirstFraction = Annotated[float, Field(ge=0, le=0.999)]

_TIMING = ("tests_per_year", "first_test_fraction", "spacing")
_WAITING = ("followup_repairs_per_day", "size_limit_pct", "grace_days", "cold_size_limit_pct", "cold_grace_days")
_NUMBERS: dict[str, TypeAdapter[Any]] = {
    "tests_per_year": TypeAdapter(TestsPerYear),
    "first_test_fraction": TypeAdapter(_FirstFraction),
    "chase_repairs_per_day": TypeAdapter(ChaseRepairs),
    "followup_repairs_per_day": TypeAdapter(FollowupRepairs),
    "size_limit_pct": TypeAdapter(SizePct),
    "grace_days": TypeAdapter(GraceDays),
    "cold_size_limit_pct": TypeAdapter(SizePct),
    "cold_grace_days": TypeAdapter(GraceDays),
}


class Steps(Inputs):
    """Every value from a minimum up to a maximum, in equal steps."""

    min: float = Field(ge=0, le=10_000, description="The first value")
    max: float = Field(ge=0, le=10_000, description="No value is above this")
    step: float = Field(1.0, ge=0.001, le=10_000, description="The difference between one value and the next")

    @model_validator(mode="after")
    def _holds_some_values(self) -> Self:
        if self.min > self.max:
            raise InputError(
                "/max",
                Message(
                    "The range is empty: {field:max} is {:g}, which is below {field:min} at {:g}.", self.max, self.min
                ),
            )
        if self.count() > MOST_COMBINATIONS:
            raise InputError("/step", f"This makes {self.count():,} values. Take a larger step.")
        return self

    def count(self) -> int:
        return math.floor((self.max - self.min) / self.step + TOLERANCE) + 1

    def values(self) -> list[float]:
        return [round(self.min + index * self.step, 9) for index in range(self.count())]


def _not_empty(values: list[Any]) -> list[Any]:
    if not values:
        raise ValueError("The range is empty. Give at least one value, or leave the field out.")
    return values


Listed = Annotated[list[_Value], Field(max_length=MOST_COMBINATIONS), AfterValidator(_not_empty)]
Range = Annotated[
    Annotated[Listed[_Value], tagged(list)] | Annotated[Steps, tagged(Steps)],
    chosen_by(
        lambda value: {list: list, dict: Steps}.get(type(value)),
        Message("Must be a list of values, or an object with {field:min}, {field:max} and optionally {field:step}"),
    ),
]


class Ranges(Inputs):
    """Every combination is a candidate. A part that is left out stays as in the present policy."""

    tests_per_year: Range[TestsPerYear] | None = optional("Passes of the car a year")
    first_test_fraction: Range[_FirstFraction] | None = optional(
        "How far into the year the first pass is due, as a share of one interval; 0.5 if left out"
    )
    spacing: Listed[Literal["even", "by-growth"]] | None = optional(
        Description(
            "Whether the intervals are equal in days, or equal in defect growth and so shorter in the cold; "
            "{choice:even} if left out"
        )
    )
    test_start_days: Listed[StartDays] | None = optional(
        "Your own calendars, each a list of days of the year. They are tried as well as any that the three fields "
        "above make"
    )
    chase_repairs_per_day: Range[ChaseRepairs] | None = optional("Sizes of the chase gang, in repairs a day")
    followup_repairs_per_day: Range[FollowupRepairs] | None = optional(
        "Sizes of the follow-up gang, in repairs a day; 0 is immediate repair"
    )
    size_limit_pct: Range[SizePct] | None = optional("Largest defects whose repair may wait")
    grace_days: Range[GraceDays] | None = optional("Grace periods; 0 is immediate repair")
    cold_size_limit_pct: Range[SizePct] | None = optional(
        "Size limits for the cold months. Left out, each keeps its present proportion to the size limit"
    )
    cold_grace_days: Range[GraceDays] | None = optional(
        "Grace periods for the cold months. Left out, each keeps its present proportion to the grace period"
    )

    @model_validator(mode="after")
    def _can_be_searched(self) -> Self:
        given = [name for name, found in self if found is not None]
        if not given:
            raise InputError(
                "", Message("There is nothing to search. Give a range, such as 2, 3 and 4 for {field:tests_per_year}.")
            )
        for index, days in enumerate(self.test_start_days or ()):
            check_each_day_once(days, f"/test_start_days/{index}")
        counts = {name: len(self.values(name)) for name in given}
        own = counts.pop("test_start_days", 0)
        timings = [counts.pop(name) for name in _TIMING if name in counts]
        combinations = ((math.prod(timings) if timings else 0) + own or 1) * math.prod(counts.values())
        if combinations > MOST_COMBINATIONS:
            raise InputError(
                "",
                f"The ranges make {combinations:,} combinations, and the most is {MOST_COMBINATIONS:,}. Search in "
                "larger steps first, and then in small ones around the best.",
            )
        return self

    def values(self, name: str, *otherwise: Any) -> list[Any]:
        given = getattr(self, name)
        if not isinstance(given, Steps):
            return list(given or otherwise)
        try:
            return [_NUMBERS[name].validate_python(value, strict=True) for value in given.values()]
        except ValidationError as invalid:
            message = "One of its values is not allowed. " + explain(invalid.errors()[0])
            raise InputError(f"/{name}", message) from None

    def calendars(self, present: DetectorLine) -> list[tuple[int, ...]]:
        own = [tuple(sorted(days)) for days in self.test_start_days or ()]
        if all(getattr(self, name) is None for name in _TIMING):
            return own or [present.start_days()]
        line = present.line()
        timings = product(
            self.values("tests_per_year", len(present.start_days())),
            self.values("first_test_fraction", 0.5),
            self.values("spacing", "even"),
        )
        return [spaced_days(line, tests, first, by_growth=by == "by-growth") for tests, first, by in timings] + own

    def policies(self, present: DetectorLine, name: PolicyName) -> list[Policy]:
        """Each distinct policy, once.

        If no range concerns waiting, repairs wait only if they do under the present policy.
        """
        delays = name == "delayed" or any(getattr(self, part) is not None for part in _WAITING)
        combinations = product(
            self.calendars(present),
            self.values("chase_repairs_per_day", present.chase_repairs_per_day),
            self.values("followup_repairs_per_day", present.followup_repairs_per_day if delays else 0),
            self._waivers(present),
        )
        each = (
            normalised(Policy(days, present.miles_per_day, chase, followup, *waivers))
            for days, chase, followup, waivers in combinations
        )
        return list(dict.fromkeys(each))

    def _waivers(self, present: DetectorLine) -> Iterator[tuple[Waiver, Waiver]]:
        """Pairs of warm and cold waivers, the strictest first, because the search keeps the earlier of two that tie."""
        limit_share = present.cold_size_limit_pct / present.size_limit_pct if present.size_limit_pct else 1.0
        grace_share = present.cold_grace_days / present.grace_days if present.grace_days else 1.0
        limits = sorted(self.values("size_limit_pct", present.size_limit_pct))
        for limit, grace in product(limits, sorted(self.values("grace_days", present.grace_days))):
            cold_limit, cold_grace = present.cold_size_limit_pct, present.cold_grace_days
            if limit != present.size_limit_pct:
                cold_limit = min(round(limit * limit_share, 9), 100.0) if limit else 0.0
            if grace != present.grace_days:
                cold_grace = min(math.floor(grace * grace_share + 0.5), DAYS_PER_YEAR)
            colds = self.values("cold_size_limit_pct", cold_limit), self.values("cold_grace_days", cold_grace)
            for cold in product(*map(sorted, colds)):
                yield Waiver(limit, grace), Waiver(*cold)


def normalised(policy: Policy) -> Policy:
    """The policy with every part that has no effect set to zero, so that policies that behave alike compare equal."""
    if not policy.delays:
        return replace(policy, followup_repairs_per_day=0, warm=NO_WAIVER, cold=NO_WAIVER)
    warm, cold = (each if each.size_limit_pct and each.grace_days else NO_WAIVER for each in (policy.warm, policy.cold))
    return replace(policy, warm=warm, cold=cold)


def most_tests_per_year(line: DetectorLine) -> int:
    """The most passes that the car could make in a year if it found no defects."""
    return DAYS_PER_YEAR // least_days_a_pass(line.track_miles, line.miles_per_day)
