"""The one kind of spectrum: levels of stress, and how many cycles of each an MGT of traffic brings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.fracture.units import KSI
from models.numerics import Floats

# Kernels take levels as rows of these columns. A cycle runs from STEADY + HIGH to STEADY + LOW.
HIGH, LOW, STEADY, CYCLES = range(4)

KSI_PER_KIP = 0.14  # stress range in the head for each kip of wheel load; Broek and Rice 1981, section 6


@dataclass(frozen=True)
class Spectrum:
    max_mpa: Floats
    min_mpa: Floats
    cycles_per_mgt: Floats
    residual_mpa: float = 0.0  # the part of those stresses that stays when no wheel is near
    wheel_loads_kip: Floats | None = None
    widened_mpa: float = 0.0  # the grid, if `binned` needed one


def under_wheels(
    wheel_loads_kip: Floats, cycles_per_mgt: Floats, *, residual_mpa: float, ksi_per_kip: float = KSI_PER_KIP
) -> Spectrum:
    """One cycle a wheel, falling from the residual stress. Broek and Rice 1981, section 6."""
    top = np.full(len(wheel_loads_kip), residual_mpa)
    return Spectrum(top, top - wheel_loads_kip * ksi_per_kip * KSI, cycles_per_mgt, residual_mpa, wheel_loads_kip)


def staircase(wheel_loads_kip: Floats, exceedances: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Cuts an exceedance curve into levels at `steps`, rising: the load of each, and its cycles.

    The report draws its staircase by eye. Here a level's load is the curve's at the geometric mean of its step,
    the first of which starts at 1, and the curve is level beyond its ends.
    """
    middles = np.log(np.append(min(1.0, steps[0]), steps[:-1]) * steps) / 2
    return np.interp(middles, np.log(exceedances[::-1]), wheel_loads_kip[::-1]), np.diff(steps, prepend=0.0)


def wheel_loads_kip(spectrum: Spectrum) -> Floats:
    if spectrum.wheel_loads_kip is not None:
        return spectrum.wheel_loads_kip
    return (spectrum.max_mpa - spectrum.min_mpa) / (KSI_PER_KIP * KSI)


def binned(spectrum: Spectrum, most_levels: int) -> Spectrum:
    """Equal levels merged, largest range first. If too many remain, each is widened to a grid, never narrowed."""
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
    residual = np.full(len(spectrum.max_mpa), spectrum.residual_mpa)
    return np.column_stack(
        [spectrum.max_mpa - residual, spectrum.min_mpa - residual, residual, spectrum.cycles_per_mgt]
    )


def wheel_levels(spectrum: Spectrum) -> Floats:
    """For a flaw whose K is tabulated for a wheel load, and has a residual K of its own."""
    loads = wheel_loads_kip(spectrum)
    return np.column_stack([loads, loads, np.zeros(len(loads)), spectrum.cycles_per_mgt])


def in_service(
    levels: Floats, seasons: Sequence[tuple[float, float]], *, load_factor: float = 1.0, cycle_factor: float = 1.0
) -> Floats:
    """Each level in each season, which is a steady stress to add and a share of the traffic."""
    whole = sum(share for _, share in seasons)
    seasonal = np.concatenate(
        [
            levels * (load_factor, load_factor, 1.0, cycle_factor * share / whole) + (0.0, 0.0, stress, 0.0)
            for stress, share in seasons
        ]
    )
    return np.asarray(seasonal[seasonal[:, CYCLES] > 0])  # what never happens must not break the rail
