"""`growth-fit`: a growth law's constants from measurements, with their scatter between specimens."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import fitting, steel
from models.fracture.steel import Law
from scenarios.core.allowance import spend
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.faults import InputError, parse
from scenarios.core.limits import Work
from scenarios.core.messages import Message, choice_name
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.crack_geometry import ConstantFactor, RailFlaw, SpecimenGeometry, in_full
from scenarios.inputs.material import Exponent, FittedLaw, Gamma, LawKind, OwnLaw, as_input
from scenarios.inputs.measures import (
    INTENSITY,
    LENGTH,
    STRESS,
    Threshold,
    Toughness,
    field_of,
    given_unit,
    metric,
    settle,
)
from scenarios.inputs.specimens import Measurements

MODEL_VERSION = "1"

_FEW_SPECIMENS = 5


class GrowthFitInputs(Inputs):
    specimens: list[Measurements] = Field(
        min_length=1, max_length=200, description="The measured specimens. Each is fitted on its own"
    )
    law: LawKind = Field("paris", description="Which law to fit")
    stress_range_mpa: Annotated[float, Field(ge=0.001, le=5000)] | None = optional(
        "Stress range of the test; needed if the specimens give sizes"
    )
    stress_range_ksi: Annotated[float, Field(ge=0.001, le=700)] | None = optional(in_place_of("stress_range_mpa"))
    stress_ratio: float = Field(0.0, ge=-10, le=0.99, description="R: a cycle's minimum stress divided by its maximum")
    geometry: SpecimenGeometry = Field(
        ConstantFactor(kind="factor", factor=1.0), description="Geometry of the specimens; needed if they give sizes"
    )
    exponent: Exponent | None = optional("Fixes the exponent at this value. If left out, it is fitted")
    threshold_mpa_sqrt_m: Threshold | None = optional(
        "Fixes the threshold at this value. If left out, one value is fitted to all specimens"
    )
    threshold_ksi_sqrt_in: Threshold | None = optional(in_place_of("threshold_mpa_sqrt_m"))
    kc_mpa_sqrt_m: Toughness | None = optional(
        Description(
            "Fixes the Kc of {choice:broek-rice} at this value. If left out, one value is fitted to all specimens"
        )
    )
    kc_ksi_sqrt_in: Toughness | None = optional(in_place_of("kc_mpa_sqrt_m"))
    gamma: Gamma = steel.FOOT_LAW.gamma

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        settle(self, "stress_range", STRESS, required=any(each.cycles for each in self.specimens))
        for stem, laws in (("threshold", ("threshold", "broek-rice")), ("kc", ("broek-rice",))):
            settle(self, stem, INTENSITY)
            if given_unit(self, stem, INTENSITY) and self.law not in laws:
                message = Message("The law {} has no such constant. Leave it out.", choice_name(self.law))
                raise InputError(f"/{field_of(self, stem, INTENSITY)}", message)
        for number, specimen in enumerate(self.measured()):
            if isinstance(specimen, fitting.Sizes) and specimen.sizes_m.max() >= specimen.shape.width_m:
                sizes = field_of(self.specimens[number], "sizes", LENGTH)
                raise InputError(
                    f"/specimens/{number}/{sizes}",
                    "A size is larger than the specimen's width. Check the sizes and the geometry.",
                )
        if given_unit(self, "threshold", INTENSITY) or given_unit(self, "kc", INTENSITY):
            self._check_held_constants()
        return self

    def _check_held_constants(self) -> None:
        spend(1e-4 * len(self.specimens))
        law, specimens = self.held(), self.measured()
        if law.threshold >= (most := fitting.highest_threshold(law, specimens)) * (1 - 1e-6):
            message = f"Must be below {most:.4g} MPa sqrt(m), since a crack was seen to grow there."
            raise InputError(f"/{field_of(self, 'threshold', INTENSITY)}", message)
        if law.kc <= (least := fitting.highest_intensity(specimens)) * (1 + 1e-6):
            message = f"Must be above {least:.4g} MPa sqrt(m), since a specimen withstood that without fracture."
            raise InputError(f"/{field_of(self, 'kc', INTENSITY)}", message)

    def measured(self) -> list[fitting.Specimen]:
        geometry, stress = in_full(self.geometry), metric(self, "stress_range", STRESS)
        if isinstance(geometry, RailFlaw):
            raise TypeError("a specimen has one tip")
        return [
            each.as_sizes(geometry, stress, self.stress_ratio) if each.cycles else each.as_rates(self.stress_ratio)
            for each in self.specimens
        ]

    def held(self) -> Law:
        form = steel.BROEK_RICE if self.law == "broek-rice" else steel.THRESHOLD
        constants = metric(self, "threshold", INTENSITY), metric(self, "kc", INTENSITY, math.inf)
        return Law(form, 1.0, self.exponent or 3.0, *constants, self.gamma)

    def free(self) -> dict[str, bool]:
        return {
            "exponent": self.exponent is None,
            "threshold": self.law != "paris" and not given_unit(self, "threshold", INTENSITY),
            "kc": self.law == "broek-rice" and not given_unit(self, "kc", INTENSITY),
        }


class SpecimenFit(Outputs):
    name: str | None
    coefficient_m: float = Field(description="C, in metres a cycle with K in MPa sqrt(m)")
    exponent: float
    residual_pct: float = Field(description="Root mean square error of its sizes, or of its rates, in percent")


class GrowthFitResult(Result):
    material: OwnLaw | None = Field(description="The median law, as `crack-growth` and `foot-crack` take it")
    fitted_law: FittedLaw | None = Field(description="With its scatter, as `breakage` takes it; null with one specimen")
    specimens: list[SpecimenFit]
    k_max_from_mpa_sqrt_m: float = Field(
        description="The lowest Kmax measured. Outside the measured range, the law is an extrapolation"
    )
    k_max_to_mpa_sqrt_m: float = Field(description="The highest Kmax measured")
    inputs: GrowthFitInputs


def calculate(inputs: GrowthFitInputs) -> GrowthFitResult:
    specimens = inputs.measured()
    fits = fitting.fit(inputs.held(), specimens, **inputs.free())
    scatter, warnings = fitting.scatter_of(fits), _warnings(inputs, fits)
    material = fitted_law = None
    try:
        material = as_input(scatter.median, inputs.law)
        if scatter.ln_coefficient_sd is not None:
            fitted_law = parse(FittedLaw, scatter._asdict() | {"median": material})
    except InputError as error:
        message = Message(
            "The fitted constants are outside the bounds of any real law, so no law is given. Check the units. {}",
            error.as_message(),
        )
        warnings.append(Notice(code="fit_out_of_bounds", message=message, pointer="/specimens"))
    k_max = np.concatenate([fitting.intensities(specimen)[0] for specimen in specimens])
    return GrowthFitResult(
        material=material,
        fitted_law=fitted_law,
        specimens=[
            SpecimenFit(
                name=given.name,
                coefficient_m=each.law.coefficient,
                exponent=each.law.exponent,
                residual_pct=100 * math.sqrt(each.squares / each.points),
            )
            for given, each in zip(inputs.specimens, fits, strict=True)
        ],
        k_max_from_mpa_sqrt_m=k_max.min(),
        k_max_to_mpa_sqrt_m=k_max.max(),
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def _warnings(inputs: GrowthFitInputs, fits: list[fitting.Fit]) -> list[Notice]:
    warnings = []
    if len(fits) < _FEW_SPECIMENS:
        said = "there is no scatter to give" if len(fits) == 1 else "the scatter is rough"
        message = (
            f"With fewer than {_FEW_SPECIMENS} specimens {said}. The lives of similar specimens often differ by a "
            "factor of two."
        )
        warnings.append(Notice(code="few_specimens", message=message, pointer="/specimens"))
    for number, each in enumerate(fits):
        if inputs.exponent is None and min(abs(each.law.exponent - end) for end in fitting.EXPONENTS) < 1e-3:
            message = "This specimen's exponent is at the end of the range searched: its points do not fit this law."
            warnings.append(Notice(code="exponent_at_limit", message=message, pointer=f"/specimens/{number}"))
    if inputs.free()["threshold"] or inputs.free()["kc"]:
        message = (
            "A fitted threshold or Kc is reliable only if there are points near it. Give their values if you know them."
        )
        warnings.append(Notice(code="fitted_limits", message=message, pointer="/law"))
    return warnings


def work(inputs: GrowthFitInputs) -> Work:
    free = inputs.free()
    calls = (fitting.EXPONENT_CALLS if free["exponent"] else 1) * (
        fitting.SHARED_CALLS * (free["threshold"] + free["kc"]) // 2 or 1
    )
    seconds = calls * sum(80e-6 + 1e-6 * each.points() for each in inputs.specimens)
    advice = "Give fewer specimens or points, or give the threshold and Kc."
    return Work(1e-3 + seconds, result_bytes=1e5, pointer="/specimens", advice=advice)


def present(result: GrowthFitResult) -> Presentation:
    fits, law, scatter = result.specimens, result.material, result.fitted_law
    headline = "These measurements fit no real law."
    if law is not None:
        headline = f"The median law has C = {law.coefficient_m:.4g} m a cycle and an exponent of {law.exponent:.4g}."
    rows = [
        (each.name or str(number), f"{each.coefficient_m:.4g}", f"{each.exponent:.4f}", f"{each.residual_pct:.2f}")
        for number, each in enumerate(fits, start=1)
    ]
    tables = [Table("Specimens", ("Specimen", "C, m a cycle", "Exponent", "Error, %"), rows)]
    figures = law.model_dump(exclude={"kind"}) if law else {}
    figures |= scatter.model_dump(exclude={"median"}) if scatter else {}
    constants = [(_LABELS[name], f"{value:.5g}") for name, value in figures.items()]
    points = Series("Specimen", [each.exponent for each in fits], [each.coefficient_m for each in fits], "points")
    return Presentation(
        headline,
        [Table("The law", ("Constant", "Value"), constants), *tables],
        [Plot("The constants of each specimen", "Exponent", "C, m a cycle", [points], log_y=True)],
    )


_LABELS = {
    "coefficient_m": "C, m a cycle",
    "exponent": "Exponent",
    "threshold_mpa_sqrt_m": "Threshold, MPa sqrt(m)",
    "kc_mpa_sqrt_m": "Kc, MPa sqrt(m)",
    "gamma": "Gamma",
    "ln_coefficient_sd": "Standard deviation of ln C",
    "exponent_sd": "Standard deviation of the exponent",
    "correlation": "Their correlation",
}

_EXAMPLE = {
    "specimens": [
        {"name": "synthetic 1", "cycles": [0, 50000, 100000, 150000], "sizes_mm": [5, 6.3, 8.2, 11.1]},
        {"name": "synthetic 2", "cycles": [0, 50000, 100000, 150000], "sizes_mm": [5, 6.1, 7.7, 9.9]},
        {"name": "synthetic 3", "cycles": [0, 50000, 100000, 150000], "sizes_mm": [5, 6.5, 8.7, 12.3]},
    ],
    "law": "paris",
    "stress_range_mpa": 100,
}

SCENARIO = Calculation(
    name="growth-fit",
    summary="Constants of a crack growth law, and their scatter, from measured specimens",
    source="The laws of Broek and Rice 1981, FRA/ORD-81/31, and of INNOTRACK deliverable D4.2.2",
    model_version=MODEL_VERSION,
    inputs=GrowthFitInputs,
    result=GrowthFitResult,
    example=_EXAMPLE,
    presets={"With a threshold": _EXAMPLE | {"law": "threshold", "threshold_mpa_sqrt_m": 4}},
    work=work,
    calculate=calculate,
    present=present,
)
