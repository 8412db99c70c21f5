"""Times `policy-search` on 500 candidates, and compares it with giving every candidate the same replicates."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce

from benchmarks.measuring import Measurement
from scenarios.policy_search import racing
from scenarios.policy_search.running import blocks_of, groups_of
from scenarios.policy_search.scenario import SCENARIO
from scenarios.policy_search.schema import PolicySearchInputs
from service.kernels import compile_kernels
from workers.local import run_here, warm_up

CORES, SEEDS = 2, (1, 2, 3)
REQUEST = {
    "ranges": {
        "tests_per_year": {"min": 2, "max": 6},
        "spacing": ["even", "by-growth"],
        "chase_repairs_per_day": [6, 12],
        "followup_repairs_per_day": [0, 3, 6, 12],
        "size_limit_pct": [15, 20, 25, 40],
        "grace_days": [3, 10],
    },
    "max_service_per_mile_year": 0.001,
}


def equal_effort(inputs: PolicySearchInputs, replicates: int) -> dict[str, dict]:
    """The state that the race would reach if no candidate were ever dropped."""
    blocks = blocks_of(racing.STAGE, groups_of(inputs, range(len(inputs.candidates))), range(replicates))
    with ThreadPoolExecutor(CORES) as pool:
        summaries = pool.map(lambda block: SCENARIO.run_block(inputs, block.task, lambda: None), blocks)
        return reduce(partial(SCENARIO.fold, inputs), summaries, None)[racing.STAGE]


def measure() -> Iterator[Measurement]:
    compile_kernels()
    warm_up(SCENARIO, PolicySearchInputs.model_validate(SCENARIO.example))
    times, shares = [], []
    for seed in SEEDS:
        start = time.perf_counter()
        inputs = PolicySearchInputs.model_validate(REQUEST | {"seed": seed})
        result = run_here(SCENARIO, inputs, workers=CORES)
        times.append(time.perf_counter() - start)
        effort = result.effort
        shares.append((effort.search_replicates + effort.fresh_replicates) / effort.equal_effort_replicates)
    detail = f"{len(result.front)} on the front; {effort.contenders} ran all {effort.contender_replicates:,} replicates"
    yield Measurement(f"Seconds to search {effort.candidates} candidates on {CORES} cores", times, 60, False, detail)

    start = time.perf_counter()
    race = equal_effort(inputs, effort.contender_replicates)
    taken = time.perf_counter() - start
    detail = f"including the final check; equal effort runs {effort.equal_effort_replicates:,}, in {taken:.0f} s"
    yield Measurement("The search's replicates, relative to equal effort", shares, 0.2, False, detail)

    everyone = racing.candidates(inputs, race)
    ours = next(each for each in everyone if each.policy == result.best.policy)
    theirs = everyone[racing.picks(inputs, race).best]
    detail = "both costs are from the equal-effort run, for the last seed"
    yield Measurement(
        "Cost of the search's choice, relative to that of equal effort",
        [ours.total_usd / theirs.total_usd],
        1.01,
        False,
        detail,
    )
