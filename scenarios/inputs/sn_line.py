"""A steel's S-N line: cycles to a fatigue crack against the stress amplitude, at zero mean stress."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import initiation
from models.numerics import Floats
from scenarios.core.descriptions import Description, in_place_of
from scenarios.core.faults import InputError
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.measures import STRESS, check_same_length, field_of, metric, metric_list, settle
from scenarios.inputs.points import POINTS

StrengthKsi = Annotated[float, Field(ge=0.01, le=700)]
StrengthMpa = Annotated[float, Field(ge=0.1, le=5000)]


class SnLine(Inputs):
    """Two points of the line, or any number of test results to fit it to."""

    amplitudes_ksi: Annotated[list[StrengthKsi], POINTS] | None = optional("Half of each point's stress range")
    amplitudes_mpa: Annotated[list[StrengthMpa], POINTS] | None = optional(in_place_of("amplitudes_ksi"))
    cycles: Annotated[list[Annotated[float, Field(ge=1, le=1e15)]], POINTS] = Field(
        description="Cycles to a crack at each amplitude"
    )
    axes: Literal["semi-log", "log-log"] = Field(
        "semi-log",
        description=Description(
            "The axes on which the line is straight: {choice:semi-log} as in the report, or {choice:log-log} for a "
            "power law"
        ),
    )
    endurance_limit_ksi: StrengthKsi | None = optional(
        "Amplitude below which no damage is done. If left out, the line continues downwards, as is usual for rail"
    )
    endurance_limit_mpa: StrengthMpa | None = optional(in_place_of("endurance_limit_ksi"))

    @model_validator(mode="after")
    def _falls(self) -> Self:
        settle(self, "amplitudes", STRESS, required=True)
        settle(self, "endurance_limit", STRESS)
        amplitudes = field_of(self, "amplitudes", STRESS)
        check_same_length(self, amplitudes, "cycles")
        if self.tested_mpa().max() < self.tested_mpa().min() * (1 + 1e-6):
            raise InputError(f"/{amplitudes}", "A line needs at least two different amplitudes.")
        if self.as_model().slope >= 0:
            raise InputError("/cycles", "The life must fall as the amplitude rises. Check the order of the two lists.")
        return self

    def tested_mpa(self) -> Floats:
        return metric_list(self, "amplitudes", STRESS)

    def as_model(self) -> initiation.SnCurve:
        return initiation.fitted_line(
            self.tested_mpa(),
            np.array(self.cycles, dtype=float),
            log_amplitude=self.axes == "log-log",
            endurance_mpa=metric(self, "endurance_limit", STRESS),
        )
