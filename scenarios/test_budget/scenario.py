"""`test-budget`: how many tests a year each segment should get, out of a network's budget of test miles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.numerics import Floats, Ints
from models.planning import budget, knapsack
from models.planning.knapsack import of_tests, total_harm, with_rounding
from scenarios.core.declarations import Calculation
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.inputs.budget_segments import BudgetSegment
from scenarios.inputs.track_year import SOURCE
from scenarios.test_budget.cautions import limit_warnings, model_warnings
from scenarios.test_budget.presentation import present
from scenarios.test_budget.schema import AllocatedYear, BudgetInputs, BudgetResult, EqualYear, NetworkYear, SegmentTests

MODEL_VERSION = "2"


@dataclass(frozen=True)
class _Tables:
    """Each table has a row for each segment and a column for each number of tests."""

    segments: Sequence[BudgetSegment]
    track_miles: Floats
    fewest_tests: Ints
    formed: Floats
    breaks: Floats
    weighted_breaks: Floats
    usd: Floats

    def totals(self, tests: Ints) -> dict[str, Any]:
        return {
            "test_miles": float(self.track_miles @ tests),
            "total_breaks": total_harm(self.breaks, tests),
            "weighted_breaks": total_harm(self.weighted_breaks, tests),
            "total_usd": total_harm(self.usd, tests),
        }

    def allocation(self, tests: Ints | Floats, breaks: Floats) -> list[SegmentTests]:
        columns = (tests.tolist(), self.fewest_tests.tolist(), breaks.tolist())
        return [
            SegmentTests(segment_id=segment.segment_id, tests_per_year=count, min_tests_per_year=fewest, breaks=breaks)
            for segment, count, fewest, breaks in zip(self.segments, *columns, strict=True)
        ]


def calculate(inputs: BudgetInputs) -> BudgetResult:
    tables, most = _tables(inputs), inputs.max_tests_per_year
    miles, fewest = tables.track_miles, tables.fewest_tests
    objective = tables.usd if inputs.objective == "cost" else tables.weighted_breaks
    harm = np.where(np.arange(1, most + 1) >= fewest[:, None], objective[:, :most], np.inf)
    hull = knapsack.convex_hull(harm, miles)
    tests, least_possible = knapsack.least_harm_within(harm, miles, inputs.budget_test_miles, hull)

    # The search may stop slightly short of the optimum, so keep today's practice if it is whole and better.
    today = inputs.column("tests_per_year")
    whole = np.nan_to_num(today).astype(np.int64)
    affordable = (
        (whole == today).all() and today.max() <= most and miles @ today <= with_rounding(inputs.budget_test_miles)
    )
    if affordable and total_harm(harm, whole) < total_harm(harm, tests):
        tests = whole

    gap = knapsack.gap(total_harm(harm, tests), least_possible)
    equal = budget.equal_frequency(miles, fewest, most, float(miles @ tests))
    fewer, more = tables.totals(equal.fewer), tables.totals(equal.more)
    curve = budget.best_by_budget(hull, miles, 2 * inputs.budget_test_miles)
    return BudgetResult(
        **tables.totals(tests),
        allocation=tables.allocation(tests, of_tests(tables.breaks, tests)),
        optimality_gap=gap,
        equal_frequency=EqualYear(
            tests_per_year=equal.tests_per_year,
            **{name: (1 - equal.share) * fewer[name] + equal.share * more[name] for name in fewer},
        ),
        today=None if np.isnan(today).any() else _today(inputs, tables, today),
        curve=[NetworkYear(**tables.totals(point)) for point in curve],
        inputs=inputs,
        warnings=model_warnings(inputs, tests) + limit_warnings(inputs, tests, fewest, gap),
        model_version=MODEL_VERSION,
    )


def _today(inputs: BudgetInputs, tables: _Tables, tests: Floats) -> AllocatedYear:
    """At the intervals that are really run. The defects that form hardly depend on them, so the table gives those."""
    (model, year_mgt), miles = inputs.misses(), tables.track_miles
    mgt, weight = inputs.column("annual_mgt"), inputs.column("consequence_weight")
    formed = of_tests(tables.formed, np.ceil(tests).astype(np.int64))
    breaks = formed * budget.missed_share(model, year_mgt / tests, 1)[:, 0]
    rates = budget.segment_rates(mgt, inputs.prices(mgt.max()), weight)
    return AllocatedYear(
        test_miles=float(miles @ tests),
        total_breaks=float(breaks.sum()),
        weighted_breaks=float((breaks * weight).sum()),
        total_usd=float(
            rates.cost_of(test_miles=miles * tests, detected=formed - breaks, breaks=breaks).total_usd.sum()
        ),
        allocation=tables.allocation(tests, breaks),
    )


def _tables(inputs: BudgetInputs) -> _Tables:
    miles, mgt, weight = (inputs.column(field) for field in ("track_miles", "annual_mgt", "consequence_weight"))
    ages, most = inputs.column("rail_age_mgt"), inputs.most_tests()
    aged = ~np.isnan(ages)
    formed = np.repeat(inputs.column("defects_per_mile_year")[:, None], most, axis=1)
    formed[aged] = budget.formed_per_mile(inputs.formation.as_model(), ages[aged], mgt[aged], most)
    formed *= miles[:, None]
    breaks = formed * budget.missed_share(*inputs.misses(), most)
    usd = budget.cost_usd(inputs.prices(mgt.max()), miles, mgt, weight, formed, breaks)
    return _Tables(inputs.segments, miles, inputs.fewest_tests(), formed, breaks, breaks * weight[:, None], usd)


def work(inputs: BudgetInputs) -> Work:
    segments, most = len(inputs.segments), inputs.most_tests()
    seconds = 3e-3 + 60e-6 * segments + budget.tables_seconds(*inputs.misses(), most)
    return Work(
        seconds=seconds + knapsack.most_seconds(segments, inputs.max_tests_per_year),
        memory_bytes=segments * (2000 + 110 * most) + knapsack.most_search_bytes(segments, inputs.max_tests_per_year),
        result_bytes=6000 + sum(400 + 3 * len(segment.segment_id) for segment in inputs.segments),
        pointer="/segments",
        advice=Message("Give fewer segments, or lower {field:max_tests_per_year}."),
    )


_EXAMPLE = {  # synthetic
    "segments": [
        {"segment_id": name, "track_miles": miles, "annual_mgt": mgt, "tests_per_year": 4} | more
        for name, miles, mgt, more in (
            ("coal-main", 42, 80, {"rail_age_mgt": 700, "track_class": 4}),
            ("relaid-main", 35, 60, {"rail_age_mgt": 120, "track_class": 4}),
            ("city-approach", 12, 35, {"rail_age_mgt": 550, "consequence_weight": 3}),
            ("branch", 28, 8, {"defects_per_mile_year": 0.4}),
        )
    ],
    "budget_test_miles": 468,
    "miss_model": {"kind": "physical"},
}

SCENARIO = Calculation(
    name="test-budget",
    summary="Tests a year for each segment that give the fewest breaks, or the least cost, within a budget of miles",
    source=f"{SOURCE}, eqs. 1 and 12",
    model_version=MODEL_VERSION,
    inputs=BudgetInputs,
    result=BudgetResult,
    example=_EXAMPLE,
    presets={
        "Fewest breaks for today's miles (synthetic)": _EXAMPLE,
        "Least cost for today's miles (synthetic)": _EXAMPLE | {"objective": "cost"},
        "50% more miles (synthetic)": _EXAMPLE | {"budget_test_miles": 702},
    },
    work=work,
    calculate=calculate,
    present=present,
)
