"""Measurements of crack growth, and the test that they come from."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture.fitting import Rates, Sizes
from models.fracture.stress_ratio import cycle_extremes
from models.fracture.units import INCH, MM
from scenarios.core.descriptions import in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.crack_geometry import OneTipGeometry
from scenarios.inputs.measures import (
    INTENSITY,
    LENGTH,
    CrackIn,
    CrackMm,
    Toughness,
    check_same_length,
    field_of,
    given_unit,
    metric_list,
    settle,
)
from scenarios.inputs.points import check_rising

_POINTS = Field(min_length=3, max_length=2000)
_RATE = {"m": 1.0, "mm": MM, "in": INCH}
Growths = Annotated[list[Annotated[float, Field(ge=1e-20, le=1000)]], _POINTS]


class Measurements(Inputs):
    """One specimen: its sizes against cycles, or its growth in a cycle against the range of K."""

    name: Annotated[str, Field(max_length=100)] | None = optional("Your name for it")
    cycles: Annotated[list[Annotated[float, Field(ge=0, le=1e15)]], _POINTS] | None = optional(
        "Load cycles at each measurement, in increasing order"
    )
    sizes_mm: Annotated[list[CrackMm], _POINTS] | None = optional("The crack's size at each measurement")
    sizes_in: Annotated[list[CrackIn], _POINTS] | None = optional(in_place_of("sizes_mm"))
    k_ranges_mpa_sqrt_m: Annotated[list[Toughness], _POINTS] | None = optional(in_place_of("cycles", "Kmax - Kmin"))
    k_ranges_ksi_sqrt_in: Annotated[list[Toughness], _POINTS] | None = optional(in_place_of("k_ranges_mpa_sqrt_m"))
    cycle_growths_m: Growths | None = optional(in_place_of("sizes_mm", "da/dN at each range"))
    cycle_growths_mm: Growths | None = optional(in_place_of("cycle_growths_m"))
    cycle_growths_in: Growths | None = optional(in_place_of("cycle_growths_m"))

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        by_size = self.cycles is not None or given_unit(self, "sizes", LENGTH) is not None
        if by_size == bool(given_unit(self, "k_ranges", INTENSITY) or given_unit(self, "cycle_growths", _RATE)):
            raise InputError(
                "",
                Message(
                    "Give {field:cycles} and {field:sizes_mm}, or else {field:k_ranges_mpa_sqrt_m} and "
                    "{field:cycle_growths_m}."
                ),
            )
        if by_size:
            self._check_sizes()
            return self
        settle(self, "k_ranges", INTENSITY, required=True)
        settle(self, "cycle_growths", _RATE, required=True)
        ranges = field_of(self, "k_ranges", INTENSITY)
        check_same_length(self, ranges, field_of(self, "cycle_growths", _RATE))
        if len(set(getattr(self, ranges))) < 2:
            raise InputError(f"/{ranges}", "These are all the same, so no law can be fitted.")
        return self

    def _check_sizes(self) -> None:
        settle(self, "sizes", LENGTH, required=True)
        if self.cycles is None:
            raise InputError("/cycles", "Required with the sizes.")
        name, sizes = field_of(self, "sizes", LENGTH), metric_list(self, "sizes", LENGTH)
        check_same_length(self, "cycles", name)
        check_rising("cycles", self.cycles)
        if sizes[-1] <= sizes[0] or np.cov(self.cycles, sizes)[0, 1] <= 0:
            raise InputError(f"/{name}", "This crack does not grow, so no law can be fitted.")

    def points(self) -> int:
        return len(self.cycles or metric_list(self, "k_ranges", INTENSITY))

    def as_rates(self, ratio: float) -> Rates:
        extremes = cycle_extremes(metric_list(self, "k_ranges", INTENSITY), ratio)
        return Rates(*extremes, metric_list(self, "cycle_growths", _RATE))

    def as_sizes(self, geometry: OneTipGeometry, range_mpa: float, ratio: float) -> Sizes:
        cycles = np.array(self.cycles, dtype=float)
        return Sizes(cycles, metric_list(self, "sizes", LENGTH), geometry.shape(), *cycle_extremes(range_mpa, ratio))
