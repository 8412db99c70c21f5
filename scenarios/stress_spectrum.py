"""`stress-spectrum`: the stress cycles of one MGT, from wheel loads, trains or a measured history."""

import numpy as np
from pydantic import Field

from models.fracture import track
from models.fracture.units import KSI, MILLION_TONNES
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.spectrum import (
    MOST_LEVELS,
    FootStresses,
    SpectrumInput,
    spectrum_cost,
    spectrum_warnings,
    stress_spectrum,
)

MODEL_VERSION = "1"


class StressSpectrumInputs(Inputs):
    spectrum: SpectrumInput


class Levels(Outputs):
    """Stress levels, in the form that a `spectrum` input accepts."""

    max_mpa: list[float]
    min_mpa: list[float]
    cycles_per_mgt: list[float]
    residual_stress_mpa: float
    wheel_loads_kip: list[float] | None = optional("Present if the levels were computed from wheel loads")


class TrainCycles(Outputs):
    """One train's bending stress in the foot, without any residual stress."""

    max_mpa: float
    min_mpa: float
    cycles: float
    tonnes: float


class StressSpectrumResult(Result):
    spectrum: Levels = Field(description="Post it as the `spectrum` of `crack-growth` or `fatigue-initiation`")
    ranges_mpa: list[float] = Field(description="Stress range of each level")
    ranges_ksi: list[float]
    total_cycles_per_mgt: float
    trains: list[TrainCycles] | None = optional("For `trains-on-track`: each train alone")
    million_tonnes_per_day: float | None = optional("For `trains-on-track`")
    inputs: StressSpectrumInputs


def calculate(inputs: StressSpectrumInputs) -> StressSpectrumResult:
    given = inputs.spectrum
    spectrum = stress_spectrum(given)
    ranges, loads = spectrum.max_mpa - spectrum.min_mpa, spectrum.wheel_loads_kip
    result = StressSpectrumResult(
        spectrum=Levels(
            max_mpa=spectrum.max_mpa.tolist(),
            min_mpa=spectrum.min_mpa.tolist(),
            cycles_per_mgt=spectrum.cycles_per_mgt.tolist(),
            residual_stress_mpa=spectrum.residual_mpa,
            wheel_loads_kip=None if loads is None else loads.tolist(),
        ),
        ranges_mpa=ranges.tolist(),
        ranges_ksi=(ranges / KSI).tolist(),
        total_cycles_per_mgt=spectrum.cycles_per_mgt.sum(),
        inputs=inputs,
        warnings=spectrum_warnings(given, "/spectrum"),
        model_version=MODEL_VERSION,
    )
    if spectrum.widened_mpa:
        message = (
            f"There were over {MOST_LEVELS} different cycles, so each was widened to a grid of "
            f"{spectrum.widened_mpa:.3g} MPa. This can only shorten a predicted life."
        )
        result.warnings.append(Notice(code="levels_widened", message=message, pointer="/spectrum"))
    if isinstance(given, FootStresses):
        result.trains = [_alone(given.track(), train) for train in given.trains()]
        result.million_tonnes_per_day = track.mgt_per_day(given.trains()) / MILLION_TONNES
    return result


def _alone(on: track.SupportedRail, train: track.TrainAxles) -> TrainCycles:
    high, low, counts = track.train_cycles(on, train).T
    tonnes = train.axle_loads_tonnes.sum()
    return TrainCycles(max_mpa=high.max(initial=0), min_mpa=low.min(initial=0), cycles=counts.sum(), tonnes=tonnes)


def work(inputs: StressSpectrumInputs) -> Work:
    seconds, levels = spectrum_cost(inputs.spectrum)
    return Work(1e-4 + 2 * seconds, result_bytes=2000 + 100 * levels, pointer="/spectrum", advice="Give fewer points.")


def present(result: StressSpectrumResult) -> Presentation:
    levels = result.spectrum
    order = np.argsort(result.ranges_mpa, kind="stable")[::-1].tolist()
    columns = (result.ranges_mpa, result.ranges_ksi, levels.max_mpa, levels.min_mpa)
    rows = [(*(f"{column[row]:.2f}" for column in columns), f"{levels.cycles_per_mgt[row]:,.6g}") for row in order]
    exceeded = np.cumsum([levels.cycles_per_mgt[row] for row in order]).tolist()
    series = Series("Range", exceeded, [result.ranges_mpa[row] for row in order])
    return Presentation(
        f"One MGT brings {result.total_cycles_per_mgt:,.6g} cycles at {len(order)} level{'s' * (len(order) > 1)}, "
        f"with ranges up to {max(result.ranges_mpa):.4g} MPa ({max(result.ranges_ksi):.3g} ksi).",
        [Table("Levels", ("Range, MPa", "Range, ksi", "Max, MPa", "Min, MPa", "Cycles an MGT"), rows)],
        [Plot("Exceedances", "Cycles an MGT at or above the range", "Stress range, MPa", [series], log_x=True)],
    )


SCENARIO = Calculation(
    name="stress-spectrum",
    summary="Stress cycles of one MGT, from wheel loads, a mix of trains, trains on a track or a measured history",
    source="Broek and Rice 1981, FRA/ORD-81/31, section 6; INNOTRACK D4.2.2, annexe B; ASTM E1049",
    model_version=MODEL_VERSION,
    inputs=StressSpectrumInputs,
    result=StressSpectrumResult,
    example={"spectrum": {"kind": "exceedances"}},
    work=work,
    calculate=calculate,
    present=present,
    presets={
        "The 1981 report's wheel loads": {"spectrum": {"kind": "exceedances"}},
        "The 1981 report's mix of trains": {"spectrum": {"kind": "train-mix"}},
        "Freight and passenger trains on 60E1 rail": {"spectrum": {"kind": "trains-on-track"}},
        "The example history of ASTM E1049": {
            "spectrum": {"kind": "history", "stresses_mpa": [-2, 1, -3, 5, -1, 3, -4, 4, -2], "tonnage_mgt": 1}
        },
    },
)
