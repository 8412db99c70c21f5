"""Stress spectra: the stress cycles that traffic causes, as levels with a number of cycles per MGT.

Every fatigue and fracture model takes the same `Spectrum`. This module builds one from wheel loads, and converts it to
the array of levels that the kernels take.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.fracture.units import KSI
from models.numerics import Floats

# The columns of an array of levels. A cycle runs from STEADY + HIGH to STEADY + LOW, CYCLES times in each MGT.
HIGH, LOW, STEADY, CYCLES = range(4)

KSI_PER_KIP = 0.14  # the stress range for each kip of wheel load; Broek and Rice 1981, section 6.4


@dataclass(frozen=True)
class Spectrum:
    """The stress cycles of one MGT of traffic. Each array has one value for each level."""

    max_mpa: Floats
    min_mpa: Floats
    cycles_per_mgt: Floats
    residual_mpa: float = 0.0  # the part of those stresses that remains when no wheel is near
    wheel_loads_kip: Floats | None = None
    widened_mpa: float = 0.0  # the spacing of the grid to which `binned` widened the cycles, or 0 if it did not


def under_wheels(
    wheel_loads_kip: Floats, cycles_per_mgt: Floats, *, residual_mpa: float, ksi_per_kip: float = KSI_PER_KIP
) -> Spectrum:
    """The spectrum of the given wheel loads in kip, each of which occurs `cycles_per_mgt` times in one MGT.

    Each wheel is one cycle, in which the stress falls from the residual stress by `ksi_per_kip` times the load. Broek
    and Rice 1981, sections 6.2 and 6.4. They chose the default factor to make a specimen's K match that of a rail flaw.
    """
    top = np.full(len(wheel_loads_kip), residual_mpa)
    return Spectrum(top, top - wheel_loads_kip * ksi_per_kip * KSI, cycles_per_mgt, residual_mpa, wheel_loads_kip)


def staircase(wheel_loads_kip: Floats, exceedances: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Cut a wheel load exceedance curve into levels, and return each level's load in kip and its cycles per MGT.

    `exceedances` is how often each load is exceeded in one MGT, and `steps` are the ascending exceedances at which to
    cut. Broek and Rice 1981, section 6.2, draw this staircase by eye. We give a level the curve's load at the geometric
    mean of its step. The first step starts at 1, and the curve is constant beyond its ends.
    """
    middles = np.log(np.append(min(1.0, steps[0]), steps[:-1]) * steps) / 2
    return np.interp(middles, np.log(exceedances[::-1]), wheel_loads_kip[::-1]), np.diff(steps, prepend=0.0)


def wheel_loads_kip(spectrum: Spectrum) -> Floats:
    """The wheel load of each level in kip. If the spectrum has none, it is the stress range divided by KSI_PER_KIP."""
    if spectrum.wheel_loads_kip is not None:
        return spectrum.wheel_loads_kip
    return (spectrum.max_mpa - spectrum.min_mpa) / (KSI_PER_KIP * KSI)


def binned(spectrum: Spectrum, most_levels: int) -> Spectrum:
    """The same spectrum in at most `most_levels` levels, with the largest range first.

    Equal levels are merged. If too many remain, each cycle is widened to a grid of stresses. A cycle is never narrowed,
    so the error is on the safe side. The method is our own.
    """
    pairs = np.column_stack([spectrum.max_mpa, spectrum.min_mpa])
    distinct, level = np.unique(pairs, axis=0, return_inverse=True)
    cells, cell = 4096, 0.0
    while len(distinct) > most_levels:
        top, cell = pairs.max(), np.ptp(pairs) / cells
        widened = np.column_stack([np.floor((top - pairs[:, 0]) / cell), np.ceil((top - pairs[:, 1]) / cell)])
        distinct, level = np.unique(top - cell * widened, axis=0, return_inverse=True)
        cells = cells * 3 // 4
    order = np.argsort(distinct[:, 1] - distinct[:, 0], kind="stable")
    cycles = np.bincount(level.ravel(), spectrum.cycles_per_mgt, len(distinct)).astype(float)
    return replace(
        spectrum, max_mpa=distinct[order, 0], min_mpa=distinct[order, 1], cycles_per_mgt=cycles[order], widened_mpa=cell
    )


def stress_levels(spectrum: Spectrum) -> Floats:
    """The spectrum as an array of levels in MPa, with the residual stress in the column STEADY."""
    residual = np.full(len(spectrum.max_mpa), spectrum.residual_mpa)
    return np.column_stack(
        [spectrum.max_mpa - residual, spectrum.min_mpa - residual, residual, spectrum.cycles_per_mgt]
    )


def wheel_levels(spectrum: Spectrum) -> Floats:
    """The spectrum as an array of levels whose HIGH and LOW are wheel loads in kip.

    This is for a flaw in the head, whose K is tabulated per kip and whose table includes the residual K. Broek and Rice
    1981, section 8.3.
    """
    loads = wheel_loads_kip(spectrum)
    return np.column_stack([loads, loads, np.zeros(len(loads)), spectrum.cycles_per_mgt])


def in_service(
    levels: Floats, seasons: Sequence[tuple[float, float]], *, load_factor: float = 1.0, cycle_factor: float = 1.0
) -> Floats:
    """Repeat an array of levels for each season, and scale its loads and its numbers of cycles.

    A season is a steady stress in MPa to add, such as thermal stress (INNOTRACK D4.2.2, A.2.2), and its relative share
    of the traffic. `load_factor` multiplies only the wheels' part of each level.
    """
    whole = sum(share for _, share in seasons)
    seasonal = np.concatenate(
        [
            levels * (load_factor, load_factor, 1.0, cycle_factor * share / whole) + (0.0, 0.0, stress, 0.0)
            for stress, share in seasons
        ]
    )
    return np.asarray(seasonal[seasonal[:, CYCLES] > 0])  # a level with no cycles must not count toward fracture
