"""A rail on its support, and the trains that cross it. INNOTRACK D4.2.2, annexes B and C."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.spectrum import Spectrum
from models.fracture.units import MILLION_TONNES, TONNE_MN
from models.numerics import Floats

SMALLEST_RANGE_MPA = 1.0

# Support stiffness in MN/m2 for each tonne of axle load, and the factor that one standard deviation makes.
SLEEPERS = {"timber": (0.637, 1.99), "steel": (1.037, 1.95), "concrete": (3.94, 1.5)}


class Vehicle(NamedTuple):
    length_m: float
    axles_m: Sequence[float]  # from its front
    axle_load_tonnes: float


VEHICLES = {
    "locomotive": Vehicle(21.4, (2.0, 4.0, 6.0, 15.4, 17.4, 19.4), 21.5),
    "wagon": Vehicle(14.0, (1.6, 3.4, 10.6, 12.4), 22.5),
    "coach": Vehicle(23.0, (2.2, 4.8, 18.2, 20.8), 13.0),
}


class TrainAxles(NamedTuple):
    axles_m: Floats  # rising
    axle_loads_tonnes: Floats
    per_day: float


class SupportedRail(NamedTuple):
    rigidity_mn_m2: float  # E I
    foot_modulus_m3: float
    support_mn_m2: float  # or, where the support stiffens with the load, that for each tonne of it
    stiffens: bool
    load_factor: float


def coupled(vehicles: Sequence[tuple[Vehicle, int]], per_day: float) -> TrainAxles:
    """So many of each vehicle, in order."""
    axles: list[float] = []
    loads: list[float] = []
    front = 0.0
    for vehicle, count in vehicles:
        axles += [front + number * vehicle.length_m + axle for number in range(count) for axle in vehicle.axles_m]
        loads += [vehicle.axle_load_tonnes] * (count * len(vehicle.axles_m))
        front += count * vehicle.length_m
    positions = np.array(axles)
    order = positions.argsort(kind="stable")
    return TrainAxles(positions[order], np.array(loads)[order], per_day)


def mgt_per_day(trains: Sequence[TrainAxles]) -> float:
    return float(sum(train.per_day * train.axle_loads_tonnes.sum() for train in trains)) / 1e6 * MILLION_TONNES


def train_cycles(track: SupportedRail, train: TrainAxles) -> Floats:
    """Rows of (max, min, count) for the foot's stress as the train crosses empty track, equal ones merged."""
    from models.fracture.beam import counted, stress_history

    loads = train.axle_loads_tonnes
    support = track.support_mn_m2 * (loads if track.stiffens else np.ones(len(loads)))
    wavenumbers = np.sqrt(np.sqrt(support / (4 * track.rigidity_mn_m2)))
    peaks_mpa = loads * (track.load_factor * TONNE_MN / 2 / (4 * track.foot_modulus_m3)) / wavenumbers
    return counted(stress_history(train.axles_m, peaks_mpa, wavenumbers), SMALLEST_RANGE_MPA)


def foot_spectrum(track: SupportedRail, trains: Sequence[TrainAxles]) -> Spectrum:
    daily_mgt = mgt_per_day(trains)
    cycles = np.concatenate([train_cycles(track, train) * (1.0, 1.0, train.per_day / daily_mgt) for train in trains])
    # Even trains too light to grow a crack leave the steady stresses, which may break it.
    high, low, counts = (cycles if len(cycles) else np.array([[0.0, 0.0, 1.0]])).T
    return Spectrum(high, low, counts)
