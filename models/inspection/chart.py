"""The self-adaptive scheduling chart, which sets the next test interval from the defects found in the last one.

Source: Orringer 1990, section 3. It is meant for segments of 20 to 50 miles that carry at least 5 MGT a year. Intervals
are in MGT, and defect rates are per track mile per test interval.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from models.numerics import DAYS_PER_YEAR, TOLERANCE

Method = Literal["chart", "arithmetic"]
Procedure = Literal[Method, "master"]  # "master" uses only the master curve, as section 2.3 does
Limit = Literal["chart", "min_ratio", "max_ratio", "cap_mgt", "max_interval_mgt"]

SEGMENT_MILES = (20.0, 50.0)  # section 5.2
LEAST_ANNUAL_MGT = 5.0  # section 4.2


@dataclass(frozen=True)
class Chart:
    """The constants of the scheduling chart. The defaults are those of Orringer 1990, eq. 14 and section 3.1."""

    target_per_mile: float = 0.1  # the service defects allowed per mile between two tests
    slope: float = 0.014  # service defects per detected defect, for each MGT by which the interval exceeds the offset
    offset_mgt: float = 10.0
    rounding_mgt: float = 2.0
    min_ratio: float = 0.75  # the next interval stays between these two multiples of the previous one
    max_ratio: float = 1.5
    cap_mgt: float = 40.0


ORRINGER_1990 = Chart()


class ChartReading(NamedTuple):
    """The next interval in MGT, the two intervals that it was derived from, and the limit that decided it."""

    master_mgt: float
    adjusted_mgt: float
    next_mgt: float
    limited_by: Limit


def master_interval(total_per_mile: float, chart: Chart = ORRINGER_1990) -> float:
    """The interval in MGT that would hold service defects at the chart's target.

    `total_per_mile` is the detected and service defects per mile in the last interval. Orringer 1990, Fig. 18, which
    follows from eqs. 14 and 16.
    """
    detected_at_target = total_per_mile - chart.target_per_mile
    if detected_at_target <= 0:
        return chart.cap_mgt
    return min(chart.cap_mgt, chart.offset_mgt + chart.target_per_mile / (chart.slope * detected_at_target))


def adjusted_interval(previous_mgt: float, service_per_mile: float, chart: Chart = ORRINGER_1990) -> float:
    """The previous interval in MGT, shortened if its service defects per mile exceeded the target.

    Orringer 1990, eq. 18.
    """
    return max(0.0, previous_mgt - max(0.0, service_per_mile - chart.target_per_mile) / chart.slope)


def read_chart(
    *,
    previous_mgt: float,
    service_per_mile: float,
    total_per_mile: float,
    chart: Chart = ORRINGER_1990,
    method: Procedure = "chart",
    max_interval_mgt: float | None = None,
) -> ChartReading:
    """The next test interval in MGT, from the previous interval and the defects per mile found in it.

    Orringer 1990, section 3.1. The method "chart" always averages the master and adjusted intervals, as the printed
    chart does. "arithmetic" averages them only if the target was exceeded, as the text says.

    Section 3.1 applies the 3/4 and 3/2 limits before rounding. The worked examples in section 3.3 round first, as their
    odd results of 9 and 21 MGT show. We follow the examples.
    """
    master = master_interval(total_per_mile, chart)
    adjusted = adjusted_interval(previous_mgt, service_per_mile, chart)
    over_target = service_per_mile > chart.target_per_mile + TOLERANCE
    averaged = method == "chart" or (method == "arithmetic" and over_target)
    interval = (master + adjusted) / 2 if averaged else master
    if chart.rounding_mgt > TOLERANCE:  # a tie rounds down, which is the safer side
        interval = chart.rounding_mgt * math.ceil(interval / chart.rounding_mgt - 0.5 - TOLERANCE)

    limited_by: Limit = "chart"
    if interval < chart.min_ratio * previous_mgt - TOLERANCE:
        interval, limited_by = chart.min_ratio * previous_mgt, "min_ratio"
    ceilings: tuple[tuple[float | None, Limit], ...] = (
        (chart.max_ratio * previous_mgt, "max_ratio"),
        (chart.cap_mgt, "cap_mgt"),
        (max_interval_mgt, "max_interval_mgt"),
    )
    for ceiling, name in ceilings:
        if ceiling is not None and interval > ceiling + TOLERANCE:
            interval, limited_by = ceiling, name
    return ChartReading(master, adjusted, interval, limited_by)


def days_within(interval_mgt: float, annual_mgt: float) -> int:
    """The number of whole days before steady traffic of `annual_mgt` a year exceeds `interval_mgt`."""
    return math.floor(interval_mgt / annual_mgt * DAYS_PER_YEAR + TOLERANCE)
