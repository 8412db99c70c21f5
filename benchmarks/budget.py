"""Times `test-budget` on 10,000 synthetic segments, and compares its broken rails with those of simpler plans."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measuring import Measurement, interleaved, ratios, seconds
from scenarios.core.limits import Limits
from scenarios.test_budget.scenario import SCENARIO
from scenarios.test_budget.schema import BudgetResult

TIMED_SEGMENTS, COMPARED_SEGMENTS = 10_000, 1000
TODAY_INTERVAL_MGT = 20  # the constant interval of Orringer 1990, Fig. 19


def synthetic_request(segments: int, seed: int, **more: Any) -> dict[str, Any]:
    """A request for segments from branch line to heavy haul, of any age, with the budget to test each every 20 MGT."""
    rng = np.random.default_rng(seed)
    miles = rng.uniform(5, 50, segments).round(2)
    mgt = np.exp(rng.uniform(np.log(2), np.log(100), segments)).round(3)
    today = np.ceil(mgt / TODAY_INTERVAL_MGT)
    columns = {
        "segment_id": np.arange(segments).astype(str),
        "track_miles": miles,
        "annual_mgt": mgt,
        "rail_age_mgt": rng.uniform(0, 1000, segments).round(),
        "track_class": np.digitize(mgt, [5, 15, 50]) + 2,
        "tests_per_year": today,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    listed = [dict(zip(columns, row, strict=True)) for row in rows]
    return {"segments": listed, "budget_test_miles": float(miles @ today), **more}


def answer(request: dict[str, Any]) -> BudgetResult:
    return SCENARIO.calculate(SCENARIO.admit(request, Limits())[0])


def measure() -> Iterator[Measurement]:
    for kind in ("linear", "physical"):
        for objective in ("breaks", "cost"):
            request = synthetic_request(TIMED_SEGMENTS, 1, miss_model={"kind": kind}, objective=objective)
            detail = f"the proven gap is {answer(request).optimality_gap:.1e}"
            (times,) = interleaved(3, partial(seconds, partial(answer, request)))
            yield Measurement(
                f"Seconds for {TIMED_SEGMENTS:,} segments, {kind} model, {objective}", times, 10, False, detail
            )
    for kind in ("linear", "physical"):
        results = [
            answer(synthetic_request(COMPARED_SEGMENTS, seed, miss_model={"kind": kind})) for seed in range(1, 6)
        ]
        breaks = [result.total_breaks for result in results]
        for name, baselines in (
            ("equal frequency", [result.equal_frequency.total_breaks for result in results]),
            ("testing by tonnage", [result.today.total_breaks for result in results if result.today]),
        ):
            detail = f"seed 1: {breaks[0]:,.0f} against {baselines[0]:,.0f}, in {results[0].test_miles:,.0f} test miles"
            yield Measurement(
                f"Broken rails, relative to {name}, {kind} model", ratios(breaks, baselines), 1, False, detail
            )
