"""`foot-crack`: the life of a crack in the rail's foot under a given daily traffic."""

import math

from pydantic import Field

from models.fracture.cracks import Ending
from models.fracture.life import grow
from models.fracture.units import MILLION_TONNES, MM
from models.numerics import DAYS_PER_YEAR
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Result
from scenarios.inputs.foot_crack import FootCrackInputs
from scenarios.inputs.grown_crack import Curve, as_growth, as_output, curve_rows, grows_from_mm, work_of
from scenarios.plan.naming import counted

MODEL_VERSION = "1"


class FootCrackResult(Result):
    life_days: float | None = Field(
        description=(
            "Days until the life ends. Null if the crack never grows, or stops growing; 0 if it is already critical"
        )
    )
    life_million_tonnes: float | None
    life_mgt: float | None
    ended_by: Ending
    critical_depth_mm: float | None = Field(description="Depth at fracture")
    grows_from_mm: float | None = Field(
        description="For a crack that never grows: the smallest initial size that would"
    )
    million_tonnes_per_day: float = Field(description="Daily weight of the traffic given")
    annual_mgt: float = Field(description="Yearly tonnage of the traffic given")
    curve: Curve | None = Field(description="Depth against tonnage, in the form that any `growth` input accepts")
    curve_by_day: Curve | None = Field(description="Depth against days")
    half_lengths_mm: list[float] | None = Field(description="Half-length at each point of the curve")
    inputs: FootCrackInputs


def calculate(inputs: FootCrackInputs) -> FootCrackResult:
    grown, daily_mgt = grow(inputs.crack()), inputs.mgt_per_day()
    curve, ends = as_growth(inputs, grown), grown.life_mgt < math.inf
    return FootCrackResult(
        life_days=grown.life_mgt / daily_mgt if ends else None,
        life_million_tonnes=grown.life_mgt / MILLION_TONNES if ends else None,
        life_mgt=grown.life_mgt if ends else None,
        ended_by=grown.ending,
        critical_depth_mm=grown.sizes_m[-1, 0] / MM if grown.ending == "fracture" else None,
        grows_from_mm=grows_from_mm(inputs, grown),
        million_tonnes_per_day=daily_mgt / MILLION_TONNES,
        annual_mgt=daily_mgt * DAYS_PER_YEAR,
        curve=as_output(curve),
        curve_by_day=as_output(curve, daily_mgt),
        half_lengths_mm=None if curve is None else (grown.sizes_m[curve_rows(grown), 1] / MM).tolist(),
        inputs=inputs,
        warnings=inputs.warnings(grown),
        model_version=MODEL_VERSION,
    )


def present(result: FootCrackResult) -> Presentation:
    if result.curve_by_day is None or result.half_lengths_mm is None:
        return Presentation(result.warnings[0].message, [])
    days, depths, lengths = result.curve_by_day.days or [], result.curve_by_day.sizes_mm or [], result.half_lengths_mm
    end = "breaks the rail" if result.ended_by == "fracture" else "reaches its size limit"
    rows = [
        (f"{days[row]:,.0f}", f"{depths[row]:.2f}", f"{lengths[row]:.2f}")
        for row in (*range(0, len(days) - 1, len(days) // 12 + 1), -1)
    ]
    series = [Series("Depth", days, depths), Series("Half-length", days, lengths)]
    return Presentation(
        f"A crack {depths[0]:.3g} mm deep {end} at {depths[-1]:.3g} mm, after {counted(round(days[-1]), 'day')} "
        f"({result.life_million_tonnes:,.4g} million tonnes).",
        [Table("Growth", ("Days", "Depth, mm", "Half-length, mm"), rows)],
        [Plot("Size against time", "Days", "Size, mm", series)],
    )


SCENARIO = Calculation(
    name="foot-crack",
    summary="Life of a crack in the rail's foot, from the trains, the track, the temperature and the steel",
    source="INNOTRACK deliverable D4.2.2, annexes A to C",
    model_version=MODEL_VERSION,
    inputs=FootCrackInputs,
    result=FootCrackResult,
    example={"initial_depth_mm": 5, "rail_temp_c": 10, "stress_free_temp_c": 27},
    work=work_of,
    calculate=calculate,
    present=present,
    presets={
        "From 2 mm": {"initial_depth_mm": 2},
        "A cold rail": {"rail_temp_c": -10},
        "Timber sleepers": {"sleepers": "timber"},
        "Wheel flats": {"wheel_flat_factor": 2},
    },
)
