"""`rule-limits`: how often the rules require a stretch of track to be tested, and how many failures they allow."""

from pydantic import Field

from models.days import fewest_days_in
from models.rules.fra213.book import Combination, SearchRule, earliest
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result, optional
from scenarios.inputs.rules import OWN_RULES, OwnRules, TrackClassInput, as_track_class, rule_book

MODEL_VERSION = "1"


class RuleLimitsInputs(Inputs):
    track_class: TrackClassInput
    passenger: bool = Field(False, description="Carries regularly scheduled passenger trains")
    hazmat: bool = Field(False, description="Is a hazardous-materials route")
    rules: OwnRules | None = optional(OWN_RULES)

    def rule(self) -> SearchRule:
        return rule_book(self.rules).search_rule(as_track_class(self.track_class), self.passenger, self.hazmat)


class RuleLimitsResult(Result):
    requirement: str = Field(description="The limits in a sentence")
    max_interval_mgt: float | None = Field(description="Tonnage limit between tests")
    max_interval_days: int | None = Field(description="Time limit; for one set in months, days that never exceed it")
    whichever_is: Combination | None = Field(description="Which of those two limits holds; null unless both exist")
    max_interval_months: int | None = Field(description="Time limit, where the rule sets it in months")
    each_calendar_year: bool = Field(description="The time limit also needs a test in every calendar year")
    never_over_years: int | None = Field(description="Holds whatever the tonnage")
    min_tests_per_year: int | None = Field(description="Where the rule counts tests in place of intervals")
    min_interval_days: int | None = Field(description="How far apart those tests must be, at least")
    service_failure_target: float | None = Field(description="Service failures allowed a mile a year")
    paragraph: str = Field(description="Where the limits stand")
    target_paragraph: str | None = Field(description="Where the target stands")
    rules_edition: str
    inputs: RuleLimitsInputs


def calculate(inputs: RuleLimitsInputs) -> RuleLimitsResult:
    rule = inputs.rule()
    months = rule.max_interval_months
    days = earliest(rule.max_interval_days, months and fewest_days_in(months))
    limits = {"tonnage limit": rule.max_interval_mgt, "day limit": days, "target": rule.service_failure_target}
    warnings = []
    if absent := [name for name, limit in limits.items() if limit is None]:
        message = f"The rules set no {' and no '.join(absent)} for this track."
        warnings.append(Notice(code="no_such_limit", message=message, pointer="/track_class"))
    return RuleLimitsResult(
        requirement=_in_words(rule),
        max_interval_mgt=rule.max_interval_mgt,
        max_interval_days=days,
        whichever_is=rule.whichever_is if days and rule.max_interval_mgt else None,
        max_interval_months=months,
        each_calendar_year=rule.each_calendar_year,
        never_over_years=rule.never_over_years,
        min_tests_per_year=rule.min_tests_per_year,
        min_interval_days=rule.min_interval_days,
        service_failure_target=rule.service_failure_target,
        paragraph=rule.paragraph,
        target_paragraph=rule.target_paragraph or None,
        rules_edition=rule_book(inputs.rules).edition,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def _in_words(rule: SearchRule) -> str:
    def joined(word: str, *parts: object) -> str:
        return word.join(str(part) for part in parts if part)

    calendar = joined(
        " and ",
        rule.each_calendar_year and "each calendar year",
        rule.max_interval_months and f"within {rule.max_interval_months} months",
        rule.max_interval_days and f"within {rule.max_interval_days} days",
    )
    tonnage = rule.max_interval_mgt and f"within {rule.max_interval_mgt:g} MGT"
    limits = joined(
        "; ",
        f"{calendar}, or {tonnage}, whichever is {rule.whichever_is}" if calendar and tonnage else calendar or tonnage,
        rule.never_over_years and f"never over {rule.never_over_years} years apart",
        rule.min_tests_per_year and f"{rule.min_tests_per_year} times a year",
        rule.min_interval_days and f"not less than {rule.min_interval_days} days apart",
    )
    return f"Test {limits}." if limits else "No internal rail test is required."


def present(result: RuleLimitsResult) -> Presentation:
    target = result.service_failure_target
    rows = [
        ("Limits stand in", result.paragraph),
        ("Service failures a mile a year", f"{target:g} ({result.target_paragraph})" if target else "no target"),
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
