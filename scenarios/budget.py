"""`test-budget`: how many tests a year each segment should get, out of a network's budget of test miles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection.misses import MissModel
from models.network import budget, knapsack
from models.network.knapsack import of_tests, total_harm, with_rounding
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from scenarios.core.charts import Chart, Mark, Series
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.faults import InputError, quoted
from scenarios.core.limits import Work
from scenarios.core.schemas import Inputs, Notice, Outputs, Result
from scenarios.inputs.budget_segments import BudgetSegment
from scenarios.inputs.formation import Formation2014, FormationOr2014, formation_warnings
from scenarios.inputs.growth import GrowthTable
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model, miss_model_warnings
from scenarios.inputs.prices import Prices
from scenarios.inputs.quantities import TestsPerYear
from scenarios.inputs.track_year import SOURCE

MODEL_VERSION = "1"

_MOST_ROWS_SHOWN = 50


class _Network(Inputs):
    segments: list[BudgetSegment] = Field(min_length=1, max_length=50_000, description="The network's track")
    budget_test_miles: float = Field(ge=0, le=1e10, description="Miles that the test cars can cover in a year")
    objective: Literal["breaks", "cost"] = Field(
        "breaks", description="What to make least: expected `breaks`, weighted by consequence, or the year's `cost`"
    )
    max_tests_per_year: TestsPerYear = Field(24, description="Most tests that any segment may be given")
    formation: FormationOr2014 = Formation2014()
    miss_model: MissModelInput = LinearMissModel()


class BudgetInputs(Prices, _Network):  # pydantic lists the last base's fields first
    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        self.misses()
        self.prices(self.column("annual_mgt").max())
        fewest, names = self.fewest_tests(), set()
        for index, segment in enumerate(self.segments):
            if segment.segment_id in names:
                raise InputError(
                    f"/segments/{index}/segment_id", f"{quoted(segment.segment_id)} is given twice. Rename one."
                )
            names.add(segment.segment_id)
        if fewest.max() > self.max_tests_per_year:
            name = quoted(self.segments[fewest.argmax()].segment_id)
            raise InputError("/max_tests_per_year", f"Must be at least {fewest.max()}, the minimum of segment {name}.")
        least = float(self.column("track_miles") @ fewest)
        if least > with_rounding(self.budget_test_miles):
            # Rounded up, so that the figure shown is itself enough.
            shown = math.ceil(round(least * 1e6, 3)) / 1e6
            raise InputError(
                "/budget_test_miles",
                f"Must be at least {shown:.15g}, the test miles that the segments' minimum tests take, "
                f"not {self.budget_test_miles:.15g}.",
            )
        return self

    def column(self, field: str) -> Floats:
        """NaN where a segment leaves it out."""
        return np.array([getattr(segment, field) for segment in self.segments], dtype=float)

    def fewest_tests(self) -> Ints:
        return np.array([segment.fewest_tests() for segment in self.segments])

    def most_tests(self) -> int:
        """That any table needs, today's practice included."""
        return max(self.max_tests_per_year, *(segment.tests_per_year or 0 for segment in self.segments))

    def misses(self) -> tuple[MissModel, Floats]:
        """The model, and the length of each segment's year on the model's clock."""
        model = miss_model(self.miss_model, annual_mgt=DAYS_PER_YEAR)
        growth = getattr(self.miss_model, "growth", None)
        if isinstance(growth, GrowthTable) and growth.days and growth.life_mgt is None:
            # Growth by the day ignores traffic, so one model at 1 MGT a day serves every segment.
            return model, np.full(len(self.segments), float(DAYS_PER_YEAR))
        return model, self.column("annual_mgt")


class SegmentTests(Outputs):
    segment_id: str
    tests_per_year: int
    min_tests_per_year: int = Field(description="The fewest that it may have")
    breaks: float = Field(description="Expected broken rails in the year")


class NetworkYear(Outputs):
    test_miles: float
    total_breaks: float = Field(description="Expected broken rails in the year")
    weighted_breaks: float = Field(description="The same, each times its segment's `consequence_weight`")
    total_usd: float = Field(description="Testing, repairs and derailments")


class AllocatedYear(NetworkYear):
    allocation: list[SegmentTests] = Field(description="In the order of `segments`")


class EqualYear(NetworkYear):
    tests_per_year: float = Field(description="For all, or a segment's minimum; 3.25 is 4 in one year out of four")


class BudgetResult(AllocatedYear, Result):
    optimality_gap: float = Field(
        description="Proven most that any allocation could take off the objective, as a share"
    )
    equal_frequency: EqualYear = Field(description="The same test miles, spread evenly")
    today: AllocatedYear | None = Field(description="Today's practice; null unless every segment gives its tests")
    curve: list[NetworkYear] = Field(description="The best at other budgets, from the minimum up to twice this one")
    inputs: BudgetInputs


@dataclass(frozen=True)
class _Tables:
    """By segment and number of tests."""

    segments: Sequence[BudgetSegment]
    track_miles: Floats
    fewest_tests: Ints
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

    def allocation(self, tests: Ints) -> list[SegmentTests]:
        columns = (tests.tolist(), self.fewest_tests.tolist(), of_tests(self.breaks, tests).tolist())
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

    given = inputs.column("tests_per_year")
    today = None if np.isnan(given).any() else given.astype(np.int64)
    # Within the gap today's practice can still be the better, and then it should not be changed.
    affordable = today is not None and today.max() <= most and miles @ today <= with_rounding(inputs.budget_test_miles)
    if today is not None and affordable and total_harm(harm, today) < total_harm(harm, tests):
        tests = today

    gap = knapsack.gap(total_harm(harm, tests), least_possible)
    equal = budget.equal_frequency(miles, fewest, most, float(miles @ tests))
    fewer, more = tables.totals(equal.fewer), tables.totals(equal.more)
    curve = budget.best_by_budget(hull, miles, 2 * inputs.budget_test_miles)
    return BudgetResult(
        **tables.totals(tests),
        allocation=tables.allocation(tests),
        optimality_gap=gap,
        equal_frequency=EqualYear(
            tests_per_year=equal.tests_per_year,
            **{name: (1 - equal.share) * fewer[name] + equal.share * more[name] for name in fewer},
        ),
        today=None if today is None else AllocatedYear(**tables.totals(today), allocation=tables.allocation(today)),
        curve=[NetworkYear(**tables.totals(point)) for point in curve],
        inputs=inputs,
        warnings=_model_warnings(inputs, tests) + _limit_warnings(inputs, tests, fewest, gap),
        model_version=MODEL_VERSION,
    )


def _tables(inputs: BudgetInputs) -> _Tables:
    miles, mgt, weight = (inputs.column(field) for field in ("track_miles", "annual_mgt", "consequence_weight"))
    ages, most = inputs.column("rail_age_mgt"), inputs.most_tests()
    aged = ~np.isnan(ages)
    formed = np.repeat(inputs.column("defects_per_mile_year")[:, None], most, axis=1)
    formed[aged] = budget.formed_per_mile(inputs.formation.as_model(), ages[aged], mgt[aged], most)
    formed *= miles[:, None]
    breaks = formed * budget.missed_share(*inputs.misses(), most)
    usd = budget.cost_usd(budget.price_of_one(mgt, inputs.prices(mgt.max())), miles, formed, breaks, weight)
    return _Tables(inputs.segments, miles, inputs.fewest_tests(), breaks, breaks * weight[:, None], usd)


def _model_warnings(inputs: BudgetInputs, tests: Ints) -> list[Notice]:
    """Those that one route would get, for the segment that strays furthest."""
    mgt = inputs.column("annual_mgt")
    final_ages = np.nan_to_num(inputs.column("rail_age_mgt") + mgt)
    warnings = miss_model_warnings(inputs.misses()[0], (mgt / tests).tolist())
    for index, notices in (
        (final_ages.argmax(), formation_warnings(inputs.formation, final_ages.max())),
        (mgt.argmax(), inputs.price_warnings(mgt.max())),
    ):
        warnings += [each.model_copy(update={"pointer": f"/segments/{index}{each.pointer}"}) for each in notices]
    return warnings


def _limit_warnings(inputs: BudgetInputs, tests: Ints, fewest: Ints, gap: float) -> list[Notice]:
    today, by_rule = inputs.column("tests_per_year"), np.array([segment.rule_tests() for segment in inputs.segments])
    at_most = (tests == inputs.max_tests_per_year) & (tests > fewest)
    warnings = []
    for code, concerned, field, fault in (
        ("minimum_below_rule", fewest < by_rule, "/min_tests_per_year", "the minimum is below the federal rule's"),
        ("tests_at_maximum", at_most, "", 'the tests reach "max_tests_per_year", and more might be better'),
        ("today_below_minimum", today < fewest, "/tests_per_year", "today's tests are below the minimum"),
        ("today_unknown", np.isnan(today), "/tests_per_year", '"tests_per_year" is not given, so "today" is null'),
    ):
        if count := np.count_nonzero(concerned):
            first = int(concerned.argmax())
            where = f"segment {quoted(inputs.segments[first].segment_id)}" + f" and {count - 1:,} more" * int(count > 1)
            warnings.append(Notice(code=code, message=f"On {where}, {fault}.", pointer=f"/segments/{first}{field}"))
    if gap > knapsack.PROMISED_GAP:
        message = f"The search reached its limit of effort. A better allocation may exist, by up to {gap:.2%}."
        warnings.append(Notice(code="gap_not_closed", message=message, pointer="/segments"))
    return warnings


def work(inputs: BudgetInputs) -> Work:
    segments, most = len(inputs.segments), inputs.most_tests()
    seconds = 3e-3 + 60e-6 * segments + budget.tables_seconds(*inputs.misses(), most)
    return Work(
        seconds=seconds + knapsack.most_seconds(segments, inputs.max_tests_per_year),
        memory_bytes=segments * (2000 + 110 * most) + knapsack.most_search_bytes(segments, inputs.max_tests_per_year),
        result_bytes=6000 + sum(400 + 3 * len(segment.segment_id) for segment in inputs.segments),
        pointer="/segments",
        advice='Give fewer segments, or lower "max_tests_per_year".',
    )


def present(result: BudgetResult) -> Presentation:
    headline = (
        f"{result.test_miles:,.0f} test miles give {result.total_breaks:,.2f} expected breaks a year, "
        f"against {result.equal_frequency.total_breaks:,.2f} at equal frequency"
        + (f" and {result.today.total_breaks:,.2f} today." if result.today else ".")
    )
    rivals = {"This allocation": result, "Equal frequency": result.equal_frequency, "Today": result.today}
    segments = [
        (
            row.segment_id if row.segment_id.isprintable() else quoted(row.segment_id),
            f"{row.min_tests_per_year}",
            f"{given.tests_per_year or ''}",
            f"{row.tests_per_year}",
            f"{row.breaks:.3f}",
        )
        for row, given in zip(result.allocation[:_MOST_ROWS_SHOWN], result.inputs.segments, strict=False)
    ]
    shown = f", the first {len(segments)} of {len(result.allocation):,}" * (len(result.allocation) > len(segments))
    figures = ("Test miles", "Breaks", "Weighted", "Dollars")
    return Presentation(
        headline,
        [
            Table(f"Tests a year{shown}", ("Segment", "Minimum", "Today", "Best", "Breaks"), segments),
            Table(
                f"The year (proven within {result.optimality_gap:.3%} of the best)",
                ("", *figures),
                [(name, *_figures(year)) for name, year in rivals.items() if year],
            ),
            Table("Other budgets", figures, [_figures(year) for year in result.curve]),
        ],
        [
            _by_budget(result, {name: year for name, year in rivals.items() if year}),
            _by_segment(result, [row[0] for row in segments], f"Tests a year{shown}"),
        ],
    )


def _by_budget(result: BudgetResult, rivals: dict[str, NetworkYear]) -> Chart:
    by_cost = result.inputs.objective == "cost"
    figure, unit = ("total_usd", "Dollars a year") if by_cost else ("weighted_breaks", "Weighted breaks a year")
    miles, harm = [year.test_miles for year in result.curve], [getattr(year, figure) for year in result.curve]
    series = [Series(name, [year.test_miles], [getattr(year, figure)], "points") for name, year in rivals.items()]
    budget_line = Mark("Budget", x=result.inputs.budget_test_miles)
    return Chart("What a budget buys", "Test miles a year", unit, [Series("Best", miles, harm), *series], [budget_line])


def _by_segment(result: BudgetResult, names: list[str], title: str) -> Chart:
    years = {"Today": result.today, "Best": result}
    series = [
        Series(name, names, [row.tests_per_year for row in year.allocation[: len(names)]], "bars")
        for name, year in years.items()
        if year
    ]
    return Chart(title, "Segment", "Tests a year", series)


def _figures(year: NetworkYear) -> tuple[str, ...]:
    return (
        f"{year.test_miles:,.0f}",
        f"{year.total_breaks:,.2f}",
        f"{year.weighted_breaks:,.2f}",
        f"{year.total_usd:,.0f}",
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
        "Half as many miles again (synthetic)": _EXAMPLE | {"budget_test_miles": 702},
    },
    work=work,
    calculate=calculate,
    present=present,
)
