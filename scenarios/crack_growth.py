"""`crack-growth`: the life of a crack under a spectrum of service stresses."""

import math

from pydantic import Field

from models.fracture.cracks import Ending
from models.fracture.life import grow
from models.fracture.spectrum import CYCLES
from models.fracture.units import INCH, MM
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Result
from scenarios.inputs.grown_crack import Curve, as_growth, as_output, grows_from_mm, work_of
from scenarios.inputs.spectrum_crack import CrackGrowthInputs

MODEL_VERSION = "1"


class CrackGrowthResult(Result):
    life_mgt: float | None = Field(
        description=(
            "Tonnage until the life ends. Null if the crack never grows, or stops growing; 0 if it is already critical"
        )
    )
    life_cycles: float | None = Field(description="The same life, in cycles of all the levels")
    ended_by: Ending
    critical_size_in: float | None = Field(description="Size at fracture; both tips together for a rail flaw")
    critical_size_mm: float | None
    grows_from_mm: float | None = Field(
        description="For a crack that never grows: the smallest initial size that would"
    )
    final_sizes_in: list[float] = Field(description="Size of each tip when the life ended or the crack stopped growing")
    curve: Curve | None = Field(description="Size against tonnage, in the form that any `growth` input accepts")
    inputs: CrackGrowthInputs


def calculate(inputs: CrackGrowthInputs) -> CrackGrowthResult:
    crack = inputs.crack()
    grown = grow(crack)
    ends = grown.life_mgt < math.inf
    critical_m = float(grown.sizes_m[-1].sum()) if grown.ending == "fracture" else None
    return CrackGrowthResult(
        life_mgt=grown.life_mgt if ends else None,
        life_cycles=grown.life_mgt * crack.levels[:, CYCLES].sum() if ends else None,
        ended_by=grown.ending,
        critical_size_in=critical_m and critical_m / INCH,
        critical_size_mm=critical_m and critical_m / MM,
        grows_from_mm=grows_from_mm(inputs, grown),
        final_sizes_in=(grown.sizes_m[-1] / INCH).tolist(),
        curve=as_output(as_growth(inputs, grown)),
        inputs=inputs,
        warnings=inputs.warnings(grown),
        model_version=MODEL_VERSION,
    )


def present(result: CrackGrowthResult) -> Presentation:
    if result.curve is None or result.curve.mgt is None:
        return Presentation(result.warnings[0].message, [])
    sizes, mgt = result.curve.sizes_pct or result.curve.sizes_mm or [], result.curve.mgt
    unit = "%HA" if result.curve.sizes_pct else "mm"
    end = "breaks" if result.ended_by == "fracture" else "reaches its size limit"
    rows = [(f"{mgt[row]:,.4g}", f"{sizes[row]:.4g}") for row in (*range(0, len(mgt) - 1, len(mgt) // 12 + 1), -1)]
    return Presentation(
        f"The crack grows from {sizes[0]:.3g} {unit} and {end} at {sizes[-1]:.3g} {unit}, after {mgt[-1]:,.4g} MGT.",
        [Table("Growth", ("Tonnage, MGT", f"Size, {unit}"), rows)],
        [Plot("Size against tonnage", "Tonnage, MGT", f"Size, {unit}", [Series("Crack", mgt, sizes)])],
    )


SCENARIO = Calculation(
    name="crack-growth",
    summary="Life of a crack under a service spectrum, from the steel, the stresses and the geometry",
    source="Broek and Rice 1981, FRA/ORD-81/31, sections 7 and 8",
    model_version=MODEL_VERSION,
    inputs=CrackGrowthInputs,
    result=CrackGrowthResult,
    example={"material": "average", "spectrum": "I+II_11", "geometry": "sen", "initial_size_in": 1.07},
    work=work_of,
    calculate=calculate,
    present=present,
    presets={
        "The report's test specimen": {"geometry": "sen"},
        "The report's transverse fissure": {"geometry": "transverse-fissure"},
        "Transverse fissure, heavier axles": {"geometry": "transverse-fissure", "axle_load_factor": 1.2},
        "Transverse fissure, with a cold season": {
            "geometry": "transverse-fissure",
            "rail_temp_c": [{"temp_c": 27, "share": 0.75}, {"temp_c": 0, "share": 0.25}],
        },
    },
)
