"""`rule-limits`: how often the rules require a stretch of track to be tested, and how many failures they allow."""

from typing import Self

from pydantic import Field, model_validator

from models.records.tables.segments import HAZMAT_ROUTE
from models.rules.search import Combination, SearchRequirement, TrackUse
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result, optional
from scenarios.inputs.rules import (
    OWN_RULES,
    RULE_SET,
    OwnRules,
    RuleSetName,
    TrackClassInput,
    chosen_rules,
    class_under,
)

MODEL_VERSION = "1"


class RuleLimitsInputs(Inputs):
    track_class: TrackClassInput
    passenger: bool = Field(False, description="Carries regularly scheduled passenger trains")
    hazmat: bool = Field(False, description=f"Is a hazardous materials route. {HAZMAT_ROUTE}")
    rules: OwnRules | None = optional(OWN_RULES)
    rule_set: RuleSetName | None = optional(RULE_SET)

    @model_validator(mode="after")
    def _the_rules_have_this_class(self) -> Self:
        self.rule()
        return self

    def rule(self) -> SearchRequirement:
        rules = chosen_rules(self)
        return rules.search_requirement(TrackUse(class_under(rules, self.track_class), self.passenger, self.hazmat))


class RuleLimitsResult(Result):
    requirement: str = Field(description="The limits in a sentence")
    max_interval_mgt: float | None = Field(description="Tonnage limit between tests")
    max_interval_days: int | None = Field(
        description="Time limit. For one set in months, the fewest days in that many months"
    )
    whichever_is: Combination | None = Field(description="Which of those two limits holds; null unless both exist")
    max_interval_months: int | None = Field(description="Time limit, where the rule sets it in months")
    each_calendar_year: bool = Field(description="The time limit also needs a test in every calendar year")
    never_over_years: int | None = Field(description="A time limit that holds whatever the tonnage")
    min_tests_per_year: int | None = Field(
        description="Tests a year, if the rule counts tests instead of limiting intervals"
    )
    min_interval_days: int | None = Field(description="How far apart those tests must be, at least")
    service_failure_target: float | None = Field(description="Service failures allowed per track mile in a year")
    paragraph: str = Field(description="The paragraph that sets the limits")
    target_paragraph: str | None = Field(description="The paragraph that sets the target")
    rules_edition: str
    inputs: RuleLimitsInputs


def calculate(inputs: RuleLimitsInputs) -> RuleLimitsResult:
    rule = inputs.rule()
    stated = rule.stated_limits()
    limits = {
        "tonnage limit": stated.max_interval_mgt,
        "day limit": stated.max_interval_days,
        "target": rule.service_failure_target,
    }
    warnings = []
    if absent := [name for name, limit in limits.items() if limit is None]:
        message = f"The rules set no {' or '.join(filter(None, [', '.join(absent[:-1]), absent[-1]]))} for this track."
        warnings.append(Notice(code="no_such_limit", message=message, pointer="/track_class"))
    return RuleLimitsResult(
        requirement=rule.in_words(),
        **stated._asdict(),
        service_failure_target=rule.service_failure_target,
        paragraph=rule.paragraph,
        target_paragraph=rule.target_paragraph or None,
        rules_edition=chosen_rules(inputs).edition,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def present(result: RuleLimitsResult) -> Presentation:
    target = result.service_failure_target
    rows = [
        ("Limits set by", result.paragraph),
        (
            "Service failures allowed per mile per year",
            f"{target:g} ({result.target_paragraph})" if target else "no target",
        ),
        ("Rules", result.rules_edition),
    ]
    traffic, rule = range(10, 160, 10), result.inputs.rule()
    tests = [rule.least_tests_per_year(annual_mgt) for annual_mgt in traffic]
    required = Series("Tests", list(traffic), tests, "bars")
    plots = [Plot("Fewest tests that meet the rule", "Traffic, MGT a year", "Tests a year", [required])]
    return Presentation(result.requirement, [Table("", ("Figure", "Value"), rows)], plots if any(tests) else [])


SCENARIO = Calculation(
    name="rule-limits",
    summary="Longest test interval and the service failure target that the rules set for a class of track",
    source="49 CFR 213.237 and 213.339; an aid to compliance, and the current regulation governs",
    model_version=MODEL_VERSION,
    inputs=RuleLimitsInputs,
    result=RuleLimitsResult,
    example={"track_class": 4, "passenger": False, "hazmat": True},
    presets={
        "Class 4 freight": {"track_class": 4},
        "Class 4 with passengers and hazardous materials": {"track_class": 4, "passenger": True, "hazmat": True},
        "Class 3 freight": {"track_class": 3},
        "High speed, class 7": {"track_class": 7, "passenger": True},
    },
    work=lambda inputs: Work(seconds=3e-3 if inputs.rules else 30e-6, closed_form=True),
    calculate=calculate,
    present=present,
)
