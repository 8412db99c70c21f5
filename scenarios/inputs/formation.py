"""The shared input `formation`: how defects form as the rail ages."""

from dataclasses import asdict
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from models.inspection import formation
from scenarios.core.descriptions import Description
from scenarios.core.faults import choices_hint, parse, quoted
from scenarios.core.messages import Message, choice_name
from scenarios.core.schemas import Inputs, Notice, optional

Preset = Literal["mixed-freight", "heavy-haul"]
_PRESETS = {"mixed-freight": formation.MIXED_FREIGHT, "heavy-haul": formation.HEAVY_HAUL}

Shape = Annotated[float, Field(ge=0.5, le=20, description="Weibull shape of a rail's life to its first defect")]
ScaleMgt = Annotated[float, Field(ge=1, le=1e6, description="Age by which 63% of rails have had a defect")]
RailsPerMile = Annotated[
    float,
    Field(ge=0, le=10_560, description="Number of 39-foot rail lengths in a mile of track. With 0, no defects form"),
]


class Formation(Inputs):
    """The share of rails with a defect by age N is 1 - exp(-(N / scale) ^ shape)."""

    shape: Shape
    scale_mgt: ScaleMgt
    rails_per_mile: RailsPerMile

    def as_model(self) -> formation.FormationCurve:
        return formation.FormationCurve(self.shape, self.scale_mgt, self.rails_per_mile)


class Formation1990(Formation):
    """Weibull formation of defects, with the mixed freight of Orringer 1990 as its defaults."""

    shape: Shape = formation.MIXED_FREIGHT.shape
    scale_mgt: ScaleMgt = formation.MIXED_FREIGHT.scale_mgt
    rails_per_mile: RailsPerMile = formation.MIXED_FREIGHT.rails_per_mile


class Formation2014(Formation):
    """Weibull formation of defects, with the defaults of Liu et al. 2014."""

    shape: Shape = formation.LIU_2014.shape
    scale_mgt: ScaleMgt = formation.LIU_2014.scale_mgt
    rails_per_mile: RailsPerMile = formation.LIU_2014.rails_per_mile


class Formation1999(Formation):
    """Weibull formation of defects, with the defaults of Orringer et al. 1999."""

    shape: Shape = formation.RFD_1999.shape
    scale_mgt: ScaleMgt = formation.RFD_1999.scale_mgt
    rails_per_mile: RailsPerMile = formation.RFD_1999.rails_per_mile


class FormationPreset(Inputs):
    """A named population of rails, with any of its figures changed."""

    preset: Preset = Field(
        description=Description(
            "Shape, scale and rails per mile are 3, 2000 and 273 for {choice:mixed-freight}, and 3, 1000 and 273 for "
            "{choice:heavy-haul}"
        )
    )
    shape: Shape | None = optional("Overrides the preset's shape")
    scale_mgt: ScaleMgt | None = optional("Overrides the preset's scale")
    rails_per_mile: RailsPerMile | None = optional("Overrides the preset's rails per mile")


def _preset_as_figures(value: object) -> object:
    if isinstance(value, str):
        if value not in _PRESETS:
            raise ValueError(
                Message("Unknown preset {}. {}", quoted(value), choices_hint(value, _PRESETS, choice_name))
            )
        return asdict(_PRESETS[value])
    if isinstance(value, dict) and "preset" in value:
        named = parse(FormationPreset, value)
        return asdict(_PRESETS[named.preset]) | named.model_dump(exclude={"preset"})
    return value


def _or_a_preset(figures: type[Formation]) -> BeforeValidator:
    return BeforeValidator(_preset_as_figures, json_schema_input_type=figures | FormationPreset | Preset)


_DESCRIBED = Field(description="How defects form with age: the Weibull figures, or a preset's name")
FormationOr1990 = Annotated[Formation1990, _DESCRIBED, _or_a_preset(Formation1990)]
FormationOr2014 = Annotated[Formation2014, _DESCRIBED, _or_a_preset(Formation2014)]
FormationOr1999 = Annotated[Formation1999, _DESCRIBED, _or_a_preset(Formation1999)]


def formation_warnings(given: Formation, final_age_mgt: float) -> list[Notice]:
    peak = formation.peak_age_mgt(given.as_model())
    if given.shape <= 1 or final_age_mgt <= peak:
        return []
    message = (
        f"The rail reaches {final_age_mgt:,.0f} MGT. Past {peak:,.0f} MGT this model forms fewer defects as the "
        "rail ages, because it allows each rail one defect only. Real rail that old may not improve."
    )
    return [Notice(code="rail_past_peak_formation", message=message, pointer="/rail_age_mgt")]
