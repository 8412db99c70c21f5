"""The search's second stage: run the policies that were picked, and the present policy, on fresh replicates.

These are the replicates that `delayed-action` runs with the same seed. The state maps each candidate's number to its
moments.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from models.inspection.delayed.line import Policy, Tally
from models.inspection.delayed.work import expected_defects, replicate_seconds
from models.numerics import Floats
from models.sampling.moments import Moments, merged, moments_of
from models.sampling.ratios import LEVEL, UNSEEN_EVENTS, mean_interval
from scenarios.core import summaries
from scenarios.core.declarations import Block, Checkpoint, Json
from scenarios.core.precision import Replicated, blocks_to_run
from scenarios.core.schemas import Estimate
from scenarios.policy_search.running import PolicyOutcomes, blocks_of, groups_of, runs
from scenarios.policy_search.schema import CostParts, Difference, PolicyChoices, PolicyOutcome, PolicySearchInputs

STAGE = "fresh"
PRESENT = "present"  # the present policy's key in the state


def seconds_each(inputs: PolicySearchInputs, finalists: Sequence[int]) -> float:
    return sum(seconds for _, seconds in _groups(inputs, finalists))


def next_blocks(inputs: PolicySearchInputs, finalists: Sequence[int], so_far: Replicated | None) -> list[Block]:
    """The next round's blocks, or an empty list once the run is over. Each `job_seconds` covers this stage only."""
    whole = blocks_to_run(inputs, so_far, seconds_each(inputs, finalists))
    if not whole:
        return []
    blocks = blocks_of(STAGE, _groups(inputs, finalists), range(whole[0].task[0], whole[-1].task[1]))
    # Every group runs the present policy, to compute its differences from it. Only one group reports its figures.
    return [
        Block(block.task | {PRESENT: finalists[0] in block.task["candidates"]}, block.seconds, whole[0].job_seconds)
        for block in blocks
    ]


def run_block(inputs: PolicySearchInputs, task: Json, checkpoint: Checkpoint) -> Json:
    policies = [inputs.present(), *(inputs.candidates[number] for number in task["candidates"])]
    steps = runs(inputs, policies, range(*task["replicates"]), checkpoint)
    summary = moments_of(_samples(inputs, next(steps)))
    for run in steps:
        summary = merged(summary, moments_of(_samples(inputs, run)))
    return {
        str(key): summaries.to_json(Moments(summary.replicates, means, products))
        for key, means, products in zip([PRESENT, *task["candidates"]], summary.means, summary.products, strict=True)
        if key != PRESENT or task[PRESENT]
    }


def folded(entry: Json, more: Json) -> Json:
    return summaries.fold_moments(None, entry, more)


def outcome(inputs: PolicySearchInputs, policy: Policy, entry: Json) -> PolicyOutcome:
    summary, target = summaries.from_json(entry), inputs.max_service_per_mile_year
    each = (Moments(summary.replicates, *figure) for figure in zip(summary.means, summary.products, strict=True))
    found = (Estimate(**mean_interval(figure)._asdict(), level=LEVEL) for figure in each)
    difference = Difference(total_usd=next(found), service_per_mile_year=next(found))
    never_negative = (estimate.model_copy(update={"low": max(estimate.low, 0.0)}) for estimate in found)
    total, car_days, late_passes = (next(never_negative) for _ in range(3))
    parts = CostParts(**{part: next(never_negative) for part in CostParts.model_fields})
    service, *by_year = _with_unseen_breaks(inputs, never_negative, summary.replicates)
    over_rules = inputs.grace_over_rules(policy)
    return PolicyOutcome(
        policy=PolicyChoices.of(policy),
        tests_per_year=len(policy.test_start_days),
        is_present=policy == inputs.present(),
        within_rules=not over_rules,
        grace_over_rules=over_rules,
        meets_target=None if target is None else service.mean <= target,
        total_usd=total,
        service_per_mile_year=service,
        car_days_per_year=car_days,
        late_passes_per_year=late_passes,
        cost_parts=parts,
        service_by_year=by_year,
        difference=difference,
    )


def _samples(inputs: PolicySearchInputs, run: PolicyOutcomes) -> Floats:
    """Shaped (replicate, policy, figure, 1), with the figures in the order in which `outcome` takes them."""
    a_year = run.tallies.mean(axis=2)
    figures = [
        run.total_usd - run.total_usd[:, :1],
        run.service_per_mile_year - run.service_per_mile_year[:, :1],
        run.total_usd,
        a_year[..., Tally.CAR_DAYS],
        a_year[..., Tally.LATE_PASSES],
        *(run.bills[part] for part in CostParts.model_fields),
        run.service_per_mile_year,
        *np.moveaxis(run.tallies[..., Tally.SERVICE] / inputs.track_miles, -1, 0),
    ]
    return np.stack(figures, axis=-1)[..., None]


def _with_unseen_breaks(inputs: PolicySearchInputs, rates: Iterator[Estimate], replicates: int) -> Iterator[Estimate]:
    """The rates for the whole period and then for each year, with an upper bound above zero where no break was seen.

    Seeing no break in the replicates does not show that none can happen.
    """
    can_break = expected_defects(inputs.line()) > 0
    for rate, years in zip(rates, [inputs.years] + [1] * inputs.years, strict=True):
        unseen = UNSEEN_EVENTS / (replicates * inputs.track_miles * years)
        yield rate.model_copy(update={"high": unseen}) if can_break and rate.mean == 0 else rate


def _groups(inputs: PolicySearchInputs, finalists: Sequence[int]) -> list[tuple[list[int], float]]:
    present = replicate_seconds(inputs.line(), [inputs.present()]) - inputs.shared_seconds()
    return [(numbers, seconds + present) for numbers, seconds in groups_of(inputs, finalists)]
