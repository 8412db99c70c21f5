"""A rail on its support, the trains that cross it, and the spectrum of bending stress that they cause in its foot.

Source: INNOTRACK D4.2.2, annexes B and C. Axle loads are in metric tonnes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.spectrum import Spectrum
from models.fracture.units import MILLION_TONNES, TONNE_MN
from models.numerics import Floats

SMALLEST_RANGE_MPA = 1.0

# Annexe C. For each kind of sleeper: the support stiffness in MN/m2 per tonne of axle load, and its scatter, which we
# read as the factor for one standard deviation of a lognormal distribution.
SLEEPERS = {"timber": (0.637, 1.99), "steel": (1.037, 1.95), "concrete": (3.94, 1.5)}


class Vehicle(NamedTuple):
    """A rail vehicle whose axles all carry the same load. The presets in VEHICLES are our assumptions."""

    length_m: float
    axles_m: Sequence[float]  # the position of each axle, measured from the front of the vehicle
    axle_load_tonnes: float


VEHICLES = {
    "locomotive": Vehicle(21.4, (2.0, 4.0, 6.0, 15.4, 17.4, 19.4), 21.5),
    "wagon": Vehicle(14.0, (1.6, 3.4, 10.6, 12.4), 22.5),
    "coach": Vehicle(23.0, (2.2, 4.8, 18.2, 20.8), 13.0),
}


class TrainAxles(NamedTuple):
    """One kind of train: the position and load of each axle, and how many such trains run each day."""

    axles_m: Floats  # from the front of the train, ascending
    axle_loads_tonnes: Floats
    per_day: float


class SupportedRail(NamedTuple):
    """A rail as a beam on an elastic foundation. INNOTRACK D4.2.2, annexes B and C."""

    rigidity_mn_m2: float  # Young's modulus times the second moment of area
    foot_modulus_m3: float  # the section modulus for the underside of the foot
    support_mn_m2: float  # the foundation's stiffness; if it `stiffens` with the load, that per tonne of axle load
    stiffens: bool
    load_factor: float  # multiplies the static wheel loads, to allow for dynamics


def coupled(vehicles: Sequence[tuple[Vehicle, int]], per_day: float) -> TrainAxles:
    """Make up a train from pairs of a vehicle and how many of it, in order from the front."""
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
    """The daily traffic of these trains, converted from metric tonnes to MGT (million gross short tons)."""
    return float(sum(train.per_day * train.axle_loads_tonnes.sum() for train in trains)) / 1e6 * MILLION_TONNES


def train_cycles(track: SupportedRail, train: TrainAxles) -> Floats:
    """The stress cycles in the foot as one train crosses empty track, as rows of (max MPa, min MPa, count).

    INNOTRACK D4.2.2, annexe B, with each wheel carrying half of its axle's load. Equal cycles are merged.
    """
    from models.fracture.beam import repeating_cycles, stress_history

    loads = train.axle_loads_tonnes
    support = track.support_mn_m2 * (loads if track.stiffens else np.ones(len(loads)))
    wavenumbers = np.sqrt(np.sqrt(support / (4 * track.rigidity_mn_m2)))
    peaks_mpa = loads * (track.load_factor * TONNE_MN / 2 / (4 * track.foot_modulus_m3)) / wavenumbers
    return repeating_cycles(stress_history(train.axles_m, peaks_mpa, wavenumbers), SMALLEST_RANGE_MPA)


def foot_spectrum(track: SupportedRail, trains: Sequence[TrainAxles]) -> Spectrum:
    """The spectrum of bending stress in the foot for one MGT of these trains, without thermal or residual stress.

    It is `train_cycles` for each train, weighted by how often that train runs.
    """
    daily_mgt = mgt_per_day(trains)
    cycles = np.concatenate([train_cycles(track, train) * (1.0, 1.0, train.per_day / daily_mgt) for train in trains])
    # Keep one level even if the trains are too light to cause a cycle, because the steady stresses alone can still
    # break the rail.
    high, low, counts = (cycles if len(cycles) else np.array([[0.0, 0.0, 1.0]])).T
    return Spectrum(high, low, counts)
