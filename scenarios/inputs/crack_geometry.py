"""The input `geometry` of `crack-growth`: how the stress intensity K depends on the stress and the crack's size."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import cracks
from models.fracture.cracks import Front, Shape
from models.numerics import Floats
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.measures import (
    INTENSITY,
    LENGTH,
    check_same_length,
    field_of,
    metric,
    metric_list,
    settle,
)
from scenarios.inputs.points import POINTS, check_rising

GeometryName = Literal["transverse-fissure", "sen", "ct", "penny"]
LARGEST_M = 1.0

Factor = Annotated[float, Field(ge=0.001, le=1000)]
SizesIn = Annotated[list[Annotated[float, Field(ge=0, le=39)]], POINTS]
SizesMm = Annotated[list[Annotated[float, Field(ge=0, le=1000)]], POINTS]
Intensities = Annotated[list[Annotated[float, Field(ge=-1000, le=1000)]], POINTS]


class Specimen(Inputs):
    """A test specimen: single-edge notched, or compact."""

    kind: Literal["sen", "ct"] = Field(description="Which specimen")
    width_in: Annotated[float, Field(ge=0.1, le=39)] | None = optional("Width of the specimen; 3 in if left out")
    width_mm: Annotated[float, Field(ge=2.5, le=1000)] | None = optional(in_place_of("width_in"))
    nominal_stress_factor: Factor | None = optional(
        Description(
            "Load / (thickness x width), divided by the spectrum's stress. If left out, 1 for {choice:sen} and 0.278 "
            "for {choice:ct}, which makes 6 ksi equal the report's load of 2.5 kip"
        )
    )

    @model_validator(mode="after")
    def _is_filled_in(self) -> Self:
        settle(self, "width", LENGTH, cracks.SPECIMEN_WIDTH_IN)
        self.nominal_stress_factor = self.nominal_stress_factor or (
            cracks.CT_STRESS_FACTOR if self.kind == "ct" else 1.0
        )
        return self

    def shape(self) -> Shape:
        form = cracks.SEN if self.kind == "sen" else cracks.CT
        return cracks.specimen_shape(form, metric(self, "width", LENGTH), self.nominal_stress_factor or 1.0)

    def largest_m(self) -> float:
        return cracks.SPECIMEN_LIMIT * metric(self, "width", LENGTH)


class ConstantFactor(Inputs):
    """K = factor x stress x sqrt(pi a)."""

    kind: Literal["factor"] = Field(description="Selects this form")
    factor: Factor = Field(description="The geometry factor, Y")

    def shape(self) -> Shape:
        return cracks.constant_shape(self.factor)

    def largest_m(self) -> float:
        return LARGEST_M


class _BySize(Inputs):
    sizes_in: SizesIn | None = optional("Crack sizes, in increasing order")
    sizes_mm: SizesMm | None = optional(in_place_of("sizes_in"))

    def check_sizes(self, *columns: str) -> None:
        settle(self, "sizes", LENGTH, required=True)
        sizes = field_of(self, "sizes", LENGTH)
        check_rising(sizes, getattr(self, sizes))
        check_same_length(self, sizes, *columns)


class FactorTable(_BySize):
    """K = factor x stress x sqrt(pi a), with the factor linear between sizes. The life ends at the last size."""

    kind: Literal["table"] = Field(description="Selects this form")
    factors: Annotated[list[Factor], POINTS] = Field(
        description="The geometry factor Y at each size. Below the first size it is constant"
    )

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        self.check_sizes("factors")
        return self

    def shape(self) -> Shape:
        return cracks.tabulated_shape(metric_list(self, "sizes", LENGTH), np.array(self.factors, dtype=float))

    def largest_m(self) -> float:
        return float(metric_list(self, "sizes", LENGTH)[-1])


class FlawTip(_BySize):
    """K at one tip of a flaw against that tip's size, interpolated linearly between rows."""

    k_max_ksi_sqrt_in: Intensities | None = optional("The highest K that the reference wheel adds as it passes")
    k_min_ksi_sqrt_in: Intensities | None = optional("The lowest K that the reference wheel adds as it passes")
    k_residual_ksi_sqrt_in: Intensities | None = optional("K from the residual stress")
    k_max_mpa_sqrt_m: Intensities | None = optional(in_place_of("k_max_ksi_sqrt_in"))
    k_min_mpa_sqrt_m: Intensities | None = optional(in_place_of("k_min_ksi_sqrt_in"))
    k_residual_mpa_sqrt_m: Intensities | None = optional(in_place_of("k_residual_ksi_sqrt_in"))

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        for column in _TIP_COLUMNS:
            settle(self, column, INTENSITY, required=True)
        self.check_sizes(*(field_of(self, column, INTENSITY) for column in _TIP_COLUMNS))
        _, highs, lows = self.columns()
        if (upside_down := np.flatnonzero(lows > highs)).size:
            pointer = f"/{field_of(self, 'k_min', INTENSITY)}/{upside_down[0]}"
            raise InputError(pointer, "This minimum is above its maximum.")
        return self

    def columns(self) -> list[Floats]:
        return [metric_list(self, column, INTENSITY) for column in _TIP_COLUMNS]


_TIP_COLUMNS = ("k_residual", "k_max", "k_min")
_FISSURE_TIPS = [
    FlawTip.model_validate(
        {"sizes_in": list(cracks.FISSURE_SIZES_IN)}
        | {f"{name}_ksi_sqrt_in": list(k) for name, k in zip(("k_max", "k_min", "k_residual"), tip, strict=True)}
    )
    for tip in cracks.FISSURE_TIPS
]


class RailFlaw(Inputs):
    """A flaw in the head with two tips, each with its own table of K. Sizes are measured from its origin."""

    kind: Literal["transverse-fissure", "vertical-split-head", "horizontal-split-head"] = Field(
        description="Which flaw. Only the transverse fissure has a table in the report"
    )
    residual_scale: float = Field(
        1.0, ge=0, le=10, description="Multiplies the residual K; the report tries 0.7 and 1.3"
    )
    beyond_table: Literal["extend", "hold"] = Field(
        "extend",
        description=(
            "Outside the table, either extend the line through its end rows, as the report does, or hold K constant"
        ),
    )
    tips: Annotated[list[FlawTip], Field(min_length=2, max_length=2)] | None = optional(
        "The tables of K for the two tips. If left out, those of the report's transverse fissure on a hard roadbed"
    )
    reference_wheel_kip: float = Field(
        cracks.FISSURE_WHEEL_KIP, ge=1, le=500, description="The wheel load for which the tables give K"
    )

    @model_validator(mode="after")
    def _has_tips(self) -> Self:
        if self.tips is None and self.kind != "transverse-fissure":
            raise InputError(
                "/tips", "Required, because the report gives K for split heads only in plots. Give your own tables."
            )
        self.tips = self.tips or _FISSURE_TIPS
        return self

    def tip_sizes_m(self) -> list[Floats]:
        return [metric_list(tip, "sizes", LENGTH) for tip in self.tips or ()]

    def front(self) -> Front:
        scales = self.residual_scale, 1 / self.reference_wheel_kip, 1 / self.reference_wheel_kip
        tips = [
            (sizes, [column * scale for column, scale in zip(tip.columns(), scales, strict=True)])
            for sizes, tip in zip(self.tip_sizes_m(), self.tips or (), strict=True)
        ]
        return cracks.flaw_front(tips, extend=self.beyond_table == "extend")


OneTipGeometry = Specimen | ConstantFactor | FactorTable

_PRESETS: dict[str, OneTipGeometry | RailFlaw] = {
    "sen": Specimen(kind="sen"),
    "ct": Specimen(kind="ct"),
    "penny": ConstantFactor(kind="factor", factor=cracks.PENNY_FACTOR),
    "transverse-fissure": RailFlaw(kind="transverse-fissure"),
}
_ONE_TIP: dict[str, type] = {"sen": Specimen, "ct": Specimen, "factor": ConstantFactor, "table": FactorTable}
_KINDS = _ONE_TIP | dict.fromkeys(("transverse-fissure", "vertical-split-head", "horizontal-split-head"), RailFlaw)
_OneTipForms = (
    Annotated[Specimen, tagged(Specimen)]
    | Annotated[ConstantFactor, tagged(ConstantFactor)]
    | Annotated[FactorTable, tagged(FactorTable)]
)

Geometry = Annotated[
    Annotated[GeometryName, tagged(str)] | Annotated[RailFlaw, tagged(RailFlaw)] | _OneTipForms,
    chosen_by(
        lambda value: str if isinstance(value, str) else of_kind(value, _KINDS),
        "Must be a preset's name, or " + any_kind(_KINDS),
    ),
    Field(description="The crack: the report's rail flaw, a test specimen, a buried penny crack, or your own factors"),
]
SpecimenGeometry = Annotated[
    Annotated[Literal["sen", "ct", "penny"], tagged(str)] | _OneTipForms,
    chosen_by(
        lambda value: str if isinstance(value, str) else of_kind(value, _ONE_TIP),
        Message("Must be {choice:sen}, {choice:ct} or {choice:penny}, or {}", any_kind(_ONE_TIP)),
    ),
]


def in_full(geometry: Geometry) -> OneTipGeometry | RailFlaw:
    """The geometry as an object, looking up the name of a preset."""
    return _PRESETS[geometry] if isinstance(geometry, str) else geometry
