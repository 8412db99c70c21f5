"""The shared input `spectrum`: the stress cycles of one MGT, as a preset, a table, or the loads that cause them."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import spectrum as spectra
from models.fracture import traffic_1981 as report
from models.fracture.spectrum import KSI_PER_KIP, Spectrum
from models.fracture.track import foot_spectrum
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.descriptions import in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, choice_name
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.measures import (
    STRESS,
    StressKsi,
    StressMpa,
    check_same_length,
    field_of,
    metric,
    metric_list,
    settle,
)
from scenarios.inputs.points import POINTS, check_rising
from scenarios.inputs.trains_on_track import TrainsOnTrack, assumed_warnings

SpectrumName = Literal["I+II_11", "I+II_12", "I+II_8", "I+II_7", "I+II_unit", "III_11", "III_unit", "IV_11", "IV_unit"]
TrainName = Literal["A1", "A2", "A3", "B", "C", "D"]

MOST_LEVELS = 500
_LEVELS = Field(min_length=1, max_length=MOST_LEVELS)
_HISTORY = Field(min_length=2, max_length=500_000)
Cycles = Annotated[float, Field(ge=0, le=1e15)]
WheelKip = Annotated[float, Field(ge=0, le=500)]

# How our life for the report's specimen differs from the one in its Table 14.
_NOT_REPRODUCED = {
    "I+II_12": "3% shorter",
    "I+II_8": "9% longer",
    "I+II_7": "13% longer",
    "IV_unit": "22% longer",
}


class _WithResidual(Inputs):
    residual_stress_ksi: StressKsi | None = optional("The stress when no wheel is near. Load factors do not change it")
    residual_stress_mpa: StressMpa | None = optional(in_place_of("residual_stress_ksi"))

    def residual_mpa(self) -> float:
        return metric(self, "residual_stress", STRESS)


class SpectrumTable(_WithResidual):
    """Your own stress levels. The stresses are totals, so they include any residual stress."""

    max_ksi: Annotated[list[StressKsi], _LEVELS] | None = optional(
        "The maximum stress of each level's cycle; tension is positive"
    )
    min_ksi: Annotated[list[StressKsi], _LEVELS] | None = optional("The minimum stress of each level's cycle")
    max_mpa: Annotated[list[StressMpa], _LEVELS] | None = optional(in_place_of("max_ksi"))
    min_mpa: Annotated[list[StressMpa], _LEVELS] | None = optional(in_place_of("min_ksi"))
    cycles_per_mgt: Annotated[list[Cycles], _LEVELS] = Field(
        description="How many cycles of each level occur in one MGT"
    )
    wheel_loads_kip: Annotated[list[WheelKip], _LEVELS] | None = optional(
        "The wheel load of each level, for a rail flaw. If left out, it is the level's stress range divided by 0.14 ksi"
    )

    @model_validator(mode="after")
    def _is_a_spectrum(self) -> Self:
        settle(self, "max", STRESS, required=True)
        settle(self, "min", STRESS, required=True)
        settle(self, "residual_stress", STRESS)
        lows = field_of(self, "min", STRESS)
        check_same_length(self, field_of(self, "max", STRESS), lows, "cycles_per_mgt", "wheel_loads_kip")
        if (upside_down := np.flatnonzero(metric_list(self, "min", STRESS) > metric_list(self, "max", STRESS))).size:
            raise InputError(f"/{lows}/{upside_down[0]}", "This minimum is above its maximum. Tension is positive.")
        if not any(self.cycles_per_mgt):
            raise InputError("/cycles_per_mgt", "The spectrum is empty: give at least one level some cycles.")
        return self

    def as_model(self) -> Spectrum:
        stresses = metric_list(self, "max", STRESS), metric_list(self, "min", STRESS)
        loads = None if self.wheel_loads_kip is None else np.array(self.wheel_loads_kip, dtype=float)
        return Spectrum(*stresses, np.array(self.cycles_per_mgt, dtype=float), self.residual_mpa(), loads)


class _UnderWheels(_WithResidual):
    stress_ksi_per_kip: float = Field(KSI_PER_KIP, ge=0.001, le=1, description="Stress range for a kip of wheel load")

    @model_validator(mode="after")
    def _has_a_residual_stress(self) -> Self:
        settle(self, "residual_stress", STRESS, report.RESIDUAL_KSI)
        return self

    def under(self, loads_kip: object, cycles: object) -> Spectrum:
        return spectra.under_wheels(
            np.array(loads_kip, dtype=float),
            np.array(cycles, dtype=float),
            residual_mpa=self.residual_mpa(),
            ksi_per_kip=self.stress_ksi_per_kip,
        )


class WheelLoadExceedances(_UnderWheels):
    """How often each wheel load is exceeded. Each cycle falls from the residual stress, 6 ksi if left out."""

    kind: Literal["exceedances"] = Field(description="Selects this form")
    wheel_loads_kip: Annotated[list[WheelKip], POINTS] = Field(
        [float(load) for load in report.WHEEL_LOADS_KIP],
        description="Wheel loads, in increasing order. The default is the report's Table 5",
    )
    exceedances_per_mgt: Annotated[list[Annotated[float, Field(ge=1e-6, le=1e9)]], POINTS] = Field(
        [float(count) for count in report.EXCEEDANCES_PER_MGT],
        description="Number of wheels at or above each load, in decreasing order",
    )
    steps_per_mgt: Annotated[list[Annotated[float, Field(ge=1e-6, le=1e9)]], _LEVELS] | None = optional(
        "Exceedances at which to cut the curve into levels, increasing up to all the wheels of an MGT. If left out, "
        "the report's steps are used for its own table, and 30 geometric steps for any other"
    )

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        counts = self.exceedances_per_mgt
        check_same_length(self, "wheel_loads_kip", "exceedances_per_mgt")
        check_rising("wheel_loads_kip", self.wheel_loads_kip)
        if (rises := np.flatnonzero(np.diff(counts) >= 0)).size:
            message = (
                "Must decrease, because a heavier load is exceeded less often. Give running totals, from the heaviest "
                "load down."
            )
            raise InputError(f"/exceedances_per_mgt/{rises[0] + 1}", message)
        if self.steps_per_mgt is None:
            own = np.unique(np.geomspace(counts[-1], counts[0], 30).round(6))
            self.steps_per_mgt = list(
                map(float, report.STAIRCASE if tuple(counts) == report.EXCEEDANCES_PER_MGT else own)
            )
        check_rising("steps_per_mgt", self.steps_per_mgt)
        return self

    def as_model(self) -> Spectrum:
        curve = (np.array(each) for each in (self.wheel_loads_kip, self.exceedances_per_mgt, self.steps_per_mgt))
        return self.under(*spectra.staircase(*curve))


class TrainInMix(Inputs):
    """One of the report's trains, or your own as its wheel loads."""

    trains_per_mgt: float = Field(ge=1e-6, le=1e6, description="How many such trains one MGT of the mix holds")
    name: TrainName | None = optional("A train of the report's Table 6, from the heaviest, A1, to the lightest, D")
    wheel_loads_kip: Annotated[list[WheelKip], Field(min_length=1, max_length=100)] | None = optional(
        "Your own train's wheel loads, in place of a named train"
    )
    axles: Annotated[list[Annotated[float, Field(ge=0.001, le=10_000)]], _LEVELS] | None = optional(
        "How many of the train's axles have each of those wheel loads"
    )

    @model_validator(mode="after")
    def _is_one_train(self) -> Self:
        own = (self.wheel_loads_kip is not None, self.axles is not None)
        if own != (self.name is None,) * 2:
            raise InputError(
                "/name", Message("Give either {field:name}, or both {field:wheel_loads_kip} and {field:axles}.")
            )
        if self.name is None:
            check_same_length(self, "wheel_loads_kip", "axles")
        return self

    def wheels(self) -> list[tuple[float, float]]:
        """Each wheel load, and its cycles in an MGT of the mix."""
        loads = self.wheel_loads_kip or [stress / KSI_PER_KIP for stress in report.TRAIN_RANGES_KSI]
        axles = report.TRAINS[self.name] if self.name else self.axles or ()
        return [(load, count * self.trains_per_mgt) for load, count in zip(loads, axles, strict=True) if count]


class TrainMix(_UnderWheels):
    """The trains of one MGT, one cycle an axle. Each cycle falls from the residual stress, 6 ksi if left out."""

    kind: Literal["train-mix"] = Field(description="Selects this form")
    trains: list[TrainInMix] = Field(
        [TrainInMix.model_validate({"name": name, "trains_per_mgt": n}) for name, n in report.TRAINS_PER_MGT.items()],
        min_length=1,
        max_length=20,
        description="The kinds of train in the mix. The default is the report's mix",
    )

    @model_validator(mode="after")
    def _is_not_too_long(self) -> Self:
        if len(self.as_model().max_mpa) > MOST_LEVELS:
            raise InputError("/trains", f"Give at most {MOST_LEVELS} different wheel loads: round them.")
        return self

    def as_model(self) -> Spectrum:
        loads, cycles = zip(*(wheel for train in self.trains for wheel in train.wheels()), strict=True)
        distinct, level = np.unique(loads, return_inverse=True)
        return self.under(distinct[::-1], np.bincount(level, cycles)[::-1])


class StressHistory(_WithResidual):
    """Measured stresses in time order, counted by rainflow. Half cycles are kept, and the residual stress is added."""

    kind: Literal["history"] = Field(description="Selects this form")
    stresses_ksi: Annotated[list[StressKsi], _HISTORY] | None = optional(
        "The stresses in time order; tension is positive"
    )
    stresses_mpa: Annotated[list[StressMpa], _HISTORY] | None = optional(in_place_of("stresses_ksi"))
    tonnage_mgt: float = Field(ge=1e-6, le=1e6, description="The traffic that passed while they were measured")

    @model_validator(mode="after")
    def _has_a_cycle(self) -> Self:
        settle(self, "stresses", STRESS, required=True)
        settle(self, "residual_stress", STRESS)
        if len(set(self.stresses_ksi or self.stresses_mpa or ())) < 2:
            message = "The stress never changes, so the spectrum is empty."
            raise InputError(f"/{field_of(self, 'stresses', STRESS)}", message)
        return self

    def as_model(self) -> Spectrum:
        from models.fracture.rainflow import rainflow

        high, low, counts = rainflow(metric_list(self, "stresses", STRESS) + self.residual_mpa()).T
        return spectra.binned(Spectrum(high, low, counts / self.tonnage_mgt, self.residual_mpa()), MOST_LEVELS)


class FootStresses(TrainsOnTrack, _WithResidual):
    """Bending stress in the foot, from trains on a rail on an elastic support. The residual stress is added."""

    kind: Literal["trains-on-track"] = Field(description="Selects this form")

    @model_validator(mode="after")
    def _in_one_unit(self) -> Self:
        settle(self, "residual_stress", STRESS)
        return self

    def as_model(self) -> Spectrum:
        cycles, residual = foot_spectrum(self.track(), self.trains()), self.residual_mpa()
        whole = Spectrum(cycles.max_mpa + residual, cycles.min_mpa + residual, cycles.cycles_per_mgt, residual)
        return spectra.binned(whole, MOST_LEVELS)


_MADE_FROM: dict[str, type] = {
    "exceedances": WheelLoadExceedances,
    "train-mix": TrainMix,
    "history": StressHistory,
    "trains-on-track": FootStresses,
}


def _form(value: object) -> type | None:
    if isinstance(value, dict) and "kind" not in value:
        return SpectrumTable
    return str if isinstance(value, str) else of_kind(value, _MADE_FROM)


SpectrumInput = Annotated[
    Annotated[SpectrumName, tagged(str)]
    | Annotated[SpectrumTable, tagged(SpectrumTable)]
    | Annotated[WheelLoadExceedances, tagged(WheelLoadExceedances)]
    | Annotated[TrainMix, tagged(TrainMix)]
    | Annotated[StressHistory, tagged(StressHistory)]
    | Annotated[FootStresses, tagged(FootStresses)],
    chosen_by(
        _form,
        Message(
            "Must be a preset's name, an object with {field:max_ksi}, {field:min_ksi} and {field:cycles_per_mgt}, or "
            "{}",
            any_kind(_MADE_FROM),
        ),
    ),
    Field(
        description=(
            "The stress cycles of one MGT: a preset's name, your own levels, or the loads or history to compute them "
            "from"
        )
    ),
]


def stress_spectrum(given: SpectrumInput) -> Spectrum:
    return report.SPECTRA[given] if isinstance(given, str) else given.as_model()


def spectrum_cost(given: SpectrumInput) -> tuple[float, int]:
    """Estimate the seconds that `stress_spectrum` takes and the levels that it gives, without counting any cycles."""
    if isinstance(given, StressHistory):
        points = len(given.stresses_ksi or given.stresses_mpa or ())
        return 3e-4 + 6e-6 * points, min(points, MOST_LEVELS)
    if isinstance(given, FootStresses):
        return 3e-4 + given.seconds_to_count(), given.levels_at_most()
    return 0.0 if isinstance(given, str) else 1e-4, len(stress_spectrum(given).max_mpa)


def spectrum_warnings(given: SpectrumInput, pointer: str) -> list[Notice]:
    if isinstance(given, FootStresses):
        return assumed_warnings(given.assumed(), f"{pointer}/traffic") + given.support_warnings(pointer)
    if not isinstance(given, str) or given not in _NOT_REPRODUCED:
        return []
    message = Message(
        "The lives that the 1981 report prints for {} do not follow from its printed levels: ours for its specimen "
        "are about {}. The levels are used as printed.",
        choice_name(given),
        _NOT_REPRODUCED[given],
    )
    return [Notice(code="printed_life_not_reproduced", message=message, pointer=pointer)]
