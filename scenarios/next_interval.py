"""`next-interval`: how much tonnage may pass before the next test, given what the last ones found."""

from datetime import date, timedelta
from typing import Annotated

from pydantic import Field

from models.inspection import chart
from models.inspection.double_track import INTERLOCKED_SHARE, DefectCounts, count_alternating
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description
from scenarios.core.limits import Work
from scenarios.core.messages import Message, choice_name, field_name
from scenarios.core.numbers import WHOLE
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result, optional
from scenarios.inputs.chart_settings import ChartSettings, range_warnings
from scenarios.inputs.double_track import AlternatingTrack, DoubleTrack, InterlockedTrack
from scenarios.inputs.quantities import AnnualMgt, Day, DefectCount, IntervalMgt, TrackMiles

MODEL_VERSION = "1"


class _Segment(Inputs):
    track_miles: TrackMiles
    tonnage_mgt: float = Field(
        ge=0.001, le=100_000, description="Tonnage carried over the period that the defect counts cover"
    )
    tests: Annotated[int, Field(ge=1, le=10_000, description="Tests in that period"), WHOLE] = 1
    detected_defects: DefectCount = Field(description="Defects found by those tests")
    service_defects: DefectCount = Field(
        description="Defects found other than by an internal rail test, mostly as broken rails"
    )
    annual_mgt: AnnualMgt | None = optional(
        Description("Traffic a year from now on. With {field:last_test_date}, it gives {field:due_date}")
    )
    last_test_date: Day | None = optional(Description("Day of the last test{api:, as YYYY-MM-DD}"))
    max_interval_mgt: IntervalMgt | None = optional(
        "Your own or the regulator's longest interval. No legal limit is applied unless you give it here"
    )
    double_track: DoubleTrack | None = optional("How to count a line that has a second track")
    method: chart.Method = Field(
        "chart",
        description=Description(
            "{choice:chart} always averages the master and adjusted intervals. {choice:arithmetic} does so only when "
            "service defects are over the target"
        ),
    )


class NextIntervalInputs(ChartSettings, _Segment):  # pydantic lists the last base's fields first
    pass


class NextIntervalResult(Result):
    next_interval_mgt: float = Field(description="Tonnage to allow between the last test and the next")
    limited_by: chart.Limit = Field(description="The input that limited the interval, or `chart` if none did")
    due_date: date | None = Field(
        description="Last day within the interval; null without `annual_mgt` and `last_test_date`"
    )
    master_interval_mgt: float = Field(description="The interval that the master curve gives for the total defect rate")
    adjusted_interval_mgt: float = Field(
        description="The previous interval, shortened if service defects are over the target"
    )
    previous_interval_mgt: float = Field(description="Mean tonnage between the tests counted")
    service_per_mile: float = Field(description="Service defects per mile per test")
    detected_per_mile: float = Field(description="Detected defects per mile per test")
    total_per_mile: float = Field(description="Service and detected defects per mile per test")
    counted_miles: float = Field(description="The miles that the rates are taken over")
    inputs: NextIntervalInputs


def calculate(inputs: NextIntervalInputs) -> NextIntervalResult:
    counts = DefectCounts(inputs.track_miles, inputs.detected_defects, inputs.service_defects)
    double = inputs.double_track
    if isinstance(double, AlternatingTrack):
        counts = count_alternating(counts, (stretch.tracks() for stretch in double.stretches), double.counting)
    share = INTERLOCKED_SHARE if isinstance(double, InterlockedTrack) else 1.0
    annual_mgt = None if inputs.annual_mgt is None else share * inputs.annual_mgt
    previous = share * inputs.tonnage_mgt / inputs.tests
    service, detected = (counts.service / counts.miles / inputs.tests, counts.detected / counts.miles / inputs.tests)
    reading = chart.read_chart(
        previous_mgt=previous,
        service_per_mile=service,
        total_per_mile=service + detected,
        chart=inputs.as_chart(),
        method=inputs.method,
        max_interval_mgt=inputs.max_interval_mgt,
    )
    due_date, date_warnings = _due_date(inputs.last_test_date, annual_mgt, reading.next_mgt)
    return NextIntervalResult(
        next_interval_mgt=reading.next_mgt,
        limited_by=reading.limited_by,
        due_date=due_date,
        master_interval_mgt=reading.master_mgt,
        adjusted_interval_mgt=reading.adjusted_mgt,
        previous_interval_mgt=previous,
        service_per_mile=service,
        detected_per_mile=detected,
        total_per_mile=service + detected,
        counted_miles=counts.miles,
        inputs=inputs,
        warnings=range_warnings(counts.miles, annual_mgt) + date_warnings,
        model_version=MODEL_VERSION,
    )


def _due_date(last_test: date | None, annual_mgt: float | None, mgt: float) -> tuple[date | None, list[Notice]]:
    if last_test is None and annual_mgt is None:
        return None, []
    if last_test is None or annual_mgt is None:
        field = "last_test_date" if last_test is None else "annual_mgt"
        message: str = Message("A due date also needs {}.", field_name(field))
        return None, [Notice(code="no_due_date", message=message, pointer=f"/{field}")]
    days = chart.days_within(mgt, annual_mgt)
    if days > (date.max - last_test).days:
        message = "At this traffic the interval would last for thousands of years."
        return None, [Notice(code="no_due_date", message=message, pointer="/annual_mgt")]
    return last_test + timedelta(days), []


def present(result: NextIntervalResult) -> Presentation:
    due = f", by {result.due_date}" if result.due_date else ""
    rows = [
        ("Service defects a mile, for one test", f"{result.service_per_mile:.3f}"),
        ("All defects a mile, for one test", f"{result.total_per_mile:.3f}"),
        ("Previous interval, MGT", f"{result.previous_interval_mgt:.5g}"),
        ("Master interval, MGT", f"{result.master_interval_mgt:.5g}"),
        ("Adjusted interval, MGT", f"{result.adjusted_interval_mgt:.5g}"),
        ("Next interval, MGT", f"{result.next_interval_mgt:.5g}"),
        ("Limited by", (choice_name if result.limited_by == "chart" else field_name)(result.limited_by, bare=True)),
    ]
    headline = f"Test again within {result.next_interval_mgt:.5g} MGT{due}."
    return Presentation(headline, [Table("", ("Figure", "Value"), rows)], [_scheduling_chart(result)])


def _scheduling_chart(result: NextIntervalResult) -> Plot:
    rate = result.total_per_mile
    series = [
        result.inputs.master_curve(rate),
        Series("Master interval", [rate], [result.master_interval_mgt], "points"),
        Series("Adjusted interval", [rate], [result.adjusted_interval_mgt], "points"),
    ]
    marks = [
        Mark(f"Previous: {result.previous_interval_mgt:.4g} MGT", y=result.previous_interval_mgt),
        Mark(f"Next: {result.next_interval_mgt:.4g} MGT", rate, result.next_interval_mgt),
    ]
    return Plot("The scheduling chart", "All defects a mile, for one test", "Interval, MGT", series, marks)


def _counted(miles: float, mgt: float, detected: int, service: int) -> dict[str, float]:
    return {"track_miles": miles, "tonnage_mgt": mgt, "detected_defects": detected, "service_defects": service}


SCENARIO = Calculation(
    name="next-interval",
    summary="Tonnage to allow before the next test, from the defects that the last tests found and missed",
    source="Orringer 1990, DOT/FRA/ORD-90/05, sections 3 and 5",
    model_version=MODEL_VERSION,
    inputs=NextIntervalInputs,
    result=NextIntervalResult,
    example=_counted(35, 34, 14, 5),
    presets={
        "A typical segment (Fig. 23)": _counted(35, 34, 14, 5),
        "Many service defects (Fig. 24)": _counted(30, 12, 36, 15),
        "Few defects (Fig. 25)": _counted(10, 14, 2, 0),
        "A year of two tests (Fig. 26)": _counted(60, 50, 20, 19) | {"tests": 2},
        "With a due date, within 30 MGT": _counted(35, 34, 14, 5)
        | {"annual_mgt": 60, "last_test_date": "2025-03-10", "max_interval_mgt": 30},
    },
    work=lambda inputs: Work(seconds=20e-6, closed_form=True),
    calculate=calculate,
    present=present,
)
