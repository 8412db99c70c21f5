"""The request and the result of a renewal."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.core.alternatives import one_of
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Estimate, Inputs, Outputs, optional
from scenarios.plan.decisions import YearDecision
from scenarios.plan.posts import PostedStretch


class RenewalRequest(Inputs):
    miles: Annotated[float, Field(ge=0.1, le=20_000)] | None = optional(
        "Miles of track to work on. A mile counts as one, whether one rail is replaced or both"
    )
    budget_usd: Annotated[float, Field(ge=1, le=1e10)] | None = optional(
        Description("Money to spend, after salvage, in place of {field:miles}")
    )
    rail_mile_usd: float = Field(200_000, ge=100, le=1e8, description="Cost of buying and laying one mile of one rail")
    salvage_mile_usd: float = Field(20_000, ge=0, le=1e8, description="Value of one mile of one rail that is taken out")
    job_start_usd: float = Field(15_000, ge=0, le=1e8, description="Cost of starting a job, whatever its length")
    shortest_job_miles: float = Field(0.5, ge=0.1, le=100, description="No job is shorter than this")
    discount_rate_pct: float = Field(7, ge=0, le=50, description="Real discount rate a year: 7 is 7%")
    horizon_years: Annotated[int, Field(ge=1, le=50), WHOLE] = Field(20, description="Years for which savings count")
    objective: Literal["breaks", "cost"] = Field(
        "breaks",
        description=Description(
            "What to avoid most of: {choice:breaks}, or the {choice:cost} of defects, breaks and derailments"
        ),
    )

    @model_validator(mode="after")
    def _allows_a_job(self) -> Self:
        one_of(self, "miles", "budget_usd")
        if self.salvage_mile_usd >= self.rail_mile_usd:
            raise InputError("/salvage_mile_usd", Message("Must be below {field:rail_mile_usd}."))
        if self.miles is not None and self.miles < self.shortest_job_miles:
            message = Message("Must be at least {field:shortest_job_miles}, which is {:g}.", self.shortest_job_miles)
            raise InputError("/miles", message)
        if self.budget_usd is not None and self.budget_usd < (least := self.cost_usd(self.shortest_job_miles)):
            raise InputError(
                "/budget_usd", f"Must be at least ${least:,.0f}, the cost of the shortest job on one rail."
            )
        return self

    def cost_usd(self, rail_miles: float) -> float:
        """Of one job."""
        return self.job_start_usd + rail_miles * (self.rail_mile_usd - self.salvage_mile_usd)


class RenewalGain(Outputs):
    """What replacing some rail now would do over the horizon, with testing as it is planned."""

    miles: float = Field(description="Of track")
    rail_miles: float = Field(description="Counting each rail")
    cost_usd: float = Field(description="After salvage")
    defects_avoided: Estimate = Field(description="Detected or broken")
    breaks_avoided: Estimate
    net_present_value_usd: Estimate = Field(
        description="The discounted cost of those defects and breaks, less the job's"
    )


class _Place(PostedStretch):
    segment_id: str
    line: str
    track: str
    from_mp: float
    to_mp: float
    rail: str = Field(description="`both`, or the one rail as the segment's defects name it, such as `left`")


class RenewalStretch(RenewalGain, _Place):
    best_year: int | None = Field(
        description="The year in which to do it for the highest net present value. Null if it would pay in none"
    )
    best_net_present_value_usd: float | None = Field(description="Its expected value if it is done then")
    defects_on_record: float = Field(
        description="In this rail in the last five years. A rounded milepost counts in part"
    )
    rail_age_mgt: float | None = Field(description="Null if any of it is of unknown age")
    curve_deg: float = Field(description="That of its sharpest curve; 0 if none is recorded")


class SameMoneyInTests(Outputs):
    """The renewal's cost, spent evenly over the horizon on more tests that are placed by risk."""

    test_miles_per_year: float = Field(description="Those added")
    usd_per_year: float
    spent_usd: float = Field(description="Their present cost. It is less than the renewal's if no more can be used")
    breaks_avoided: Estimate = Field(description="Over the horizon")


class Renewal(YearDecision):
    stretches: list[RenewalStretch] = Field(description="Best first, by what each avoids for its share of the limit")
    totals: RenewalGain
    same_money_in_tests: SameMoneyInTests
    inputs: RenewalRequest
