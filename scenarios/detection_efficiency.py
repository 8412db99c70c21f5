"""`detection-efficiency`: what share of defects the tests find before they break, at each interval."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection import misses
from scenarios.core.alternatives import chosen_by, tagged
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model, miss_model_warnings
from scenarios.inputs.quantities import IntervalMgt

MODEL_VERSION = "1"

OneOrMoreIntervals = Annotated[
    Annotated[IntervalMgt, tagged(float)]
    | Annotated[list[IntervalMgt], Field(min_length=1, max_length=1000), tagged(list)],
    chosen_by(
        lambda value: list if isinstance(value, list) else float if isinstance(value, int | float) else None,
        "Must be a number or a list of numbers",
    ),
]


class DetectionEfficiencyInputs(Inputs):
    interval_mgt: OneOrMoreIntervals = Field(description="Tonnage between two tests: one value, or a list")
    miss_model: MissModelInput = LinearMissModel()

    @model_validator(mode="after")
    def _curves_fit(self) -> Self:
        self.misses()
        return self

    def misses(self) -> misses.MissModel:
        return miss_model(self.miss_model, annual_mgt=None)

    def intervals(self) -> list[float]:
        return self.interval_mgt if isinstance(self.interval_mgt, list) else [self.interval_mgt]


class DetectionEfficiencyResult(Result):
    service_per_detected: list[float | None] = Field(
        description="Service defects for each detected defect, at each interval; null where no defect is ever detected"
    )
    net_efficiency: list[float] = Field(description="Share of defects found before they break, by interval")
    inputs: DetectionEfficiencyInputs


def calculate(inputs: DetectionEfficiencyInputs) -> DetectionEfficiencyResult:
    model = inputs.misses()
    missed = misses.missed_fraction(model, np.array(inputs.intervals())).tolist()
    ratios = [misses.service_per_detected(share) for share in missed]
    warnings = miss_model_warnings(model, inputs.intervals())
    if None in ratios:
        message = "The detection curve finds no defect of any size on the growth curve, so there is no ratio to give."
        warnings.append(Notice(code="nothing_detected", message=message, pointer="/miss_model/detection"))
    return DetectionEfficiencyResult(
        service_per_detected=ratios,
        net_efficiency=[1 - share for share in missed],
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def work(inputs: DetectionEfficiencyInputs) -> Work:
    intervals = np.array(inputs.intervals())
    return Work(
        seconds=50e-6 + 1e-6 * len(intervals) + misses.missed_fraction_seconds(inputs.misses(), intervals),
        result_bytes=2000 + 60 * len(intervals),
        pointer="/interval_mgt",
        advice="Give fewer or longer intervals, or curves with fewer points.",
    )


def present(result: DetectionEfficiencyResult) -> Presentation:
    intervals = result.inputs.intervals()
    rows = [
        (f"{interval:g}", "none found" if ratio is None else f"{ratio:.4g}", f"{efficiency:.2%}")
        for interval, ratio, efficiency in zip(
            intervals, result.service_per_detected, result.net_efficiency, strict=True
        )
    ]
    longest, efficiency = max(zip(intervals, result.net_efficiency, strict=True))
    return Presentation(
        f"Testing every {longest:g} MGT finds {efficiency:.1%} of defects before they break.",
        [Table("", ("Interval, MGT", "Service defects per detected", "Found before breaking"), rows)],
        [_efficiency_plot(result)],
    )


def _efficiency_plot(result: DetectionEfficiencyResult) -> Plot:
    by_interval = dict(sorted(zip(result.inputs.intervals(), result.net_efficiency, strict=True)))
    found = [100 * share for share in by_interval.values()]
    series = Series("Found", list(by_interval), found, "line" if len(found) > 1 else "points")
    return Plot("Defects found before they break", "Interval, MGT", "Percent of defects", [series])


def _by_interval(**miss_model: object) -> dict[str, object]:
    return {"interval_mgt": [10, 15, 20, 25, 30, 40], "miss_model": miss_model}


SCENARIO = Calculation(
    name="detection-efficiency",
    summary="Share of defects that the tests find before they break, at each test interval",
    source="Orringer 1990, DOT/FRA/ORD-90/05, sections 2.2 and 2.3",
    model_version=MODEL_VERSION,
    inputs=DetectionEfficiencyInputs,
    result=DetectionEfficiencyResult,
    example=_by_interval(kind="physical"),
    presets={
        "Physical model, 40 MGT life": _by_interval(kind="physical"),
        "The report's line (eq. 14)": _by_interval(kind="linear"),
        "The equipment of 1999": _by_interval(kind="physical", detection="ultrasonic-1999"),
        "A cold winter: 20 MGT life": _by_interval(kind="physical", growth={"preset": "fast-1990", "life_mgt": 20}),
    },
    work=work,
    calculate=calculate,
    present=present,
)
