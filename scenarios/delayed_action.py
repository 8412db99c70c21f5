"""`delayed-action`: what changes when small defects may wait a few days for a second repair gang."""

from collections.abc import Callable
from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection.delayed import figures
from models.inspection.delayed.line import Policy
from models.inspection.delayed.work import expected_defects, replicate_bytes, replicate_seconds
from models.sampling.moments import Moments, merged
from models.sampling.ratios import LEVEL
from scenarios.core import summaries
from scenarios.core.declarations import Block, Checkpoint, Json, Presentation, Simulation, Table
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.numbers import WHOLE
from scenarios.core.precision import (
    PrecisionInputs,
    Replicated,
    blocks_to_run,
    estimates_in,
    judged,
    precision_warnings,
)
from scenarios.core.schemas import Estimate, Notice, Outputs, Result
from scenarios.inputs.detector_line import DetectorLine, PolicyName
from scenarios.inputs.formation import formation_warnings
from scenarios.inputs.growth import growth_warnings

MODEL_VERSION = "1"

_MOST_REPLICATE_SECONDS = 0.3  # a replicate cannot be interrupted, and a cancel must not wait long
_FEW_REPLICATES = 20
_FEW_SERVICE_DEFECTS = 30


class DelayedActionInputs(PrecisionInputs, DetectorLine):
    policies: list[PolicyName] = Field(
        ["immediate", "delayed"],
        min_length=1,
        max_length=2,
        description="`immediate` gives every defect to the chase gang; `delayed` lets small ones wait",
    )
    replicates: Annotated[int, Field(ge=2, le=10**9, description="Independent runs of the whole period"), WHOLE] = 1000

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if len(set(self.policies)) < len(self.policies):
            raise InputError("/policies/1", "This policy is given twice. Give each once.")
        if self.replicate_seconds() > _MOST_REPLICATE_SECONDS:
            raise InputError(
                "/track_miles",
                f"Too large to run: one replicate would follow {expected_defects(self.line()):,.0f} defects through "
                f'{self.years * len(self.start_days()):,} passes. Lower "track_miles", "years" or the tests a year.',
            )
        return self

    def figures(self) -> list[str]:
        outcomes = [f"policies.{name}" for name in sorted(self.policies)] + ["difference"] * (len(self.policies) - 1)
        periods = ["total", *(f"by_year.{index}" for index in range(self.years))]
        paths = [path for at in outcomes for when in periods for path in estimates_in(PeriodFigures, f"{at}.{when}.")]
        return [f"{outcomes[0]}.total.service_per_mile_year", *paths]

    def each_policy(self) -> list[Policy]:
        return [self.policy(name) for name in self.policies]

    def replicate_seconds(self) -> float:
        return replicate_seconds(self.line(), self.each_policy())


class PeriodFigures(Outputs):
    """A ratio is a ratio of sums over the replicates, and null where its denominator is zero."""

    detected_per_mile_year: Estimate = Field(description="Defects found by the car")
    service_per_mile_year: Estimate = Field(description="Defects that broke the rail")
    service_pct: Estimate | None = Field(description="Service defects, in percent of detected ones")
    car_miles_per_day: Estimate | None = Field(description="Miles tested over days worked; a part day counts whole")
    car_days: Estimate = Field(description="Days that the car worked in the period")
    over_15_pct: Estimate | None = Field(description="Percent of detected defects larger than 15% of the head")
    over_25_pct: Estimate | None = Field(description="Percent of detected defects larger than 25% of the head")
    mean_backlog_defects: Estimate = Field(
        description="Waiting for the follow-up gang before its day's work, averaged over every day"
    )
    peak_backlog_defects: Estimate = Field(description="The largest such backlog in the period")
    late_passes: Estimate = Field(description="Passes due in the period that could not start on their day")


class YearFigures(PeriodFigures):
    year: int = Field(description="Counted from 1")


class Outcome(Outputs):
    total: PeriodFigures = Field(description="Over all the years")
    by_year: list[YearFigures]


class Outcomes(Replicated):
    policies: dict[PolicyName, Outcome]
    difference: Outcome | None = Field(
        description="Delayed less immediate, on the same defects, with paired intervals; null with one policy"
    )


class DelayedActionResult(Outcomes, Result):
    inputs: DelayedActionInputs


def next_round(inputs: DelayedActionInputs, state: Json) -> list[Block] | DelayedActionResult:
    outcomes = None if state is None else estimates(inputs, state)
    blocks = blocks_to_run(inputs, outcomes, inputs.replicate_seconds())
    if blocks or outcomes is None:
        return blocks
    warnings = _input_warnings(inputs) + _outcome_warnings(inputs, outcomes, summaries.from_json(state))
    warnings += precision_warnings(outcomes)
    return DelayedActionResult(**dict(outcomes), inputs=inputs, warnings=warnings, model_version=MODEL_VERSION)


def run_block(inputs: DelayedActionInputs, task: Json, checkpoint: Checkpoint) -> Json:
    from models.inspection.delayed.simulate import simulate  # loads Numba, which calculations do without

    if inputs.seed is None:
        raise ValueError("a seed must be drawn before any block runs")
    steps = simulate(inputs.line(), inputs.each_policy(), seed=inputs.seed, replicates=range(*task))
    summary = next(steps)
    checkpoint()
    for step in steps:
        summary = merged(summary, step)
        checkpoint()
    return summaries.to_json(summary)


def estimates(inputs: DelayedActionInputs, state: Json) -> Outcomes:
    summary, column = summaries.from_json(state), inputs.policies.index
    defects_form = expected_defects(inputs.line()) > 0

    def outcome(figures_in: Callable[[int], figures.Figures]) -> Outcome:
        total, *years = (
            {name: found and Estimate(**found._asdict(), level=LEVEL) for name, found in figures_in(period).items()}
            for period in range(inputs.years + 1)
        )
        by_year = [{**year, "year": number} for number, year in enumerate(years, start=1)]
        return Outcome.model_validate({"total": total, "by_year": by_year})

    def of_policy(name: PolicyName) -> Outcome:
        return outcome(lambda period: figures.policy_figures(summary, period, column(name), defects_form=defects_form))

    def difference(period: int) -> figures.Figures:
        return figures.difference_figures(summary, period, column("delayed"), less=column("immediate"))

    outcomes = Outcomes(
        replicates=summary.replicates,
        policies={name: of_policy(name) for name in inputs.policies},
        difference=outcome(difference) if len(inputs.policies) == 2 else None,
    )
    return judged(outcomes, inputs.precision)


def _input_warnings(inputs: DelayedActionInputs) -> list[Notice]:
    warnings = growth_warnings(inputs.line().growth, "/growth")
    warnings += formation_warnings(inputs.formation, inputs.rail_age_mgt + inputs.years * inputs.annual_mgt)
    if inputs.replicates < _FEW_REPLICATES:
        message = f"With fewer than {_FEW_REPLICATES} replicates the intervals are rough."
        warnings.append(Notice(code="few_replicates", message=message, pointer="/replicates"))
    if len(inputs.policies) == 1:
        message = 'There is no "difference", because only one policy was run.'
        warnings.append(Notice(code="one_policy", message=message, pointer="/policies"))
    return warnings


def _outcome_warnings(inputs: DelayedActionInputs, outcomes: Outcomes, summary: Moments) -> list[Notice]:
    def years_where(test: Callable[[int, YearFigures], bool]) -> str:
        each = enumerate(outcomes.policies.values())
        years = sorted({year.year for column, outcome in each for year in outcome.by_year if test(column, year)})
        return f"year{'s' * (len(years) > 1)} {', '.join(map(str, years))}" if years else ""

    warnings = []
    if years := years_where(lambda _, year: year.service_pct is None):
        message = f"No defect was detected in {years}, so the percentages of detected defects there are null."
        warnings.append(Notice(code="nothing_detected", message=message, pointer=""))
    if expected_defects(inputs.line()) > 0 and (
        years := years_where(
            lambda column, year: figures.service_defects_seen(summary, year.year, column) < _FEW_SERVICE_DEFECTS
        )
    ):
        message = (
            f"All the replicates together had under {_FEW_SERVICE_DEFECTS} service defects in {years}, so the "
            "intervals of the service figures there are rough. More replicates will tighten them."
        )
        warnings.append(Notice(code="few_service_defects", message=message, pointer="/replicates"))
    if years := years_where(lambda _, year: year.late_passes.mean >= 0.5):
        message = f"The car cannot keep to its schedule in {years}: passes start late, so fewer are made."
        pointer = "/tests_per_year" if inputs.tests_per_year else "/test_start_days"
        warnings.append(Notice(code="passes_run_late", message=message, pointer=pointer))
    return warnings


def work(inputs: DelayedActionInputs) -> Work:
    return Work(
        seconds=inputs.replicates * inputs.replicate_seconds(),
        memory_bytes=10e6 + replicate_bytes(inputs.line()),
        pointer="/replicates",
        advice='Lower "replicates", "track_miles" or "years".',
    )


_LABELS = {
    "detected_per_mile_year": ("Detected a mile a year", 4),
    "service_per_mile_year": ("Service a mile a year", 4),
    "service_pct": ("Service, % of detected", 2),
    "car_miles_per_day": ("Car miles a day", 2),
    "car_days": ("Car days", 1),
    "over_15_pct": ("Over 15 %HA, %", 2),
    "over_25_pct": ("Over 25 %HA, %", 2),
    "mean_backlog_defects": ("Mean backlog", 2),
    "peak_backlog_defects": ("Peak backlog", 1),
    "late_passes": ("Late passes", 2),
}


def present(result: DelayedActionResult) -> Presentation:
    def shown(period: PeriodFigures, figure: str, *, margin: bool = False) -> str:
        estimate, digits = getattr(period, figure), _LABELS[figure][1]
        if estimate is None:
            return "none"
        widest = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
        return f"{estimate.mean:.{digits}f}" + f" ±{widest:.{digits}f}" * margin

    outcomes = {name.capitalize(): outcome for name, outcome in result.policies.items()}
    headline = " ".join(
        f"{name} repair: {shown(outcome.total, 'service_per_mile_year')} service defects a mile a year, "
        f"{shown(outcome.total, 'car_miles_per_day')} car miles a day."
        for name, outcome in outcomes.items()
    )
    yearly = ("detected_per_mile_year", "service_pct", "car_miles_per_day")
    years = [
        (f"{name} {year.year}", *(shown(year, figure, margin=True) for figure in yearly))
        for name, outcome in outcomes.items()
        for year in outcome.by_year
    ]
    if result.difference:
        outcomes["Difference"] = result.difference
    totals = [
        (label, *(shown(outcome.total, figure, margin=True) for outcome in outcomes.values()))
        for figure, (label, _) in _LABELS.items()
    ]
    title = f"All years, with {LEVEL:.0%} intervals ({result.replicates:,} replicates, seed {result.inputs.seed})"
    return Presentation(
        headline,
        [
            Table(title, ("Figure", *outcomes), totals),
            Table("By year", ("Year", *(_LABELS[figure][0] for figure in yearly)), years),
        ],
    )


SCENARIO = Simulation(
    name="delayed-action",
    summary="Broken rails and the detector car's progress when small defects may wait for a second repair gang",
    source="Orringer, Tang, Jeong and Perlman 1999, DOT/FRA/ORD-99/03, sections 2 to 4",
    model_version=MODEL_VERSION,
    inputs=DelayedActionInputs,
    result=DelayedActionResult,
    example={"track_miles": 1000, "years": 5, "annual_mgt": 60, "tests_per_year": 2, "replicates": 1000, "seed": 1999},
    work=work,
    next_round=next_round,
    run_block=run_block,
    fold=summaries.fold_moments,
    estimates=estimates,
    present=present,
)
