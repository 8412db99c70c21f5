"""The constants of the scheduling chart, with the values of Orringer 1990 as defaults."""

from dataclasses import fields
from typing import Annotated

import numpy as np
from pydantic import Field

from models.inspection import chart
from models.inspection.chart import ORRINGER_1990 as REPORT
from scenarios.core.charts import Series
from scenarios.core.schemas import Inputs
from scenarios.inputs.miss_model import OffsetMgt, Slope
from scenarios.inputs.quantities import IntervalMgt

RoundingMgt = Annotated[float, Field(ge=0, le=20, description="Step to round to, a tie going down; 0 for none")]


class ChartSettings(Inputs):
    method: chart.Method = Field(
        "chart",
        description="`chart` always averages the master and adjusted intervals; `arithmetic` only when service "
        "defects are over the target",
    )
    target_per_mile: float = Field(
        REPORT.target_per_mile, ge=1e-6, le=10, description="Service defects a mile to allow between two tests"
    )
    slope: Slope = REPORT.slope
    offset_mgt: OffsetMgt = REPORT.offset_mgt
    rounding_mgt: RoundingMgt = REPORT.rounding_mgt
    min_ratio: float = Field(
        REPORT.min_ratio, ge=0.01, le=1, description="Shortest next interval, as a multiple of the previous"
    )
    max_ratio: float = Field(
        REPORT.max_ratio, ge=1, le=100, description="Longest next interval, as a multiple of the previous"
    )
    cap_mgt: IntervalMgt = Field(REPORT.cap_mgt, description="Longest interval on the chart: one growth life")

    def as_chart(self) -> chart.Chart:
        return chart.Chart(*(getattr(self, name) for name in _CONSTANTS))

    def master_curve(self, reaching_per_mile: float) -> Series:
        """To draw, out to a defect rate past this one."""
        rates = np.linspace(0, max(20 * self.target_per_mile, 1.2 * reaching_per_mile), 121).tolist()
        constants = self.as_chart()
        return Series("Master curve", rates, [chart.master_interval(rate, constants) for rate in rates])


_CONSTANTS = [field.name for field in fields(chart.Chart)]
