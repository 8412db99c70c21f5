"""`inspection-schedule`: how to space a given number of tests through the year."""

from typing import Self

from pydantic import Field, model_validator

from models.inspection.schedule import Schedule, constant_schedule
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Outputs, Result
from scenarios.inputs.quantities import TestsPerYear
from scenarios.inputs.track_year import SOURCE, TrackYear

MODEL_VERSION = "1"


class InspectionScheduleInputs(TrackYear):
    tests_per_year: TestsPerYear

    @model_validator(mode="after")
    def _tests_meet_the_bounds(self) -> Self:
        if not self.allows(self.tests_per_year):
            raise InputError("/tests_per_year", f"Cannot be {self.tests_per_year}. {self.what_bounds_allow()}")
        return self


class YearOfTests(Outputs):
    intervals_mgt: list[float] = Field(description="Tonnage after each test; the year starts with a test")
    breaks_by_interval: list[float] = Field(description="Expected broken rails per mile in each interval")
    breaks_per_mile: float = Field(description="Expected broken rails per mile in the year")
    detected_per_mile: float = Field(description="Expected defects per mile that the year's tests find")


class InspectionScheduleResult(YearOfTests, Result):
    constant: YearOfTests = Field(description="The same year with the tests evenly spaced")
    inputs: InspectionScheduleInputs


def calculate(inputs: InspectionScheduleInputs) -> InspectionScheduleResult:
    track = inputs.track()
    year = inputs.spaced(track, inputs.tests_per_year)
    return InspectionScheduleResult(
        **dict(_year_of_tests(year)),
        constant=_year_of_tests(constant_schedule(track, inputs.tests_per_year)),
        inputs=inputs,
        warnings=inputs.warnings(track, year),
        model_version=MODEL_VERSION,
    )


def _year_of_tests(year: Schedule) -> YearOfTests:
    return YearOfTests(
        intervals_mgt=year.intervals_mgt.tolist(),
        breaks_by_interval=year.breaks_by_interval.tolist(),
        breaks_per_mile=year.breaks_per_mile,
        detected_per_mile=year.detected_per_mile,
    )


def work(inputs: InspectionScheduleInputs) -> Work:
    return Work(
        seconds=inputs.schedule_seconds([inputs.tests_per_year]),
        result_bytes=1000 + 80 * inputs.tests_per_year,
        pointer="/tests_per_year",
        advice=Message("Give fewer tests, or set {field:spacing} to {choice:constant}."),
    )


def present(result: InspectionScheduleResult) -> Presentation:
    by_interval = zip(result.intervals_mgt, result.breaks_by_interval, strict=True)
    rows = [(str(test), f"{mgt:.2f}", f"{breaks:.5f}") for test, (mgt, breaks) in enumerate(by_interval, start=1)]
    rows.append(("Year", f"{result.inputs.annual_mgt:.2f}", f"{result.breaks_per_mile:.5f}"))
    return Presentation(
        f"This spacing gives {result.breaks_per_mile:.5f} broken rails a mile in the year; "
        f"even spacing gives {result.constant.breaks_per_mile:.5f}.",
        [Table("", ("After test", "Interval, MGT", "Breaks a mile"), rows)],
        [
            _beside_even_spacing(result, "intervals_mgt", "Intervals", "MGT"),
            _beside_even_spacing(result, "breaks_by_interval", "Broken rails in each interval", "Breaks a mile"),
        ],
    )


def _beside_even_spacing(result: InspectionScheduleResult, figure: str, title: str, unit: str) -> Plot:
    tests = [str(test + 1) for test in range(len(result.intervals_mgt))]
    years = {"This spacing": result, "Even spacing": result.constant}
    series = [Series(name, tests, getattr(year, figure), "bars") for name, year in years.items()]
    return Plot(title, "After test", unit, series)


_PAPER = {"annual_mgt": 80, "rail_age_mgt": 300, "tests_per_year": 4}


SCENARIO = Calculation(
    name="inspection-schedule",
    summary="Spacing of a year's tests that gives the fewest broken rails",
    source=f"{SOURCE}, eqs. 1 to 5",
    model_version=MODEL_VERSION,
    inputs=InspectionScheduleInputs,
    result=InspectionScheduleResult,
    example=_PAPER,
    presets={
        "Four tests in 80 MGT (Table 2)": _PAPER,
        "Seven tests in 80 MGT (Table 2)": _PAPER | {"tests_per_year": 7},
        "Four tests in 90 MGT (Table 4)": _PAPER | {"annual_mgt": 90},
        "Physical miss model": _PAPER | {"annual_mgt": 90, "miss_model": {"kind": "physical"}},
    },
    work=work,
    calculate=calculate,
    present=present,
)
