"""`delayed-action`: what changes when small defects may wait a few days for a second repair gang."""

from collections.abc import Callable

from models.inspection.benefit import break_even_rate
from models.inspection.delayed import figures
from models.inspection.delayed.work import expected_defects, replicate_bytes
from models.sampling.moments import Moments
from scenarios.core import summaries
from scenarios.core.declarations import Block, Checkpoint, Json, Simulation
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.precision import blocks_to_run, judged, precision_warnings
from scenarios.core.schemas import Notice
from scenarios.delayed_action.balance import Benefit, year_balance
from scenarios.delayed_action.presentation import present
from scenarios.delayed_action.schema import (
    DelayedActionInputs,
    DelayedActionResult,
    DelayedOutcomes,
    RepairPolicyOutcome,
    RepairPolicyYear,
)
from scenarios.inputs.detector_line import PolicyName

MODEL_VERSION = "1"

_FEW_SERVICE_DEFECTS = 30


def next_round(inputs: DelayedActionInputs, state: Json) -> list[Block] | DelayedActionResult:
    outcomes = None if state is None else estimates(inputs, state)
    blocks = blocks_to_run(inputs, outcomes, inputs.replicate_seconds())
    if blocks or outcomes is None:
        return blocks
    warnings = _input_warnings(inputs) + _outcome_warnings(inputs, outcomes, summaries.from_json(state))
    warnings += precision_warnings(outcomes)
    return DelayedActionResult(**dict(outcomes), inputs=inputs, warnings=warnings, model_version=MODEL_VERSION)


def run_block(inputs: DelayedActionInputs, task: Json, checkpoint: Checkpoint) -> Json:
    # Imported here because it loads Numba, which calculations do not need.
    from models.inspection.delayed.simulate import simulate

    steps = simulate(inputs.line(), inputs.each_policy(), seed=inputs.drawn_seed(), replicates=range(*task))
    return summaries.merged_steps(steps, checkpoint)


def estimates(inputs: DelayedActionInputs, state: Json) -> DelayedOutcomes:
    summary, column = summaries.from_json(state), inputs.policies.index

    def outcome(figures_in: Callable[[int], figures.Figures]) -> RepairPolicyOutcome:
        total, *years = (
            {name: summaries.estimate_of(found) for name, found in figures_in(period).items()}
            for period in range(inputs.years + 1)
        )
        by_year = [{**year, "year": number} for number, year in enumerate(years, start=1)]
        return RepairPolicyOutcome.model_validate({"total": total, "by_year": by_year})

    def of_policy(name: PolicyName) -> RepairPolicyOutcome:
        possible = figures.possible_breaks(inputs.line(), inputs.policy(name))
        return outcome(lambda period: figures.policy_figures(summary, period, column(name), possible))

    def difference(period: int) -> figures.Figures:
        return figures.difference_figures(summary, period, column("delayed"), less=column("immediate"))

    policies, both = {name: of_policy(name) for name in inputs.policies}, len(inputs.policies) == 2
    outcomes = DelayedOutcomes(
        replicates=summary.replicates,
        policies=policies,
        difference=outcome(difference) if both else None,
        benefit=_benefit(inputs, summary, policies) if both else None,
    )
    return judged(outcomes, inputs.precision)


def _benefit(inputs: DelayedActionInputs, summary: Moments, policies: dict[PolicyName, RepairPolicyOutcome]) -> Benefit:
    column, years, speeds = inputs.policies.index, [], []
    fractions = inputs.model_dump(include={"misclassified_fraction", "near_failure_fraction"})
    for year, delayed in zip(policies["immediate"].by_year, policies["delayed"].by_year, strict=True):
        ratio = figures.car_miles_ratio(summary, year.year, column("delayed"), over=column("immediate"))
        years.append(year_balance(year.year, year.detected_per_mile_year, summaries.estimate_of(ratio), **fractions))
        if (slower := year.car_miles_per_day) and (faster := delayed.car_miles_per_day):
            speeds.append((year.detected_per_mile_year.mean, slower.mean, faster.mean))
    return Benefit(by_year=years, break_even_detected_per_mile_year=break_even_rate(speeds, **fractions))


def _input_warnings(inputs: DelayedActionInputs) -> list[Notice]:
    warnings = inputs.input_warnings(inputs.replicates)
    if len(inputs.policies) == 1:
        message = Message("There is no {field:difference}, because only one policy was run.")
        warnings.append(Notice(code="one_policy", message=message, pointer="/policies"))
    return warnings


def _outcome_warnings(inputs: DelayedActionInputs, outcomes: DelayedOutcomes, summary: Moments) -> list[Notice]:
    def years_where(test: Callable[[int, RepairPolicyYear], bool]) -> str:
        each = enumerate(outcomes.policies.values())
        years = sorted({year.year for column, outcome in each for year in outcome.by_year if test(column, year)})
        return f"year{'s' * (len(years) > 1)} {', '.join(map(str, years))}" if years else ""

    warnings = []
    if years := years_where(lambda _, year: year.service_pct is None):
        message = f"No defect was detected in {years}, so there are no percentages of detected defects for that time."
        warnings.append(Notice(code="nothing_detected", message=message, pointer=""))
    if expected_defects(inputs.line()) > 0 and (
        years := years_where(
            lambda column, year: figures.service_defects_seen(summary, year.year, column) < _FEW_SERVICE_DEFECTS
        )
    ):
        message = (
            f"All the replicates together had under {_FEW_SERVICE_DEFECTS} service defects in {years}, so the "
            "confidence intervals of the service figures there are rough. Run more replicates to narrow them."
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
        advice=Message("Lower {field:replicates}, {field:track_miles} or {field:years}."),
    )


_LINE = {"track_miles": 1000, "years": 5, "annual_mgt": 60, "tests_per_year": 2, "replicates": 1000, "seed": 1999}
_CLUSTERED = [{"miles": 90, "weight": 1}, {"miles": 10, "weight": 9}] * 10

SCENARIO = Simulation(
    name="delayed-action",
    summary="Broken rails and the detector car's progress when small defects may wait for a second repair gang",
    source="Orringer, Tang, Jeong and Perlman 1999, DOT/FRA/ORD-99/03, sections 2 to 4",
    model_version=MODEL_VERSION,
    inputs=DelayedActionInputs,
    result=DelayedActionResult,
    example=_LINE,
    presets={
        "The report's line: 60 MGT, 2 tests (Fig. 3)": _LINE,
        "A third test (Fig. 4)": _LINE | {"tests_per_year": 3},
        "A doubled chase gang (Fig. 5)": _LINE | {"chase_repairs_per_day": 12},
        "A doubled follow-up gang (Fig. 6)": _LINE | {"followup_repairs_per_day": 12},
        "A heavy line of long-lived rail: 160 MGT, 4 tests": _LINE
        | {"annual_mgt": 160, "tests_per_year": 4, "formation": {"scale_mgt": 5000}},
        "Sizing error, and defects that break while they wait": _LINE | {"sizing_error": {}},
        "Half of the defects in a tenth of the line": _LINE | {"stretches": _CLUSTERED},
        "Scattered growth speeds": _LINE | {"sizing_error": {}, "growth_log_sd": 0.3},
    },
    work=work,
    next_round=next_round,
    run_block=run_block,
    fold=summaries.fold_moments,
    estimates=estimates,
    present=present,
)
