"""`policy-search`: the testing and repair policies with the best trade-off between cost and broken rails."""

from models.inspection.delayed.work import replicate_bytes
from scenarios.core.declarations import Block, Checkpoint, Json, Simulation
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.precision import judged, precision_warnings
from scenarios.policy_search import confirming, racing
from scenarios.policy_search.presentation import present
from scenarios.policy_search.running import groups_of
from scenarios.policy_search.schema import Effort, Findings, PolicySearchInputs, PolicySearchResult
from scenarios.policy_search.warnings import search_warnings

MODEL_VERSION = "1"

_STAGES = {racing.STAGE: racing, confirming.STAGE: confirming}
_CANDIDATE_BYTES = 20e3  # the memory for one candidate's sums, as JSON and as Python lists


def next_round(inputs: PolicySearchInputs, state: Json) -> list[Block] | PolicySearchResult:
    race, fresh = _stages(state)
    if not fresh and (blocks := racing.next_blocks(inputs, race)):
        return _with_seconds(blocks, _most_fresh_seconds(inputs))
    picks = racing.picks(inputs, race)
    findings = estimates(inputs, state)
    if blocks := confirming.next_blocks(inputs, picks.finalists(), findings if fresh else None):
        return _with_seconds(blocks, racing.seconds_spent(race))
    return PolicySearchResult(
        **dict(findings),
        candidates=racing.candidates(inputs, race),
        inputs=inputs,
        warnings=search_warnings(inputs, findings, picks) + precision_warnings(findings),
        model_version=MODEL_VERSION,
    )


def run_block(inputs: PolicySearchInputs, task: Json, checkpoint: Checkpoint) -> Json:
    return {task["stage"]: _STAGES[task["stage"]].run_block(inputs, task, checkpoint)}


def fold(inputs: PolicySearchInputs, state: Json, summary: Json) -> Json:
    ((stage, more),) = summary.items()
    entries, folded = (state or {}).get(stage, {}), _STAGES[stage].folded
    more = {key: folded(entries[key], entry) if key in entries else entry for key, entry in more.items()}
    return (state or {}) | {stage: entries | more}


def estimates(inputs: PolicySearchInputs, state: Json) -> Findings:
    race, fresh = _stages(state)
    contenders, each = racing.latest_round(race)
    effort = Effort(
        candidates=len(inputs.candidates),
        contenders=len(contenders),
        contender_replicates=each,
        search_replicates=sum(entry["replicates"] for entry in race.values()),
        equal_effort_replicates=len(inputs.candidates) * each,
        fresh_replicates=sum(entry["replicates"] for entry in fresh.values()),
    )
    picks = racing.picks(inputs, race) if fresh else None
    if picks is None or len(fresh) <= len(picks.finalists()):
        return Findings(replicates=0, best=None, best_within_rules=None, present=None, front=[], effort=effort)
    outcomes = {n: confirming.outcome(inputs, inputs.candidates[n], fresh[str(n)]) for n in picks.finalists()}
    findings = Findings(
        replicates=min(entry["replicates"] for entry in fresh.values()),
        best=None if picks.best is None else outcomes[picks.best],
        best_within_rules=None if picks.best_within_rules is None else outcomes[picks.best_within_rules],
        present=confirming.outcome(inputs, inputs.present(), fresh[confirming.PRESENT]),
        front=sorted((outcomes[number] for number in picks.front), key=lambda outcome: outcome.total_usd.mean),
        effort=effort,
    )
    return judged(findings, inputs.precision)


def _stages(state: Json) -> tuple[Json, Json]:
    return (state or {}).get(racing.STAGE, {}), (state or {}).get(confirming.STAGE, {})


def _with_seconds(blocks: list[Block], other_stage: float) -> list[Block]:
    return [block._replace(job_seconds=block.job_seconds + other_stage) for block in blocks]


def _most_fresh_seconds(inputs: PolicySearchInputs) -> float:
    slowest = sorted(range(len(inputs.candidates)), key=inputs.candidate_seconds.__getitem__, reverse=True)
    return inputs.replicates * confirming.seconds_each(inputs, slowest[: racing.MOST_ON_FRONT + 1])


def work(inputs: PolicySearchInputs) -> Work:
    """The work in the worst case, in which no candidate can be dropped."""
    count = len(inputs.candidates)
    race = racing.most_replicates(inputs) * sum(seconds for _, seconds in groups_of(inputs, range(count)))
    fresh = _most_fresh_seconds(inputs)
    return Work(
        seconds=race + fresh,
        memory_bytes=20e6 + replicate_bytes(inputs.line()) + count * _CANDIDATE_BYTES,
        result_bytes=100e3 + 300 * count,
        pointer="/ranges" if race > fresh else "/replicates",
        advice=Message("Narrow the {field:ranges}, or lower {field:search_replicates} or {field:replicates}."),
    )


_EXAMPLE = {
    "ranges": {"tests_per_year": [2, 3, 4], "chase_repairs_per_day": [6, 12], "followup_repairs_per_day": [0, 3, 6]},
    "max_service_per_mile_year": 0.01,
    "sizing_error": {},
    "search_replicates": 200,
    "replicates": 200,
    "seed": 1999,
}
_RISKS = {"sizing_error": {}, "seed": 1999}

SCENARIO = Simulation(
    name="policy-search",
    summary="The cheapest tests, gangs and grace period that meet a target for broken rails, and the best alternatives",
    source="The model of Orringer et al. 1999, DOT/FRA/ORD-99/03, with the prices of Liu et al. 2014",
    model_version=MODEL_VERSION,
    inputs=PolicySearchInputs,
    result=PolicySearchResult,
    example=_EXAMPLE,
    presets={
        "Tests and gangs for the report's line": _EXAMPLE,
        "When to test: three passes, moved through the seasons": _RISKS
        | {
            "tests_per_year": 3,
            "ranges": {"first_test_fraction": {"min": 0, "max": 0.9, "step": 0.1}, "spacing": ["even", "by-growth"]},
        },
        "How large a defect may wait, and for how long": _RISKS
        | {
            "present_policy": "delayed",
            "ranges": {"size_limit_pct": [15, 20, 25, 40, 60], "grace_days": [1, 3, 5, 7, 14]},
        },
        "A heavy line of long-lived rail: 160 MGT": _RISKS
        | {
            "annual_mgt": 160,
            "tests_per_year": 4,
            "formation": {"scale_mgt": 5000},
            "defect_delay_usd": 10_000,
            "break_delay_usd": 25_000,
            "ranges": {"tests_per_year": {"min": 4, "max": 8}, "followup_repairs_per_day": [0, 3, 6]},
            "max_service_per_mile_year": 0.01,
        },
    },
    work=work,
    next_round=next_round,
    run_block=run_block,
    fold=fold,
    estimates=estimates,
    present=present,
)
