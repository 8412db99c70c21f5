"""The inputs of `foot-crack`: trains, track, temperature and steel. INNOTRACK D4.2.2, annexe A."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.fracture import cracks, life, spectrum, steel
from models.fracture import track as tracks
from models.fracture.cracks import Grown, TwoTips
from models.fracture.units import MM
from models.inspection.growth import SizeUnit
from models.numerics import Floats
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.grown_crack import ending_warnings
from scenarios.inputs.material import FootLaw, ThresholdLaw, assumed_in, growth_law
from scenarios.inputs.measures import StressMpa, Toughness
from scenarios.inputs.temperature import STRESS_FREE_C, RailTemp, StressFreeTempC, seasons
from scenarios.inputs.trains_on_track import TrainsOnTrack, assumed_warnings

TOUGHNESS_SCATTER = 3 / 35  # standard deviation divided by the mean, in annexe D's example
_ASSUMED_TEMP_C, _ASSUMED_RESIDUAL_MPA = 10.0, 200.0
_LONGEST_M = 0.5  # a limit on depth plus half-length, far past the edge of any foot
_DEEPEST_ASPECT = 2.0  # the largest ratio of depth to half-length that Newman and Raju's fit covers
_FOOT_HALF_WIDTH_M = 0.075

DepthMm = Annotated[float, Field(ge=0.01, le=150)]


class _Crack(Inputs):
    initial_depth_mm: DepthMm = Field(5.0, description="Depth of the crack, measured up from the underside of the foot")
    rail_temp_c: RailTemp = Field(
        _ASSUMED_TEMP_C, description="One temperature, or a list of seasons with their shares of the traffic"
    )
    stress_free_temp_c: StressFreeTempC = STRESS_FREE_C
    residual_stress_mpa: StressMpa = Field(
        _ASSUMED_RESIDUAL_MPA, description="Residual stress at the underside of the foot; tension is positive"
    )
    toughness_mpa_sqrt_m: Toughness = Field(35.0, description="K at which the rail breaks")
    wheel_flat_factor: float = Field(
        1.0, ge=1, le=20, description="Multiplies the wheels' stress in the fracture check, but not in the growth"
    )


class FootCrackInputs(TrainsOnTrack, _Crack):
    law: FootLaw = ThresholdLaw()
    initial_half_length_mm: DepthMm | None = optional(
        "Half of the crack's length along the underside. If left out, the crack is a semicircle"
    )
    depth_cap_mm: DepthMm = Field(
        25.0, description="Depth at which the life ends, if the rail has not fractured before"
    )
    rolling_out_bending_mpa: StressMpa = Field(
        0.0, description="Steady bending stress in the foot as the head rolls out"
    )
    rolling_out_extension_mpa: StressMpa = Field(0.0, description="Steady uniform stress from the same cause")
    expansion_per_c: float = Field(steel.EXPANSION_PER_C, ge=0, le=1e-4, description="Thermal expansion of the steel")

    @model_validator(mode="after")
    def _fits_in_the_rail(self) -> Self:
        if self.initial_depth_mm >= self.depth_cap_mm:
            raise InputError(
                "/initial_depth_mm", Message("Must be below {field:depth_cap_mm}, which is {:g}.", self.depth_cap_mm)
            )
        if self.depth_cap_mm > self.rail().foot_depth_mm:
            raise InputError("/depth_cap_mm", f"Must be at most the foot's depth, {self.rail().foot_depth_mm:g} mm.")
        if 2 * self.rail().foot_depth_mm > self.rail().height_mm:
            raise InputError("/section/foot_depth_mm", Message("Must be at most half of {field:height_mm}."))
        return self

    def size_unit_used(self) -> SizeUnit:
        return "mm"

    def mgt_per_day(self) -> float:
        return tracks.mgt_per_day(self.trains())

    def traffic_levels(self) -> Floats:
        return self.levels_under(self.trains())

    def levels_under(self, trains: list[tracks.TrainAxles]) -> Floats:
        return spectrum.stress_levels(tracks.foot_spectrum(self.track(), trains))

    def crack(self, traffic_levels: Floats | None = None) -> TwoTips:
        """The crack as the growth model takes it.

        Pass `traffic_levels` to reuse them for many cracks under the same traffic.
        """
        per_degree = steel.thermal_stress_mpa(1.0, self.youngs_modulus_gpa, self.expansion_per_c)
        steady = [
            (per_degree * (self.stress_free_temp_c - temp) + self.rolling_out_extension_mpa, share)
            for temp, share in seasons(self.rail_temp_c)
        ]
        rail = self.rail()
        return TwoTips(
            law=growth_law(self.law),
            levels=spectrum.in_service(self.traffic_levels() if traffic_levels is None else traffic_levels, steady),
            front=cracks.foot_front(
                rail.height_mm * MM, rail.foot_depth_mm * MM, self.residual_stress_mpa, self.rolling_out_bending_mpa
            ),
            toughness=self.toughness_mpa_sqrt_m,
            impact=self.wheel_flat_factor,
            initial_m=(self.initial_depth_mm * MM, (self.initial_half_length_mm or self.initial_depth_mm) * MM),
            first_limit_m=min(self.depth_cap_mm, rail.foot_depth_mm) * MM,
            sum_limit_m=_LONGEST_M,
        )

    def sizes(self, grown: Grown) -> Floats:
        return grown.sizes_m[:, 0] / MM

    def seconds(self, accuracy: cracks.Accuracy = cracks.EXACT) -> float:
        levels = self.levels_at_most() * len(seasons(self.rail_temp_c))
        return 5e-5 + self.seconds_to_count() + life.two_tips_seconds(levels, accuracy)

    def warnings(self, grown: Grown) -> list[Notice]:
        assumed = [
            *["the rail's temperature"] * (self.rail_temp_c == _ASSUMED_TEMP_C),
            *["the residual stress"] * (self.residual_stress_mpa == _ASSUMED_RESIDUAL_MPA),
            *assumed_in(growth_law(self.law)),
            *self.assumed(),
        ]
        warnings = (
            ending_warnings(self, grown, "initial_depth_mm") + assumed_warnings(assumed) + self.support_warnings()
        )
        depths, half_lengths = grown.sizes_m.T
        if (depths > _DEEPEST_ASPECT * half_lengths).any() or half_lengths[-1] > _FOOT_HALF_WIDTH_M:
            message = (
                "The crack is over twice as deep as its half-length, or wider than a rail's foot. The formula for K "
                "does not cover that, so the life is a guess."
            )
            warnings.append(Notice(code="beyond_k_solution", message=message, pointer=""))
        return warnings


class FootCrack(FootCrackInputs):
    """A crack in the rail's foot, with the inputs of the foot crack calculator."""

    kind: Literal["foot-crack"] = Field("foot-crack", description="Selects this model")
