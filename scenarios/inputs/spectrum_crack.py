"""The inputs of `crack-growth`: a steel, a spectrum and a geometry. Broek and Rice 1981."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from models.fracture import cracks, life, spectrum, steel
from models.fracture.cracks import Grown, OneTip, TwoTips
from models.fracture.units import INCH, MM
from models.inspection.growth import SizeUnit
from models.inspection.sizing import SizingError
from models.numerics import Floats
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.crack_geometry import ConstantFactor, Geometry, RailFlaw, Specimen, in_full
from scenarios.inputs.grown_crack import ending_warnings
from scenarios.inputs.material import Material, assumed_in, growth_law
from scenarios.inputs.measures import (
    INTENSITY,
    LENGTH,
    STRESS,
    CrackIn,
    CrackMm,
    StressKsi,
    StressMpa,
    Toughness,
    field_of,
    given_unit,
    metric,
    settle,
)
from scenarios.inputs.spectrum import SpectrumInput, spectrum_cost, spectrum_warnings, stress_spectrum
from scenarios.inputs.temperature import STRESS_FREE_C, RailTemp, StressFreeTempC, seasons
from scenarios.inputs.trains_on_track import LoadFactor, assumed_warnings

_REPORTS_START_IN = {"sen": 1.07, "ct": 1.0}
_TRUSTED_SHARE_OF_WIDTH = 0.7


class CrackGrowthInputs(Inputs):
    material: Material = "average"
    spectrum: SpectrumInput = "I+II_11"
    geometry: Geometry = "transverse-fissure"
    initial_size_in: CrackIn | None = optional(
        Description(
            "Initial size of each tip. If left out, the report's: 0.15 in for a rail flaw, 1.07 for {choice:sen} and "
            "1 for {choice:ct}"
        )
    )
    initial_size_mm: CrackMm | None = optional(in_place_of("initial_size_in"))
    axle_load_factor: float = Field(
        1.0,
        ge=0.1,
        le=10,
        description="For heavier axles: multiplies the wheels' stresses, and divides the cycles per MGT",
    )
    rail_temp_c: RailTemp | None = optional(
        "One temperature, or a list of seasons with their shares of the traffic. If left out, there is no thermal "
        "stress"
    )
    stress_free_temp_c: StressFreeTempC | None = optional(
        Description(
            "Temperature at which the rail has no thermal stress. Used with {field:rail_temp_c}; 27 if left out"
        )
    )
    thermal_stress_ksi: StressKsi | None = optional(
        "Thermal stress, in place of the two temperatures; tension is positive"
    )
    thermal_stress_mpa: StressMpa | None = optional(in_place_of("thermal_stress_ksi"))
    load_factor: LoadFactor = 1.0
    toughness_ksi_sqrt_in: Toughness | None = optional("K at which the life ends, if that is below the material's Kc")
    toughness_mpa_sqrt_m: Toughness | None = optional(in_place_of("toughness_ksi_sqrt_in"))
    final_size_in: CrackIn | None = optional(
        "Size at which the life ends, if nothing has ended it before. For a rail flaw it is both tips together, 1.5 "
        "in by default"
    )
    final_size_mm: CrackMm | None = optional(in_place_of("final_size_in"))
    size_unit: Literal["pct", "mm"] | None = optional(
        Description(
            "Unit of the growth curve's sizes. If left out, {choice:pct} for a rail flaw or a penny crack, and "
            "{choice:mm} for the rest"
        )
    )
    head_area_in2: float = Field(
        SizingError.head_area_in2, ge=0.5, le=20, description="Area of the rail head, to convert a size to %HA"
    )

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        geometry = in_full(self.geometry)
        flaw = isinstance(geometry, RailFlaw)
        start_in = cracks.FISSURE_START_IN if flaw else _REPORTS_START_IN.get(geometry.kind)
        settle(self, "initial_size", LENGTH, start_in, required=start_in is None)
        settle(self, "final_size", LENGTH, cracks.FISSURE_STOP_IN if flaw else None)
        settle(self, "toughness", INTENSITY)
        self._settle_temperature()
        if self.size_unit == "pct" and not self.is_in_head():
            raise InputError(
                "/size_unit",
                Message("Only a rail flaw or a penny crack can be sized as a share of the head. Give {choice:mm}."),
            )
        self.size_unit = self.size_unit or ("pct" if self.is_in_head() else "mm")
        if isinstance(geometry, ConstantFactor) and self.size_unit == "mm":
            ends = self.toughness(), growth_law(self.material).kc, metric(self, "final_size", LENGTH, math.inf)
            if min(ends) == math.inf:
                raise InputError(
                    "/toughness_ksi_sqrt_in", "Nothing would end this life. Give a toughness or a final size."
                )
        if (1 + flaw) * metric(self, "initial_size", LENGTH) >= self.limit_m():
            raise InputError(
                f"/{field_of(self, 'initial_size', LENGTH)}",
                f"{'The two tips together' if flaw else 'This'} must be below the size limit, which is "
                f"{self.limit_m() / INCH:.4g} in ({self.limit_m() / MM:.4g} mm).",
            )
        return self

    def _settle_temperature(self) -> None:
        settle(self, "thermal_stress", STRESS)
        if self.rail_temp_c is None and self.stress_free_temp_c is not None:
            raise InputError("/rail_temp_c", Message("Required with {field:stress_free_temp_c}."))
        if self.rail_temp_c is not None and given_unit(self, "thermal_stress", STRESS):
            raise InputError("/rail_temp_c", "Give the temperatures or the thermal stress, not both.")
        if self.rail_temp_c is not None and self.stress_free_temp_c is None:
            self.stress_free_temp_c = STRESS_FREE_C

    def is_in_head(self) -> bool:
        return self.geometry == "penny" or isinstance(in_full(self.geometry), RailFlaw)

    def size_unit_used(self) -> SizeUnit:
        return self.size_unit or "mm"

    def toughness(self) -> float:
        return metric(self, "toughness", INTENSITY, math.inf)

    def limit_m(self) -> float:
        geometry, limit = in_full(self.geometry), metric(self, "final_size", LENGTH, math.inf)
        if self.size_unit == "pct":  # no crack can be larger than the whole head
            return min(limit, cracks.whole_head_size_m(self.head_area_in2, two_tips=isinstance(geometry, RailFlaw)))
        return limit if isinstance(geometry, RailFlaw) else min(limit, geometry.largest_m())

    def traffic_levels(self) -> Floats:
        levels = spectrum.wheel_levels if isinstance(in_full(self.geometry), RailFlaw) else spectrum.stress_levels
        return levels(stress_spectrum(self.spectrum))

    def thermal_stresses(self) -> list[tuple[float, float]]:
        if self.rail_temp_c is None or self.stress_free_temp_c is None:
            return [(metric(self, "thermal_stress", STRESS), 1.0)]
        free = self.stress_free_temp_c
        return [(steel.thermal_stress_mpa(free - temp), share) for temp, share in seasons(self.rail_temp_c)]

    def crack(self, traffic_levels: Floats | None = None) -> OneTip | TwoTips:
        """The crack as the growth model takes it.

        Pass `traffic_levels` to reuse them for many cracks under one spectrum.
        """
        levels = spectrum.in_service(
            self.traffic_levels() if traffic_levels is None else traffic_levels,
            self.thermal_stresses(),
            load_factor=self.load_factor * self.axle_load_factor,
            cycle_factor=1 / self.axle_load_factor,
        )
        geometry, law, start = in_full(self.geometry), growth_law(self.material), metric(self, "initial_size", LENGTH)
        if isinstance(geometry, RailFlaw):
            return TwoTips(
                law, levels, geometry.front(), self.toughness(), 1.0, (start, start), math.inf, self.limit_m()
            )
        return OneTip(law, levels, geometry.shape(), self.toughness(), start, self.limit_m())

    def sizes(self, grown: Grown) -> Floats:
        if self.size_unit != "pct":
            return grown.sizes_m.sum(axis=1) / MM  # type: ignore[no-any-return]
        return cracks.share_of_head_pct(grown.sizes_m, self.head_area_in2 * INCH**2)

    def seconds(self, accuracy: cracks.Accuracy = cracks.EXACT) -> float:
        counting, levels = spectrum_cost(self.spectrum)
        geometry, levels = in_full(self.geometry), levels * len(self.thermal_stresses())
        if isinstance(geometry, RailFlaw):
            return 1e-4 + counting + life.two_tips_seconds(levels, accuracy)
        return 5e-5 + counting + life.one_tip_seconds(levels, len(geometry.shape().sizes_m), accuracy)

    def warnings(self, grown: Grown) -> list[Notice]:
        geometry = in_full(self.geometry)
        warnings = ending_warnings(self, grown, field_of(self, "initial_size", LENGTH))
        warnings += spectrum_warnings(self.spectrum, "/spectrum")
        assumed = assumed_in(growth_law(self.material))
        if isinstance(geometry, RailFlaw):
            warnings += _flaw_warnings(geometry, grown)
            assumed += ["that the flaw is an ellipse of aspect 0.7"] * (self.size_unit == "pct")
            if any(stress for stress, _ in self.thermal_stresses()):
                assumed.append("that a thermal stress s adds 2 s sqrt(a / pi) to K at each tip")
        elif isinstance(geometry, Specimen):
            assumed += ["the compact specimen's width and load"] * (geometry == in_full("ct"))
            if grown.sizes_m[-1, 0] > _TRUSTED_SHARE_OF_WIDTH * metric(geometry, "width", LENGTH):
                message = (
                    f"The crack passes {_TRUSTED_SHARE_OF_WIDTH:.0%} of the width, where the formula for K is poor."
                )
                warnings.append(Notice(code="beyond_k_solution", message=message, pointer="/geometry"))
        return warnings + assumed_warnings(assumed)


class SpectrumCrack(CrackGrowthInputs):
    """A crack under a stress spectrum, with the inputs of the crack growth calculator."""

    kind: Literal["crack-growth"] = Field("crack-growth", description="Selects this model")


def _flaw_warnings(flaw: RailFlaw, grown: Grown) -> list[Notice]:
    message = (
        "The 1981 report says that its lives of rail flaws are only for comparing cases, and finds the vertical split "
        "head the worst of its three flaws. Do not take this life as absolute, nor as the worst case."
    )
    warnings = [Notice(code="comparative_life", message=message, pointer="/geometry")]
    tips = zip(flaw.tip_sizes_m(), grown.sizes_m.T, strict=True)
    if any(sizes[0] < table[0] * (1 - 1e-9) or sizes[-1] > table[-1] * (1 + 1e-9) for table, sizes in tips):
        treated = "extended" if flaw.beyond_table == "extend" else "held level"
        message = Message(
            "A tip is outside its table of K, which is {} there. That choice can decide the answer: the life of the "
            "report's own flaw is 151 MGT if extended and 60 MGT if held. Try the other value of {field:beyond_table}.",
            treated,
        )
        warnings.append(Notice(code="beyond_k_table", message=message, pointer="/geometry"))
    return warnings
