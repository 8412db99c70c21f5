"""The inputs of `adaptive-schedule`: a line, and the chart that schedules its tests. Orringer 1990, section 4.1."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection.adaptive.lives import AgeingLine, Guide, Winter
from models.inspection.chart import Procedure
from models.numerics import TOLERANCE
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.chart_settings import ChartSettings, RoundingMgt
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model
from scenarios.inputs.quantities import AnnualMgt, Fraction, IntervalMgt, RailAgeMgt, TrackMiles
from scenarios.inputs.rail_mix import RailMix
from scenarios.inputs.studies_1990 import STUDIES, StudyName, on_top_of

_MOST_TESTS = 10_000


class WinterSeason(Inputs):
    """A cold season. An interval that ends with a test in this season uses the season's own miss model."""

    year_start_fraction: Fraction = Field(
        Winter.year_start_fraction, description="Share of each year, at its start, that is winter"
    )
    year_end_fraction: Fraction = Field(
        Winter.year_end_fraction, description="Share of each year, at its end, that is winter"
    )
    miss_model: MissModelInput | None = optional(
        "If left out, the report's eq. 20: a life of 20 MGT, with a break at 30 %HA"
    )

    def as_model(self, annual_mgt: float) -> Winter:
        given = self.miss_model
        misses = None if given is None else miss_model(given, annual_mgt=annual_mgt, pointer="/winter/miss_model")
        return Winter(self.year_start_fraction, self.year_end_fraction, misses)


class _Traffic(Inputs):
    preset: StudyName | None = optional("One of the report's studies. It supplies every field that is left out")
    track_miles: TrackMiles | None = optional(
        "Length of the segment, from which random (Poisson) counts are drawn. If left out, the scheduling chart is "
        "given the expected counts"
    )
    annual_mgt: AnnualMgt = 40.0
    years: Annotated[int, WHOLE] = Field(29, ge=1, le=100, description="Years to simulate, starting with new rail")
    constant_interval_mgt: IntervalMgt = Field(20.0, description="The fixed interval to compare with")


class _Testing(Inputs):
    miss_model: MissModelInput = LinearMissModel()
    winter: WinterSeason | None = optional(
        "A cold season with more breaks, which the scheduling chart does not allow for"
    )
    first_test_mgt: RailAgeMgt = Field(
        100.0, description="The rail's age at the first test. No figure counts anything before it"
    )
    first_interval_mgt: IntervalMgt = Field(40.0, description="The interval between the first test and the second")
    min_interval_mgt: float = Field(
        1.0, ge=0.01, le=10_000, description="Shortest interval that the test cars can achieve"
    )
    max_interval_mgt: IntervalMgt | None = optional("Your own or the regulator's longest interval")
    method: Procedure = Field(
        "chart",
        description=Description(
            "{choice:chart} always averages the master and adjusted intervals. {choice:arithmetic} does so only when "
            "service defects are over the target, and {choice:master} never does"
        ),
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
                raise InputError(
                    "/min_interval_mgt", Message("Must be at most {} ({:g}).", field_name(field), getattr(self, field))
                )
        second_test = line.first_test_mgt + max(self.guide().first_interval_mgt, self.constant_interval_mgt)
        if second_test > line.end_mgt + TOLERANCE / 2:
            raise InputError(
                "/years",
                Message(
                    "The rail reaches only {:,g} MGT, and the second test is at {:,g} MGT. Raise {field:years} or "
                    "{field:annual_mgt}, or lower {field:first_test_mgt}.",
                    line.end_mgt,
                    second_test,
                ),
            )
        for field in ("min_interval_mgt", "constant_interval_mgt"):
            if getattr(self, field) < (least := (line.end_mgt - line.first_test_mgt) / _MOST_TESTS):
                message = Message(
                    "This allows over {:,} tests. Give over {:.3g} MGT, or lower {field:years}.", _MOST_TESTS, least
                )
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
        """The fields whose values differ from those of the study that `preset` names."""
        if self.preset is None:
            return []
        study = AdaptiveLine.model_validate({"preset": self.preset})
        own = set(AdaptiveLine.model_fields) - {"track_miles", "constant_interval_mgt"}
        ours, theirs = self.model_dump(include=own), study.model_dump(include=own)
        return [name for name in AdaptiveLine.model_fields if ours.get(name) != theirs.get(name)]
