"""A line through the life of its rail, and the guide that schedules its tests. Orringer 1990, section 4.1."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection.adaptive.lives import AgeingLine, Guide, Winter
from models.inspection.chart import Procedure
from models.numerics import TOLERANCE
from scenarios.core.faults import InputError
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.chart_settings import ChartSettings, RoundingMgt
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model
from scenarios.inputs.quantities import AnnualMgt, Fraction, IntervalMgt, RailAgeMgt, TrackMiles
from scenarios.inputs.rail_mix import RailMix
from scenarios.inputs.studies_1990 import STUDIES, StudyName, on_top_of

_MOST_TESTS = 10_000


class WinterSeason(Inputs):
    """An interval whose closing test falls in these parts of the year has a miss model of its own."""

    year_start_fraction: Fraction = Field(Winter.year_start_fraction, description="The first part of each year")
    year_end_fraction: Fraction = Field(Winter.year_end_fraction, description="The last part of each year")
    miss_model: MissModelInput | None = optional("Left out, the report's eq. 20: a 20 MGT life, breaking at 30 %HA")

    def as_model(self, annual_mgt: float) -> Winter:
        given = self.miss_model
        misses = None if given is None else miss_model(given, annual_mgt=annual_mgt, pointer="/winter/miss_model")
        return Winter(self.year_start_fraction, self.year_end_fraction, misses)


class _Traffic(Inputs):
    preset: StudyName | None = optional("A study of the report. It supplies each field that is left out")
    track_miles: TrackMiles | None = optional(
        "Length of the segment, which makes its counts Poisson. Left out, the chart is fed expected counts"
    )
    annual_mgt: AnnualMgt = 40.0
    years: Annotated[int, WHOLE] = Field(29, ge=1, le=100, description="Years to follow the rail for, from new")
    constant_interval_mgt: IntervalMgt = Field(20.0, description="The fixed interval to compare with")


class _Testing(Inputs):
    miss_model: MissModelInput = LinearMissModel()
    winter: WinterSeason | None = optional("A cold season with more breaks, of which the chart knows nothing")
    first_test_mgt: RailAgeMgt = Field(100.0, description="The rail's age at the first test; no figure counts earlier")
    first_interval_mgt: IntervalMgt = Field(40.0, description="The interval after that test")
    min_interval_mgt: float = Field(1.0, ge=0.01, le=10_000, description="Shortest interval that the cars can keep to")
    max_interval_mgt: IntervalMgt | None = optional("Your own or the regulator's longest interval")
    method: Procedure = Field(
        "chart",
        description="`chart` always averages the master and adjusted intervals; `arithmetic` only when service "
        "defects are over the target; `master` never",
    )


class AdaptiveLine(ChartSettings, _Testing, RailMix, _Traffic):  # pydantic lists the last base's fields first
    rounding_mgt: RoundingMgt = 1.0

    @model_validator(mode="before")
    @classmethod
    def _from_its_study(cls, request: object) -> object:
        if isinstance(request, dict) and isinstance(name := request.get("preset"), str) and name in STUDIES:
            return on_top_of(STUDIES[name], request)
        return request

    @model_validator(mode="after")
    def _has_room_for_tests(self) -> Self:
        line = self.line()
        for field in ("max_interval_mgt", "cap_mgt", "first_interval_mgt"):
            if self.min_interval_mgt > (getattr(self, field) or self.min_interval_mgt):
                raise InputError("/min_interval_mgt", f'Must be at most "{field}" ({getattr(self, field):g}).')
        second_test = line.first_test_mgt + max(self.guide().first_interval_mgt, self.constant_interval_mgt)
        if second_test > line.end_mgt + TOLERANCE / 2:
            raise InputError(
                "/years",
                f"The rail reaches only {line.end_mgt:,g} MGT, and the second test is at {second_test:,g}. "
                'Give more "years" or "annual_mgt", or an earlier "first_test_mgt".',
            )
        for field in ("min_interval_mgt", "constant_interval_mgt"):
            if getattr(self, field) < (least := (line.end_mgt - line.first_test_mgt) / _MOST_TESTS):
                message = f'This allows over {_MOST_TESTS:,} tests. Give over {least:.3g} MGT, or fewer "years".'
                raise InputError(f"/{field}", message)
        return self

    def line(self) -> AgeingLine:
        misses = miss_model(self.miss_model, annual_mgt=self.annual_mgt)
        winter = None if self.winter is None else self.winter.as_model(self.annual_mgt)
        return AgeingLine(self.mix(), misses, winter, self.annual_mgt, self.years, self.first_test_mgt)

    def guide(self) -> Guide:
        first = min(self.first_interval_mgt, self.max_interval_mgt or self.first_interval_mgt)
        return Guide(self.as_chart(), self.method, first, self.min_interval_mgt, self.max_interval_mgt)

    def departures(self) -> list[str]:
        """The fields in which this differs from the study that it names."""
        if self.preset is None:
            return []
        study = AdaptiveLine.model_validate({"preset": self.preset})
        own = set(AdaptiveLine.model_fields) - {"track_miles", "constant_interval_mgt"}
        ours, theirs = self.model_dump(include=own), study.model_dump(include=own)
        return [name for name in AdaptiveLine.model_fields if ours.get(name) != theirs.get(name)]
