"""The shared input `material`: a crack growth law and its constants."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.fracture import steel
from models.fracture.law_scatter import law_deviation
from models.fracture.steel import FOOT_LAW, Law
from models.fracture.units import MM
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.descriptions import in_place_of
from scenarios.core.faults import InputError, parse
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.measures import INTENSITY, Threshold, Toughness, field_of, metric, settle

SteelName = Literal["average", "014", "010", "032", "038", "051", "020"]
LawKind = Literal["paris", "threshold", "broek-rice"]

LEAST_COEFFICIENT, MOST_COEFFICIENT = 1e-40, 1e12
LEAST_EXPONENT, MOST_EXPONENT = 0.1, 12.0
Coefficient = Annotated[float, Field(ge=LEAST_COEFFICIENT, le=MOST_COEFFICIENT)]
Exponent = Annotated[float, Field(ge=LEAST_EXPONENT, le=MOST_EXPONENT, description="Exponent of K in the law")]
Gamma = Annotated[float, Field(ge=0, le=2, description="The threshold is multiplied by (1 - R) to this power")]
_COEFFICIENT_UNITS = dict.fromkeys(("m", "mm", "in"))


class _Constants(Inputs):
    coefficient_m: Coefficient | None = optional("C, in metres a cycle with K in MPa sqrt(m)")
    coefficient_mm: Coefficient | None = optional("C, in millimetres a cycle with K in MPa sqrt(m)")
    coefficient_in: Coefficient | None = optional("C, in inches a cycle with K in ksi sqrt(in)")
    exponent: Exponent
    kc_mpa_sqrt_m: Toughness | None = optional("K at which this steel fractures")
    kc_ksi_sqrt_in: Toughness | None = optional(in_place_of("kc_mpa_sqrt_m"))

    def _law(self, form: int, threshold: float = 0.0, gamma: float = 0.0) -> Law:
        coefficient = self.coefficient_m or (self.coefficient_mm or 0.0) * MM
        coefficient = coefficient or steel.coefficient_from_inches(self.coefficient_in or 0.0, self.exponent)
        return Law(form, coefficient, self.exponent, threshold, metric(self, "kc", INTENSITY, math.inf), gamma)


class _WithThreshold(_Constants):
    threshold_mpa_sqrt_m: Threshold | None = optional("K at or below which a crack does not grow, at R = 0")
    threshold_ksi_sqrt_in: Threshold | None = optional(in_place_of("threshold_mpa_sqrt_m"))


class ParisLaw(_Constants):
    """da/dN = C dK^n, where dK leaves out the compressive part of a cycle."""

    kind: Literal["paris"] = Field(description="Selects this law")

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        settle(self, "coefficient", _COEFFICIENT_UNITS, required=True)
        settle(self, "kc", INTENSITY)
        return self

    def as_model(self) -> Law:
        return self._law(steel.THRESHOLD)


class ThresholdLaw(_WithThreshold):
    """Paris's law above 1.5 times the threshold, with growth falling to zero at the threshold.

    By default, C is 1e-12 m and the threshold is 9 MPa sqrt(m).
    """

    kind: Literal["threshold"] = Field("threshold", description="Selects this law")
    exponent: Exponent = FOOT_LAW.exponent
    gamma: Gamma = FOOT_LAW.gamma

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        settle(self, "coefficient", _COEFFICIENT_UNITS, FOOT_LAW.coefficient)
        settle(self, "threshold", dict.fromkeys(("mpa_sqrt_m", "ksi_sqrt_in")), FOOT_LAW.threshold)
        settle(self, "kc", INTENSITY)
        return self

    def as_model(self) -> Law:
        return self._law(steel.THRESHOLD, metric(self, "threshold", INTENSITY), self.gamma)


class BroekRiceLaw(_WithThreshold):
    """da/dN = C (1 - R)^2 (Kmax^2 - Kth^2) Kmax^(m - 1) / (Kc - Kmax)."""

    kind: Literal["broek-rice"] = Field(description="Selects this law")

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        settle(self, "coefficient", _COEFFICIENT_UNITS, required=True)
        settle(self, "threshold", INTENSITY, required=True)
        settle(self, "kc", INTENSITY, required=True)
        if metric(self, "threshold", INTENSITY) >= metric(self, "kc", INTENSITY):
            raise InputError(f"/{field_of(self, 'threshold', INTENSITY)}", "Must be below Kc.")
        return self

    def as_model(self) -> Law:
        return self._law(steel.BROEK_RICE, metric(self, "threshold", INTENSITY))


LAWS: dict[str, type] = {"paris": ParisLaw, "threshold": ThresholdLaw, "broek-rice": BroekRiceLaw}
_MUST_BE = "Must be a steel's name, or " + any_kind(LAWS)

_Laws = (
    Annotated[ParisLaw, tagged(ParisLaw)]
    | Annotated[ThresholdLaw, tagged(ThresholdLaw)]
    | Annotated[BroekRiceLaw, tagged(BroekRiceLaw)]
)
OwnLaw = Annotated[_Laws, chosen_by(lambda value: of_kind(value, LAWS), "Must be " + any_kind(LAWS))]
Material = Annotated[
    Annotated[SteelName, tagged(str)] | _Laws,
    chosen_by(lambda value: str if isinstance(value, str) else of_kind(value, LAWS), _MUST_BE),
    Field(description="The growth law: one of the 1981 report's rail steels, or your own constants"),
]
FootLaw = Annotated[
    Annotated[SteelName, tagged(str)] | _Laws,
    chosen_by(lambda value: str if isinstance(value, str) else of_kind(value, LAWS, "threshold"), _MUST_BE),
    Field(description="The growth law: by default the threshold law, any of whose constants you may change"),
]


class FittedLaw(Inputs):
    """A law whose ln C and exponent vary together, as a bivariate normal. The growth fit calculator gives one."""

    median: OwnLaw = Field(description="The median law")
    ln_coefficient_sd: float = Field(ge=0, le=20, description="Standard deviation of ln C, in the median's units")
    exponent_sd: float = Field(0.0, ge=0, le=5, description="Standard deviation of the exponent")
    correlation: float = Field(0.0, ge=-1, le=1, description="Correlation between ln C and the exponent")

    def drawn(self, first: float, second: float) -> Law:
        """The law at two independent standard normal values, with its exponent kept within the allowed bounds."""
        name = field_of(self.median, "coefficient", _COEFFICIENT_UNITS)
        scale, shift = law_deviation(self.ln_coefficient_sd, self.exponent_sd, self.correlation, first, second)
        coefficient = getattr(self.median, name) * scale
        exponent = min(max(self.median.exponent + shift, LEAST_EXPONENT), MOST_EXPONENT)
        return self.median.model_copy(update={name: coefficient, "exponent": exponent}).as_model()


def as_input(law: Law, kind: LawKind) -> OwnLaw:
    """A model's law as an input, in metres and MPa. Raises InputError if a constant is out of bounds."""
    constants: dict[str, object] = {"kind": kind, "coefficient_m": law.coefficient, "exponent": law.exponent}
    if kind != "paris":
        constants["threshold_mpa_sqrt_m"] = law.threshold
        constants |= {"gamma": law.gamma} if kind == "threshold" else {"kc_mpa_sqrt_m": law.kc}
    return parse(FittedLaw, {"median": constants, "ln_coefficient_sd": 0}).median


def growth_law(material: Material) -> Law:
    return steel.STEELS[material] if isinstance(material, str) else material.as_model()


def assumed_in(law: Law) -> list[str]:
    """Name this law's constants that are our own assumptions for the rail's foot, for a warning."""
    if law.form != steel.THRESHOLD:
        return []
    return ["the law's C"] * (law[1:3] == FOOT_LAW[1:3]) + ["its threshold"] * (law.threshold == FOOT_LAW.threshold)
