"""The scheduling chart's constants, with defaults from Orringer 1990, and warnings for use outside its range."""

from dataclasses import fields
from typing import Annotated

import numpy as np
from pydantic import Field

from models.inspection import chart
from models.inspection.chart import ORRINGER_1990 as REPORT
from scenarios.core.plots import Series
from scenarios.core.schemas import Inputs, Notice
from scenarios.inputs.miss_model import OffsetMgt, Slope
from scenarios.inputs.quantities import IntervalMgt

_CONSTANTS = [field.name for field in fields(chart.Chart)]

RoundingMgt = Annotated[
    float, Field(ge=0, le=20, description="Step to round the interval to, with ties rounded down; 0 for no rounding")
]


class ChartSettings(Inputs):
    target_per_mile: float = Field(
        REPORT.target_per_mile, ge=1e-6, le=10, description="Service defects per mile to allow between two tests"
    )
    slope: Slope = REPORT.slope
    offset_mgt: OffsetMgt = REPORT.offset_mgt
    rounding_mgt: RoundingMgt = REPORT.rounding_mgt
    min_ratio: float = Field(
        REPORT.min_ratio, ge=0.01, le=1, description="Shortest next interval, as a multiple of the previous one"
    )
    max_ratio: float = Field(
        REPORT.max_ratio, ge=1, le=100, description="Longest next interval, as a multiple of the previous one"
    )
    cap_mgt: IntervalMgt = Field(
        REPORT.cap_mgt, description="Longest interval on the scheduling chart, which is one growth life of a defect"
    )

    def as_chart(self) -> chart.Chart:
        return chart.Chart(*(getattr(self, name) for name in _CONSTANTS))

    def master_curve(self, reaching_per_mile: float) -> Series:
        """The master curve as a series to plot, extended a little past this defect rate."""
        rates = np.linspace(0, max(20 * self.target_per_mile, 1.2 * reaching_per_mile), 121).tolist()
        constants = self.as_chart()
        return Series("Master curve", rates, [chart.master_interval(rate, constants) for rate in rates])


def range_warnings(miles: float | None, annual_mgt: float | None) -> list[Notice]:
    warnings = []
    shortest, longest = chart.SEGMENT_MILES
    meant_for = f"The scheduling chart is meant for segments of {shortest:g} to {longest:g} miles."
    if miles is not None and round(miles, 9) < shortest:
        message = (
            f"{meant_for} On a {miles:g}-mile segment, the defect counts vary too much by chance. "
            "Join it to a neighbouring segment."
        )
        warnings.append(Notice(code="short_segment", message=message, pointer="/track_miles"))
    elif miles is not None and round(miles, 9) > longest:
        message = f"{meant_for} On a {miles:g}-mile segment, the average can hide a bad stretch. Split the segment."
        warnings.append(Notice(code="long_segment", message=message, pointer="/track_miles"))
    if annual_mgt is not None and annual_mgt < chart.LEAST_ANNUAL_MGT:
        message = (
            f"Below {chart.LEAST_ANNUAL_MGT:g} MGT a year, the scheduling chart gives intervals of five years or "
            "more. Schedule this track by the calendar."
        )
        warnings.append(Notice(code="low_tonnage", message=message, pointer="/annual_mgt"))
    return warnings
