"""The rail, its support and the trains on it, from which the stress in the rail's foot is computed."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.fracture import track as tracks
from models.fracture.steel import YOUNGS_MODULUS_GPA
from scenarios.core.alternatives import chosen_by, one_of, tagged
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.points import check_rising

VehicleName = Literal["locomotive", "wagon", "coach"]
SUPPORT_MN_M2 = 60.0
_MOST_AXLES = 5000

LoadFactor = Annotated[
    float,
    Field(
        ge=0.01,
        le=20,
        description="Multiplies every wheel's force, to allow for dynamic loads. The tonnage does not change",
    ),
]


class Section(Inputs):
    """A rail section. Figures left out are those of 60E1."""

    inertia_cm4: float = Field(3038.0, ge=100, le=50_000, description="Second moment of area, for vertical bending")
    foot_modulus_cm3: float = Field(375.5, ge=10, le=5000, description="Section modulus at the foot")
    height_mm: float = Field(172.0, ge=50, le=500, description="Height of the whole rail")
    foot_depth_mm: float = Field(31.5, ge=5, le=100, description="From the underside to where the web starts")


class OwnVehicle(Inputs):
    """A vehicle with the same load on each axle."""

    length_m: float = Field(ge=0.1, le=100, description="Length over the couplers")
    axles_m: list[Annotated[float, Field(ge=0, le=100)]] = Field(
        min_length=1, max_length=40, description="Each axle's distance from the front, in increasing order"
    )

    @model_validator(mode="after")
    def _axles_are_under_it(self) -> Self:
        check_rising("axles_m", self.axles_m)
        if self.axles_m[-1] > self.length_m:
            message = f"Must be within the vehicle's length of {self.length_m:g} m."
            raise InputError(f"/axles_m/{len(self.axles_m) - 1}", message)
        return self


class Vehicles(Inputs):
    """Vehicles of one kind, coupled together."""

    vehicle: Annotated[
        Annotated[VehicleName, tagged(str)] | Annotated[OwnVehicle, tagged(OwnVehicle)],
        chosen_by(
            lambda value: str if isinstance(value, str) else OwnVehicle if isinstance(value, dict) else None,
            Message("Must be a vehicle's name, or an object with {field:length_m} and {field:axles_m}"),
        ),
    ] = Field(description="A named vehicle, or your own")
    count: Annotated[int, Field(ge=1, le=1000, description="Number of these vehicles"), WHOLE] = 1
    axle_load_tonnes: Annotated[float, Field(ge=1, le=60)] | None = optional(
        "Load on each axle. If left out, 21.5 for a locomotive, 22.5 for a wagon and 13 for a coach"
    )

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        if self.axle_load_tonnes is None:
            if not isinstance(self.vehicle, str):
                raise InputError("/axle_load_tonnes", "Required for your own vehicle.")
            self.axle_load_tonnes = tracks.VEHICLES[self.vehicle].axle_load_tonnes
        return self

    def as_model(self) -> tracks.Vehicle:
        body = tracks.VEHICLES[self.vehicle] if isinstance(self.vehicle, str) else self.vehicle
        return tracks.Vehicle(body.length_m, body.axles_m, self.axle_load_tonnes or 0.0)


class Train(Inputs):
    """One kind of train."""

    trains_per_day: float = Field(ge=0.001, le=2000, description="How many pass in a day")
    vehicles: list[Vehicles] = Field(min_length=1, max_length=30, description="The train's vehicles, from the front")


ASSUMED_TRAFFIC = [
    Train(trains_per_day=20, vehicles=[Vehicles(vehicle="locomotive"), Vehicles(vehicle="wagon", count=20)]),
    Train(trains_per_day=60, vehicles=[Vehicles(vehicle="coach", count=8)]),
]


class TrainsOnTrack(Inputs):
    traffic: list[Train] = Field(ASSUMED_TRAFFIC, min_length=1, max_length=30, description="A day's trains")
    load_factor: LoadFactor = 1.0
    support_mn_m2: Annotated[float, Field(ge=1, le=1000)] | None = optional(
        Description("Stiffness of the support for each metre of rail; 60 if neither this nor {field:sleepers} is given")
    )
    sleepers: Literal["timber", "steel", "concrete"] | None = optional(
        Description("In place of {field:support_mn_m2}: a support that stiffens in proportion to each axle's load")
    )
    support_factor: float = Field(1.0, ge=0.02, le=50, description="Multiplies the support's stiffness at this site")
    section: Annotated[
        Annotated[Literal["60E1"], tagged(str)] | Annotated[Section, tagged(Section)],
        chosen_by(
            lambda value: str if isinstance(value, str) else Section if isinstance(value, dict) else None,
            Message("Must be {choice:60E1}, or an object with your own figures"),
        ),
    ] = Field("60E1", description="The rail: its name, or your own figures")
    youngs_modulus_gpa: float = Field(
        YOUNGS_MODULUS_GPA, ge=50, le=400, description="Young's modulus of the rail's steel"
    )

    @model_validator(mode="after")
    def _can_be_counted(self) -> Self:
        if one_of(self, "support_mn_m2", "sleepers", required=False) is None:
            self.support_mn_m2 = SUPPORT_MN_M2
        if self.axles() > _MOST_AXLES:
            message = f"These trains have {self.axles():,} axles between them. Give at most {_MOST_AXLES:,}."
            raise InputError("/traffic", message)
        return self

    def axles(self) -> int:
        return sum(each.count * len(each.as_model().axles_m) for train in self.traffic for each in train.vehicles)

    def rail(self) -> Section:
        return _60E1 if isinstance(self.section, str) else self.section

    def track(self) -> tracks.SupportedRail:
        support = tracks.SLEEPERS[self.sleepers][0] if self.sleepers else self.support_mn_m2 or SUPPORT_MN_M2
        return tracks.SupportedRail(
            rigidity_mn_m2=self.youngs_modulus_gpa * self.rail().inertia_cm4 * 1e-5,
            foot_modulus_m3=self.rail().foot_modulus_cm3 * 1e-6,
            support_mn_m2=support * self.support_factor,
            stiffens=self.sleepers is not None,
            load_factor=self.load_factor,
        )

    def trains(self) -> list[tracks.TrainAxles]:
        return [
            tracks.coupled([(each.as_model(), each.count) for each in train.vehicles], train.trains_per_day)
            for train in self.traffic
        ]

    def seconds_to_count(self) -> float:
        loads = max(len(train.vehicles) for train in self.traffic) if self.sleepers else 1
        return 60e-6 * len(self.traffic) + 0.5e-6 * self.axles() * loads

    def levels_at_most(self) -> int:
        """Estimate the number of stress levels.

        Equal cycles are merged, so a run of identical vehicles counts as three at most.
        """
        return sum(
            len(each.as_model().axles_m) * min(each.count, 3) for train in self.traffic for each in train.vehicles
        )

    def assumed(self) -> list[str]:
        return ["the traffic"] * (self.traffic == ASSUMED_TRAFFIC)

    def support_warnings(self, within: str = "") -> list[Notice]:
        if self.sleepers is None:
            return []
        message = (
            "The source gives this support as a mean with a scatter factor, and is ambiguous about both. "
            "It is read here as the median of a lognormal, the same for every train at one site."
        )
        return [Notice(code="support_scatter_ambiguous", message=message, pointer=f"{within}/sleepers")]


_60E1 = Section()


def assumed_warnings(assumed: list[str], pointer: str = "") -> list[Notice]:
    if not assumed:
        return []
    message = (
        f"This result uses figures that the sources do not give, and that we assumed: {', '.join(assumed)}. Until you "
        "have put in your own, use it to compare cases and not as safety guidance."
    )
    return [Notice(code="assumed_constants", message=message, pointer=pointer)]
