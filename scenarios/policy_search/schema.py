"""The inputs and the result of `policy-search`."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection.cost import unit_costs
from models.inspection.delayed.bills import Tariff
from models.inspection.delayed.line import Policy
from models.inspection.delayed.work import forming_seconds, policy_seconds
from models.rules.rule_set import RuleSet
from models.sampling.race import BATCHES
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.precision import PrecisionInputs, Replicated, estimates_in
from scenarios.core.schemas import Estimate, Inputs, Outputs, Result, optional
from scenarios.inputs.detector_line import ChaseRepairs, DetectorLine, PolicyName
from scenarios.inputs.prices import PriceInputs
from scenarios.inputs.quantities import Usd
from scenarios.inputs.rules import OWN_RULES, RULE_SET, OwnRules, RuleSetName, chosen_rules
from scenarios.plan.naming import counted
from scenarios.policy_search.ranges import Ranges, most_tests_per_year, normalised

# These are our own round figures, because neither report gives a price for a day.
CAR_DAY_USD, GANG_DAY_USD = 1200.0, 1500.0

DEFECT_TYPE = "detail_fracture"  # the defect that the 1999 report models

Tolerance = Annotated[float, Field(ge=0, le=50)]


class _Search(Inputs):
    ranges: Ranges = Field(
        Ranges(tests_per_year=[2, 3, 4], chase_repairs_per_day=[6, 12], followup_repairs_per_day=[0, 6, 12]),
        description="The values to try. Every combination is a candidate",
    )
    max_service_per_mile_year: Annotated[float, Field(ge=0, le=1000)] | None = optional(
        "The target: service defects per mile per year, as a mean over the years. If left out, the cheapest policy is "
        "best"
    )
    present_policy: PolicyName = Field(
        "immediate",
        description="Whether repairs wait at present. The tests, gangs and limits below describe the present policy",
    )
    car_day_usd: Usd = Field(
        CAR_DAY_USD, description="Cost of each day that the car works, in addition to its testing hours"
    )
    gang_day_usd: Usd = Field(
        GANG_DAY_USD, description="Cost of each day that a gang is out, in addition to its repairs"
    )
    gang_repairs_per_day: ChaseRepairs = Field(
        6, description=Description("Size of the gang that costs {field:gang_day_usd}; other sizes cost in proportion")
    )


class PolicySearchInputs(PrecisionInputs, PriceInputs, DetectorLine, _Search):  # the last base's fields come first
    rules: OwnRules | None = optional(OWN_RULES)
    rule_set: RuleSetName | None = optional(RULE_SET)
    cost_tolerance_pct: Tolerance = Field(
        0.1, description="Policies whose costs differ by less than this are treated as equal in cost"
    )
    service_tolerance_pct: Tolerance = Field(
        1.0,
        description=(
            "The same for service defects. For a very safe policy, it is a percentage of the target or of the "
            "cheapest policy's rate"
        ),
    )
    search_replicates: Annotated[int, WHOLE] = Field(
        1000,
        ge=BATCHES,
        le=10**9,
        description=(
            f"The most replicates that the search runs for any one candidate; rounded down to a multiple of {BATCHES}"
        ),
    )
    replicates: Annotated[int, WHOLE] = Field(
        1000, ge=2, le=10**9, description="Fresh replicates on which the policies that were picked are estimated again"
    )

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        self.prices(self.annual_mgt)
        if not self.candidates:
            fewest = min(len(days) for days in self.ranges.calendars(self))
            raise InputError(
                "/ranges",
                Message(
                    "The car cannot keep to any of these policies. The fewest tests a year are {}, but at {:,g} miles "
                    "a day the car can test {:,g} miles only {}. Lower the tests, or check "
                    "{field:miles_per_day}.",
                    fewest,
                    self.miles_per_day,
                    self.track_miles,
                    counted(most_tests_per_year(self), "time"),
                ),
            )
        slowest = max(range(len(self.candidates)), key=self.candidate_seconds.__getitem__)
        self.check_replicate_size([self.present(), self.candidates[slowest]])
        return self

    def figures(self) -> list[str]:
        paths = estimates_in(PolicyOutcome) + estimates_in(Difference, "difference.")
        paths += [*estimates_in(CostParts, "cost_parts."), *(f"service_by_year.{at}" for at in range(self.years))]
        return [f"{policy}.{path}" for policy in ("best", "best_within_rules", "present") for path in paths]

    def present(self) -> Policy:
        return normalised(self.policy(self.present_policy))

    @cached_property
    def in_ranges(self) -> list[Policy]:
        return self.ranges.policies(self, self.present_policy)

    @cached_property
    def candidates(self) -> list[Policy]:
        most = most_tests_per_year(self)
        return [policy for policy in self.in_ranges if len(policy.test_start_days) <= most]

    @cached_property
    def candidate_seconds(self) -> list[float]:
        """The seconds that one replicate of each candidate takes, not counting `shared_seconds`."""
        return policy_seconds(self.line(), self.candidates)

    def shared_seconds(self) -> float:
        return forming_seconds(self.line())

    def tariff(self) -> Tariff:
        unit = unit_costs(self.annual_mgt, self.prices(self.annual_mgt))
        return Tariff(unit, self.car_day_usd, self.gang_day_usd, self.gang_repairs_per_day)

    @cached_property
    def applied_rules(self) -> RuleSet:
        return chosen_rules(self)

    def grace_over_rules(self, policy: Policy) -> list["GraceOverRules"]:
        return [
            GraceOverRules(season=season, allowed_days=days, paragraph=self.applied_rules.remedial_paragraph)
            for season, waiver in (("warm", policy.warm), ("cold", policy.cold))
            if (days := self.applied_rules.longest_wait_days(DEFECT_TYPE, waiver.size_limit_pct)) is not None
            and waiver.grace_days > days
        ]


class PolicyChoices(Outputs):
    """A policy, with the field names of `delayed-action`. Under immediate repair, the last five are 0."""

    test_start_days: list[int] = Field(description="Days of the year on which passes are due, with 1 January as 0")
    chase_repairs_per_day: int
    followup_repairs_per_day: int
    size_limit_pct: float
    grace_days: int
    cold_size_limit_pct: float
    cold_grace_days: int

    @classmethod
    def of(cls, policy: Policy) -> Self:
        return cls(
            test_start_days=list(policy.test_start_days),
            chase_repairs_per_day=policy.chase_repairs_per_day,
            followup_repairs_per_day=policy.followup_repairs_per_day,
            size_limit_pct=policy.warm.size_limit_pct,
            grace_days=policy.warm.grace_days,
            cold_size_limit_pct=policy.cold.size_limit_pct,
            cold_grace_days=policy.cold.grace_days,
        )


class GraceOverRules(Outputs):
    season: Literal["warm", "cold"] = Field(description="`cold` is 15 November to 15 March")
    allowed_days: int = Field(
        description=(
            "Days that the rules allow for applying joint bars to a detail fracture as large as that season's size "
            "limit"
        )
    )
    paragraph: str


class CostParts(Outputs):
    """The parts of a year's cost, each as a mean over the years."""

    inspection_usd: Estimate = Field(description="The car's hours of testing")
    car_days_usd: Estimate = Field(description="The car's days")
    gang_days_usd: Estimate = Field(description="The chase gang on every car day; the follow-up gang when it has work")
    defect_repair_usd: Estimate = Field(description="Repairing detected defects, with the delay to trains")
    break_repair_usd: Estimate = Field(description="Repairing broken rails, with the delay to trains")
    derailment_usd: Estimate = Field(description="Expected derailments, with the delay to trains")
    left_undone_usd: Estimate = Field(
        description="Repairing the defects that are in the rail at the end, and finishing a pass that is under way"
    )


class Difference(Outputs):
    """This policy minus the present one, on the same defects, with paired confidence intervals."""

    total_usd: Estimate
    service_per_mile_year: Estimate


class PolicyOutcome(Outputs):
    """A policy's figures from the fresh replicates, which played no part in choosing it."""

    policy: PolicyChoices
    tests_per_year: int
    is_present: bool
    within_rules: bool = Field(description="No grace period is longer than the rules allow")
    grace_over_rules: list[GraceOverRules] = Field(
        description="The seasons in which the grace period is longer than the rules allow"
    )
    meets_target: bool | None = Field(description="Whether the mean is at or under the target; null with no target")
    total_usd: Estimate = Field(description="Cost of a year, as a mean over the years")
    service_per_mile_year: Estimate = Field(description="Defects that broke the rail")
    car_days_per_year: Estimate
    late_passes_per_year: Estimate = Field(description="Passes that could not start on their day")
    cost_parts: CostParts
    service_by_year: list[Estimate] = Field(description="Service defects a mile in each year")
    difference: Difference


class Effort(Outputs):
    """The work that the search did, counted in replicates of one policy."""

    candidates: int = Field(description="Distinct policies in the ranges whose schedule the car can keep")
    contenders: int = Field(description="Candidates that ran in the search's latest round")
    contender_replicates: int = Field(description="The replicates that each of those has run")
    search_replicates: int = Field(description="Replicates run by all the candidates together")
    equal_effort_replicates: int = Field(
        description="Replicates that it would take to give every candidate as many as a contender"
    )
    fresh_replicates: int = Field(description="Replicates run after the search, including the present policy's")


class Findings(Replicated):
    """While a job is still searching, `replicates` is 0 and only `effort` is filled in."""

    best: PolicyOutcome | None = Field(description="The cheapest that meets the target; null if none does")
    best_within_rules: PolicyOutcome | None = Field(description="The same among those that the rules allow")
    present: PolicyOutcome | None
    front: list[PolicyOutcome] = Field(
        description="The Pareto front: the policies that no other beat in both cost and service defects, cheapest first"
    )
    effort: Effort


class Candidate(Outputs):
    """Means from the search itself.

    They are rough for a policy that was dropped early, and optimistic for one that was picked.
    """

    policy: PolicyChoices
    within_rules: bool
    replicates: int
    total_usd: float
    service_per_mile_year: float


class PolicySearchResult(Findings, Result):
    present: PolicyOutcome
    candidates: list[Candidate]
    inputs: PolicySearchInputs
