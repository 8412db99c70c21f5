"""The shared input `detection`: the chance that a test finds a defect of a given size."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection import detection
from models.inspection.detection import DetectionCurve
from models.inspection.growth import GrowthCurve
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, one_of, tagged
from scenarios.core.descriptions import in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.points import POINTS, check_paired, check_rising
from scenarios.inputs.quantities import Fraction, SizeMm, SizePct

DetectionName = Literal["ultrasonic-1990", "ultrasonic-1999"]
_PRESETS = {"ultrasonic-1990": detection.ULTRASONIC_1990, "ultrasonic-1999": detection.ULTRASONIC_1999}
_UNIT_NAMES = {"pct": "percent of the head's area", "mm": "millimetres"}

Ceiling = Annotated[
    Fraction,
    Field(description="The highest chance of detection. A formula rises towards it, and a table is capped at it"),
]
Shape = Annotated[float, Field(ge=0.05, le=40, description="Steepness of the curve")]
Scale = Annotated[float, Field(ge=0.001, le=1000)]


class DetectionPreset(Inputs):
    """A named curve, which may be given a ceiling."""

    preset: DetectionName = Field(description="The equipment of the 1990 report, or of the 1999 report")
    ceiling: Ceiling = 1.0

    def as_model(self) -> DetectionCurve:
        return replace(_PRESETS[self.preset], ceiling=self.ceiling)


class WeibullDetection(Inputs):
    """ceiling x (1 - exp(-((size - threshold) / scale) ^ shape)), from the threshold up."""

    kind: Literal["weibull"] = Field(description="Selects this form")
    threshold_pct: SizePct | None = optional("No defect smaller than this is found; 0 if left out")
    scale_pct: Scale | None = optional("Size above the threshold at which 63% of defects are found")
    threshold_mm: SizeMm | None = optional(in_place_of("threshold_pct"))
    scale_mm: Scale | None = optional(in_place_of("scale_pct"))
    shape: Shape = 1.0
    ceiling: Ceiling = 1.0

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        unit, other = ("pct", "mm") if one_of(self, "scale_pct", "scale_mm") == "scale_pct" else ("mm", "pct")
        if getattr(self, f"threshold_{other}") is not None:
            raise InputError(
                f"/threshold_{other}",
                Message("Give {}, in the unit of {}.", field_name(f"threshold_{unit}"), field_name(f"scale_{unit}")),
            )
        setattr(self, f"threshold_{unit}", getattr(self, f"threshold_{unit}") or 0.0)
        return self

    def as_model(self) -> DetectionCurve:
        return detection.weibull(
            threshold=self.threshold_pct or self.threshold_mm or 0.0,
            scale=self.scale_pct or self.scale_mm or 0.0,
            shape=self.shape,
            ceiling=self.ceiling,
            size_unit="pct" if self.scale_pct else "mm",
        )


class LogLogisticDetection(Inputs):
    """ceiling / (1 + (median / size) ^ shape)."""

    kind: Literal["log-logistic"] = Field(description="Selects this form")
    median_pct: Scale | None = optional("Size at which the chance is half the ceiling")
    median_mm: Scale | None = optional(in_place_of("median_pct"))
    shape: Shape
    ceiling: Ceiling = 1.0

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        one_of(self, "median_pct", "median_mm")
        return self

    def as_model(self) -> DetectionCurve:
        return detection.log_logistic(
            median=self.median_pct or self.median_mm or 0.0,
            shape=self.shape,
            ceiling=self.ceiling,
            size_unit="pct" if self.median_pct else "mm",
        )


class DetectionTable(Inputs):
    """Your own curve. It is linear between points, zero below the first, and constant after the last."""

    kind: Literal["table"] = Field(description="Selects this form")
    sizes_pct: Annotated[list[SizePct], POINTS] | None = optional(
        "Sizes in percent of the head's area, in increasing order"
    )
    sizes_mm: Annotated[list[SizeMm], POINTS] | None = optional(in_place_of("sizes_pct", "Sizes in millimetres"))
    chances: Annotated[list[Fraction], POINTS] = Field(description="Chance of detection at each size, 0 to 1")
    ceiling: Ceiling = 1.0

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        field = str(one_of(self, "sizes_pct", "sizes_mm"))
        check_paired("chances", self.chances, field, getattr(self, field))
        check_rising(field, getattr(self, field))
        return self

    def as_model(self) -> DetectionCurve:
        return detection.table(
            sizes=tuple(self.sizes_pct or self.sizes_mm or ()),
            chances=tuple(self.chances),
            ceiling=self.ceiling,
            size_unit="pct" if self.sizes_pct else "mm",
        )


# INNOTRACK D4.2.2 gives no curve for foot cracks.
ASSUMED_FOOT_DETECTION = WeibullDetection(kind="weibull", threshold_mm=3, scale_mm=2, ceiling=0.95)


def _form(value: object) -> type | None:
    if isinstance(value, str):
        return str
    if isinstance(value, dict) and "preset" in value:
        return DetectionPreset
    return of_kind(value, {"weibull": WeibullDetection, "log-logistic": LogLogisticDetection, "table": DetectionTable})


Detection = Annotated[
    Annotated[DetectionName, tagged(str)]
    | Annotated[DetectionPreset, tagged(DetectionPreset)]
    | Annotated[WeibullDetection, tagged(WeibullDetection)]
    | Annotated[LogLogisticDetection, tagged(LogLogisticDetection)]
    | Annotated[DetectionTable, tagged(DetectionTable)],
    chosen_by(
        _form,
        Message(
            "Must be a preset's name, an object with {field:preset}, or {}",
            any_kind(("weibull", "log-logistic", "table")),
        ),
    ),
    Field(description="Chance of finding a defect, against its size: a preset's name, a formula or a table"),
]


def detection_curve(given: Detection, growth: GrowthCurve, *, pointer: str) -> DetectionCurve:
    """The detection curve, checked to be in the growth curve's unit. `pointer` is its place in the request."""
    curve = _PRESETS[given] if isinstance(given, str) else given.as_model()
    if curve.size_unit != growth.size_unit:
        raise InputError(
            pointer,
            f"This curve's sizes are in {_UNIT_NAMES[curve.size_unit]}, but the growth curve's are in "
            f"{_UNIT_NAMES[growth.size_unit]}. Give both in the same unit.",
        )
    return curve


def detection_warnings(given: Detection, pointer: str) -> list[Notice]:
    if given != ASSUMED_FOOT_DETECTION:
        return []
    message = (
        "No source gives a detection curve for foot cracks, so this one is assumed. Give the curve of your own "
        "equipment."
    )
    return [Notice(code="assumed_constants", message=message, pointer=pointer)]
