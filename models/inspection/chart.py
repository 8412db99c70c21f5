"""The self-adaptive scheduling chart: the next test interval from what the last one found.

Orringer 1990, section 3. Meant for segments of 20 to 50 miles that carry 5 MGT a year or more.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from models.numerics import DAYS_PER_YEAR, TOLERANCE

Method = Literal["chart", "arithmetic"]
Procedure = Literal[Method, "master"]  # the master curve alone, as in section 2.3
Limit = Literal["chart", "min_ratio", "max_ratio", "cap_mgt", "max_interval_mgt"]

SEGMENT_MILES = (20.0, 50.0)  # section 5.2
LEAST_ANNUAL_MGT = 5.0  # section 4.2


@dataclass(frozen=True)
class Chart:
    target_per_mile: float = 0.1  # service defects between two tests
    slope: float = 0.014
    offset_mgt: float = 10.0
    rounding_mgt: float = 2.0
    min_ratio: float = 0.75
    max_ratio: float = 1.5
    cap_mgt: float = 40.0


ORRINGER_1990 = Chart()


class ChartReading(NamedTuple):
    master_mgt: float
    adjusted_mgt: float
    next_mgt: float
    limited_by: Limit


def master_interval(total_per_mile: float, chart: Chart = ORRINGER_1990) -> float:
    """Interval in MGT that would hold service defects at the target. Fig. 18, from eqs. 14 and 16."""
    detected_at_target = total_per_mile - chart.target_per_mile
    if detected_at_target <= 0:
        return chart.cap_mgt
    return min(chart.cap_mgt, chart.offset_mgt + chart.target_per_mile / (chart.slope * detected_at_target))


def adjusted_interval(previous_mgt: float, service_per_mile: float, chart: Chart = ORRINGER_1990) -> float:
    """The previous interval, shortened for service defects over the target. Eq. 18."""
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
    """The next interval, from the defect rates per mile and test.

    Section 3.1 lists the 3/4 and 3/2 limits before the rounding, but the worked examples of section 3.3
    round first (9 and 21 MGT are odd). This follows the examples.
    """
    master = master_interval(total_per_mile, chart)
    adjusted = adjusted_interval(previous_mgt, service_per_mile, chart)
    over_target = service_per_mile > chart.target_per_mile + TOLERANCE
    averaged = method == "chart" or (method == "arithmetic" and over_target)
    interval = (master + adjusted) / 2 if averaged else master
    if chart.rounding_mgt > TOLERANCE:  # a tie goes down, to the safer side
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
    """Whole days for which steady traffic stays within the interval."""
    return math.floor(interval_mgt / annual_mgt * DAYS_PER_YEAR + TOLERANCE)
