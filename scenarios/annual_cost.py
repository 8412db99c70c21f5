"""`annual-cost`: the cost of a year at each number of tests, and which number is cheapest."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection import cost
from models.inspection.misses import LinearMisses
from models.inspection.schedule import MileOfTrack, Schedule, constant_schedule
from models.numerics import TOLERANCE
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.prices import PriceInputs
from scenarios.inputs.quantities import TestsPerYear, TrackMiles
from scenarios.inputs.track_year import SOURCE, TrackYear

MODEL_VERSION = "1"

_NEARLY_AS_CHEAP = 1.01
_PARTS = {
    "inspection_usd": "Testing",
    "defect_repair_usd": "Defects",
    "break_repair_usd": "Breaks",
    "derailment_usd": "Derailments",
}


class _Route(Inputs):
    track_miles: TrackMiles
    max_tests_per_year: TestsPerYear = Field(24, description="Every number of tests up to this one is priced")
    max_breaks_per_mile: Annotated[float, Field(ge=0, le=1000)] | None = optional(
        "A number of tests that gives more breaks per mile per year than this is infeasible. The federal targets for "
        "service failures are 0.1, 0.09 and 0.08"
    )


class AnnualCostInputs(PriceInputs, TrackYear, _Route):  # pydantic lists the last base's fields first
    @model_validator(mode="after")
    def _delays_can_be_priced(self) -> Self:
        self.prices(self.annual_mgt)
        return self


class CostOption(Outputs):
    tests_per_year: int
    feasible: bool = Field(
        description=(
            "Whether it meets the bounds on intervals and `max_breaks_per_mile`. If not, its tests are spaced evenly"
        )
    )
    intervals_mgt: list[float] = Field(description="Tonnage after each test")
    breaks_per_mile: float = Field(description="Expected broken rails per mile in the year")
    detected_per_mile: float = Field(description="Expected defects per mile that the tests find")
    inspection_usd: float = Field(description="Cost of running the test car")
    defect_repair_usd: float = Field(description="Cost of repairing detected defects, including the delay to trains")
    break_repair_usd: float = Field(description="Cost of repairing broken rails, including the delay to trains")
    derailment_usd: float = Field(description="Expected cost of derailments, including the delay to trains")
    total_usd: float = Field(description="The sum of the four costs")


class AnnualCostResult(Result):
    optimal_tests_per_year: int | None = Field(
        description="The cheapest feasible number of tests; null if none is feasible"
    )
    near_optimal_tests_per_year: int | None = Field(
        description="The fewest feasible tests that cost within 1% of the cheapest"
    )
    options: list[CostOption] = Field(description="One for each number of tests, from 1 up")
    unit_costs: cost.UnitCosts = Field(description="The cost of each test, repair and derailment at this traffic")
    inputs: AnnualCostInputs


def calculate(inputs: AnnualCostInputs) -> AnnualCostResult:
    track, unit = inputs.track(), cost.unit_costs(inputs.annual_mgt, inputs.prices(inputs.annual_mgt))
    years = {tests: _year(inputs, track, tests) for tests in range(1, inputs.max_tests_per_year + 1)}
    options = [_priced(inputs.track_miles, unit, year, feasible) for year, feasible in years.values()]
    feasible = [option for option in options if option.feasible]
    warnings = inputs.price_warnings(inputs.annual_mgt)
    optimal = near_optimal = None
    if feasible:
        best = min(feasible, key=lambda option: option.total_usd)
        optimal = best.tests_per_year
        near_optimal = next(o.tests_per_year for o in feasible if o.total_usd <= _NEARLY_AS_CHEAP * best.total_usd)
        warnings += _limit_warnings(inputs, track, optimal) + inputs.warnings(track, years[optimal][0])
    else:
        warnings.append(_why_none_is_feasible(inputs))
    return AnnualCostResult(
        optimal_tests_per_year=optimal,
        near_optimal_tests_per_year=near_optimal,
        options=options,
        unit_costs=unit,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def _year(inputs: AnnualCostInputs, track: MileOfTrack, tests: int) -> tuple[Schedule, bool]:
    """The schedule to price, and whether it is feasible."""
    if inputs.allows(tests):
        year = inputs.spaced(track, tests)
        if inputs.max_breaks_per_mile is None or year.breaks_per_mile <= inputs.max_breaks_per_mile + TOLERANCE:
            return year, True
    return constant_schedule(track, tests), False


def _priced(track_miles: float, unit: cost.UnitCosts, year: Schedule, feasible: bool) -> CostOption:
    tests = len(year.intervals_mgt)
    rates = {"detected_per_mile": year.detected_per_mile, "breaks_per_mile": year.breaks_per_mile}
    bill = cost.annual_cost(unit, track_miles=track_miles, tests=tests, **rates)
    return CostOption(
        tests_per_year=tests,
        feasible=feasible,
        intervals_mgt=year.intervals_mgt.tolist(),
        **rates,
        **vars(bill),
        total_usd=bill.total_usd,
    )


def _limit_warnings(inputs: AnnualCostInputs, track: MileOfTrack, best: int) -> list[Notice]:
    linear = track.misses if isinstance(track.misses, LinearMisses) else None
    if linear and inputs.annual_mgt / best <= linear.offset_mgt + TOLERANCE:
        pointer = "/miss_model"
        reason = f"it is where the linear model stops giving breaks, at {linear.offset_mgt:g} MGT or less"
    elif not inputs.allows(best + 1):
        pointer, reason = "/min_interval_mgt", Message("it is the most that {field:min_interval_mgt} allows")
    elif best == inputs.max_tests_per_year:
        pointer, reason = "/max_tests_per_year", Message("it is the most that {field:max_tests_per_year} allows")
    else:
        return []
    remedy = (
        Message("use the {choice:physical} kind of {field:miss_model}, with {field:min_interval_mgt} at 0")
        if linear
        else "relax that limit"
    )
    message = Message("{} a year may not be a true minimum of cost: {}. To find one, {}.", _tests(best), reason, remedy)
    return [Notice(code="optimum_at_model_limit", message=message, pointer=pointer)]


def _why_none_is_feasible(inputs: AnnualCostInputs) -> Notice:
    if any(inputs.allows(tests) for tests in range(1, inputs.max_tests_per_year + 1)):
        pointer = "/max_breaks_per_mile"
        reason = f"Every number that the bounds allow gives over {inputs.max_breaks_per_mile:g} breaks per mile."
    else:
        pointer, reason = "/max_tests_per_year", inputs.what_bounds_allow()
    message = f"No number of tests up to {inputs.max_tests_per_year} is feasible, so none is optimal. {reason}"
    return Notice(code="no_feasible_option", message=message, pointer=pointer)


def _tests(count: int) -> str:
    return f"{count} test{'s' * (count != 1)}"


def work(inputs: AnnualCostInputs) -> Work:
    most = inputs.max_tests_per_year
    return Work(
        seconds=inputs.schedule_seconds(range(1, most + 1)),
        result_bytes=2000 + 320 * most + 10 * most**2,
        pointer="/max_tests_per_year",
        advice=Message("Lower {field:max_tests_per_year}, or set {field:spacing} to {choice:constant}."),
    )


def present(result: AnnualCostResult) -> Presentation:
    best, near = result.optimal_tests_per_year, result.near_optimal_tests_per_year
    headline = "No number of tests is feasible."
    if best and near:
        headline = f"Cheapest: {_tests(best)} a year, at ${result.options[best - 1].total_usd:,.0f}."
        if near < best:
            headline += f" Within 1% of that: {_tests(near)}."
    rows = [
        (
            f"{option.tests_per_year}{' best' if option.tests_per_year == best else '' if option.feasible else ' *'}",
            f"{option.breaks_per_mile:.4f}",
            *(f"{usd:,.0f}" for name, usd in option if name.endswith("_usd")),
        )
        for option in result.options
    ]
    columns = ("Tests", "Breaks a mile", *_PARTS.values(), "Total")
    tables = [Table("Dollars a year (* not feasible)", columns, rows)]
    return Presentation(headline, tables, _plots(result), _key_figures(result.options[best - 1]) if best else ())


def _key_figures(cheapest: CostOption) -> list[tuple[str, float]]:
    costs = [(f"{name} ($)", getattr(cheapest, part)) for part, name in ({"total_usd": "Total cost"} | _PARTS).items()]
    figures = [*costs, ("Breaks a mile", cheapest.breaks_per_mile)]
    return [(f"{name}, at the cheapest", value) for name, value in figures]


def _plots(result: AnnualCostResult) -> list[Plot]:
    options, best, target = result.options, result.optimal_tests_per_year, result.inputs.max_breaks_per_mile
    tests = [option.tests_per_year for option in options]
    costs = [Series(name, tests, [getattr(each, part) for each in options], "stacked") for part, name in _PARTS.items()]
    if ruled_out := {option.tests_per_year: option.total_usd for option in options if not option.feasible}:
        costs.append(Series("Not feasible", list(ruled_out), list(ruled_out.values()), "points"))
    cheapest = [Mark("Cheapest", best, options[best - 1].total_usd)] if best else []
    breaks = [Series("Broken rails", tests, [option.breaks_per_mile for option in options])]
    most = [] if target is None else [Mark("Most allowed", y=target)]
    return [
        Plot("Cost of a year", "Tests a year", "Dollars", costs, cheapest),
        Plot("Broken rails in a year", "Tests a year", "Breaks a mile", breaks, most),
    ]


_ROUTE = {"track_miles": 200, "annual_mgt": 80, "rail_age_mgt": 300}
_UNBOUNDED = {"miss_model": {"kind": "physical"}, "min_interval_mgt": 0, "spacing": "constant"}


SCENARIO = Calculation(
    name="annual-cost",
    summary="Yearly cost of testing, repairs and derailments at each number of tests, and the cheapest number",
    source=f"{SOURCE}, eqs. 6 to 13",
    model_version=MODEL_VERSION,
    inputs=AnnualCostInputs,
    result=AnnualCostResult,
    example=_ROUTE,
    presets={
        "The paper's 200-mile route": _ROUTE,
        "Physical miss model, with a true minimum": _ROUTE | _UNBOUNDED,
        "A hazardous-materials route": _ROUTE | _UNBOUNDED | {"max_breaks_per_mile": 0.09, "extra_derailment_usd": 5e6},
    },
    work=work,
    calculate=calculate,
    present=present,
)
