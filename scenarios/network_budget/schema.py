"""The request and the result of a network's budget."""

from pydantic import Field

from scenarios.core.schemas import Estimate, Inputs, Outputs, optional
from scenarios.inputs.schedule import BudgetMiles
from scenarios.plan.decisions import YearDecision, YearFigures


class BudgetRequest(Inputs):
    test_miles_per_year: BudgetMiles | None = optional(
        "The budget. By default it is the network's own, or else the miles of today's practice"
    )


class SegmentShare(Outputs):
    """One segment's steady year. Its figures are null if it has no forecast."""

    segment_id: str
    track_miles: float
    annual_mgt: float | None = None
    legal_tests_per_year: float | None = Field(None, description="Null if the rule cannot be applied")
    practice_tests_per_year: float | None = None
    tests_per_year: float | None = Field(None, description="With this budget")
    practice_breaks: Estimate | None = None
    breaks: Estimate | None = Field(None, description="With this budget")


class BudgetAnswer(YearDecision):
    budget: YearFigures = Field(description="Under the `budget` schedule, with these miles")
    practice: YearFigures = Field(
        description="Today's practice: the intervals in MGT that have been run, with any forecast tonnage"
    )
    practice_miles_at_todays_traffic: float | None = Field(
        None, description="The test miles that those intervals take today. Null unless a forecast makes them differ"
    )
    cheapest: YearFigures = Field(description="Under the `cheapest` schedule, at the network's prices")
    breaks_saved: Estimate = Field(description="Against today's practice. It is negative if there would be more")
    miles_for_todays_breaks: float | None = Field(
        description="The least budget that has no more breaks than today's practice. Null if none has"
    )
    legal_test_miles: float = Field(description="What the rule takes in a steady year")
    fewest_test_miles: float = Field(description="The same, with our longest intervals where the rule sets none")
    curve: list[YearFigures] = Field(description="Other budgets, from the fewest miles to the most that can be used")
    segments: list[SegmentShare]
    inputs: BudgetRequest
