"""The request and the result of `test-budget`."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection.misses import MissModel
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.planning.knapsack import with_rounding
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError, quoted
from scenarios.core.numbers import WHOLE_AS_INTEGER
from scenarios.core.schemas import Inputs, Outputs, Result
from scenarios.inputs.budget_segments import BudgetSegment
from scenarios.inputs.formation import Formation2014, FormationOr2014
from scenarios.inputs.growth import GrowthTable
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model
from scenarios.inputs.prices import PriceInputs
from scenarios.inputs.quantities import TestsPerYear


class _Network(Inputs):
    segments: list[BudgetSegment] = Field(min_length=1, max_length=50_000, description="The network's track")
    budget_test_miles: float = Field(ge=0, le=1e10, description="Miles that the test cars can cover in a year")
    objective: Literal["breaks", "cost"] = Field(
        "breaks",
        description=Description(
            "What to minimise: expected {choice:breaks}, weighted by consequence, or the year's {choice:cost}"
        ),
    )
    max_tests_per_year: TestsPerYear = Field(24, description="Most tests that any segment may be given")
    formation: FormationOr2014 = Formation2014()
    miss_model: MissModelInput = LinearMissModel()


class BudgetInputs(PriceInputs, _Network):  # pydantic lists the last base's fields first
    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        self.misses()
        self.prices(self.column("annual_mgt").max())
        fewest, names = self.fewest_tests(), set()
        for index, segment in enumerate(self.segments):
            if segment.segment_id in names:
                raise InputError(
                    f"/segments/{index}/segment_id", f"{quoted(segment.segment_id)} is given twice. Rename one."
                )
            names.add(segment.segment_id)
        if fewest.max() > self.max_tests_per_year:
            name = quoted(self.segments[fewest.argmax()].segment_id)
            raise InputError("/max_tests_per_year", f"Must be at least {fewest.max()}, the minimum of segment {name}.")
        least = float(self.column("track_miles") @ fewest)
        if least > with_rounding(self.budget_test_miles):
            raise InputError(
                "/budget_test_miles",
                f"Must be at least {miles_rounded_up(least):.15g}, the test miles that the segments' minimum tests "
                f"take, not {self.budget_test_miles:.15g}.",
            )
        return self

    def column(self, field: str) -> Floats:
        """NaN where a segment leaves it out."""
        return np.array([getattr(segment, field) for segment in self.segments], dtype=float)

    def fewest_tests(self) -> Ints:
        return np.array([segment.fewest_tests() for segment in self.segments])

    def most_tests(self) -> int:
        """The most tests a year that the tables must cover, including today's practice."""
        return max(self.max_tests_per_year, *(math.ceil(segment.tests_per_year or 0) for segment in self.segments))

    def misses(self) -> tuple[MissModel, Floats]:
        """The model, and the length of each segment's year on the model's clock."""
        model = miss_model(self.miss_model, annual_mgt=DAYS_PER_YEAR)
        growth = getattr(self.miss_model, "growth", None)
        lives = np.nan_to_num(self.column("life_factor"), nan=1)
        if isinstance(growth, GrowthTable) and growth.days and growth.life_mgt is None:
            # Growth by the day ignores traffic, so one model at 1 MGT a day serves every segment.
            return model, DAYS_PER_YEAR / lives
        return model, self.column("annual_mgt") / lives


class SegmentTests(Outputs):
    segment_id: str
    tests_per_year: Annotated[float, WHOLE_AS_INTEGER] = Field(description="Whole, except in `today`")
    min_tests_per_year: int = Field(description="The fewest tests that the segment may have")
    breaks: float = Field(description="Expected broken rails in the year")


class NetworkYear(Outputs):
    test_miles: float
    total_breaks: float = Field(description="Expected broken rails in the year")
    weighted_breaks: float = Field(description="The same, each times its segment's `consequence_weight`")
    total_usd: float = Field(description="Testing, repairs and derailments")


class AllocatedYear(NetworkYear):
    allocation: list[SegmentTests] = Field(description="In the order of `segments`")


class EqualYear(NetworkYear):
    tests_per_year: float = Field(
        description="For every segment whose minimum is no higher. 3.25 means 3, and a fourth test in one year of four"
    )


class BudgetResult(AllocatedYear, Result):
    optimality_gap: float = Field(
        description="The largest share of the objective that a better allocation could still save (a proven bound)"
    )
    equal_frequency: EqualYear = Field(description="The same test miles, spread evenly")
    today: AllocatedYear | None = Field(description="Today's practice; null unless every segment gives its tests")
    curve: list[NetworkYear] = Field(
        description="The best results at other budgets, from the minimum up to twice this one"
    )
    inputs: BudgetInputs


def miles_rounded_up(miles: float) -> float:
    """The least budget as it is shown. It is rounded up, so that the figure shown is itself enough."""
    return math.ceil(round(miles * 1e6, 3)) / 1e6
