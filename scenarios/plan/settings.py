"""The settings of a plan: our own thresholds, the curves, the prices and the rules."""

from typing import Annotated, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, model_validator

from models.inspection.misses import PhysicalMisses
from models.planning.policy import PlanPolicy
from models.planning.segment_prices import HEAVIEST_ANNUAL_MGT
from scenarios.core.faults import choices_hint, quoted
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.detection import Detection, detection_curve
from scenarios.inputs.formation import Formation1990, FormationOr1990
from scenarios.inputs.growth import GUIDE_GROWTH, Growth, growth_curve
from scenarios.inputs.itinerary import ItinerarySettings
from scenarios.inputs.prices import PriceInputs
from scenarios.inputs.quantities import TestsPerYear
from scenarios.inputs.rules import OWN_RULES, RULE_SET, OwnRules, RuleSetName, chosen_rules
from scenarios.inputs.schedule import (
    ChartSchedule,
    LeastIntervalMgt,
    RecentBreaks,
    RecentBreaksPerMile,
    RiskPriceInputs,
    ScheduleInput,
    as_schedule,
)

Days = Annotated[int, Field(ge=0, le=3650), WHOLE]


_US_CITIES = {
    name: city
    for city, names in {
        "new_york": "eastern et edt",
        "chicago": "central ct cst cdt",
        "denver": "mountain mt mdt",
        "los_angeles": "pacific pt pst pdt",
    }.items()
    for name in names.split()
}


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known, city = sorted(available_timezones()), name.strip().replace(" ", "_").casefold()
        city = _US_CITIES.get(city.partition("_")[0], city)
        of_city = next((each for each in known if each.casefold().endswith(f"/{city}")), None)
        hint = f"Did you mean {quoted(of_city)}?" if of_city else choices_hint(name, known)
        raise ValueError(f"There is no time zone {quoted(name)}. {hint}") from None
    return name


TimeZone = Annotated[
    str,
    Field(
        max_length=64,
        description="An IANA name, such as America/Chicago. It decides the network's date, and is the zone of any time "
        "in the records that names none",
    ),
    AfterValidator(_known_zone),
]


class _Choices(Inputs):
    time_zone: TimeZone = "UTC"
    schedule: ScheduleInput = ChartSchedule(kind="chart")
    coverage_fraction: float = Field(
        0.95, ge=0.5, le=1, description="Share of a segment that must be covered to count as a test of it"
    )
    least_gap_miles: float = Field(
        0.1,
        ge=0,
        le=10,
        description="An untested or more heavily loaded stretch is ignored unless it is longer than this",
    )
    least_interval_mgt: LeastIntervalMgt = 6.0
    twice_yearly_days: Days = Field(182, description="Days between tests where the rule asks only for two tests a year")
    recent_breaks: RecentBreaks = 2
    recent_breaks_per_mile: RecentBreaksPerMile = 0.1
    due_soon_days: Days = Field(30, description="A test that is due within this many days counts as due soon")
    period_start_month: Annotated[int, Field(ge=1, le=12), WHOLE] = Field(
        1, description="Month that starts the 12-month period of the service failure rate"
    )
    max_tests_per_year: TestsPerYear = Field(
        24, description="Upper limit of the search for the cheapest number of tests a year"
    )
    repairs_tracked_elsewhere: bool = Field(
        False, description="Open defects are followed in another system, so records with no repairs are no fault"
    )
    owner_name: str = Field("", max_length=200, description="The track owner's name, for the annual report")
    formation: FormationOr1990 = Formation1990()
    growth: Growth = GUIDE_GROWTH
    detection: Detection = "ultrasonic-1990"
    itinerary: ItinerarySettings | None = optional("How the test cars' itinerary is made, if there are cars")
    rules: OwnRules | None = optional(OWN_RULES)
    rule_set: RuleSetName | None = optional(RULE_SET)


class PlanSettings(RiskPriceInputs, PriceInputs, _Choices):
    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        self.policy()
        return self

    def policy(self) -> PlanPolicy:
        growth = growth_curve(self.growth, annual_mgt=None, pointer="/growth")
        converted = {"formation", "growth", "detection", "rules", "rule_set", "time_zone", "schedule", "itinerary"}
        plain = self.model_dump(include=set(_Choices.model_fields) - converted)
        return PlanPolicy(
            rules=chosen_rules(self),
            zone=ZoneInfo(self.time_zone),
            formation=self.formation.as_model(),
            misses=PhysicalMisses(growth, detection_curve(self.detection, growth, pointer="/detection")),
            prices=self.prices(HEAVIEST_ANNUAL_MGT),
            risk_prices=self.risk_prices(),
            schedule=as_schedule(self.schedule),
            **plain,
        )
