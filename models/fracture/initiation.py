"""Tonnage until a fatigue crack forms, by the Palmgren-Miner rule. Orringer 1990, section 2.1.1. Stresses in MPa."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.fracture.spectrum import Spectrum
from models.numerics import Floats

_MOST_DECADES = 100  # of cycles; a longer life counts as endless
_LEAST_MPA = 1e-9  # a smaller amplitude is no cycle


@dataclass(frozen=True)
class SnCurve:
    """log10 of the cycles to a crack, straight against the amplitude (Fig. 3), or against its logarithm."""

    intercept: float
    slope: float
    log_amplitude: bool = False
    endurance_mpa: float = 0.0  # amplitudes below it do no damage


class Damage(NamedTuple):
    """By level of the spectrum."""

    amplitudes_mpa: Floats
    means_mpa: Floats
    equivalent_mpa: Floats  # the amplitude that would do the same damage at zero mean
    cycles_to_crack: Floats  # infinite for a level that does no damage
    per_mgt: Floats


def fitted_line(amplitudes_mpa: Floats, cycles: Floats, *, log_amplitude: bool, endurance_mpa: float) -> SnCurve:
    """By least squares, with the life as the dependent variable. Needs two different amplitudes."""
    stress, life = np.log10(amplitudes_mpa) if log_amplitude else amplitudes_mpa, np.log10(cycles)
    apart = stress - stress.mean()
    slope = float(apart @ (life - life.mean()) / (apart @ apart))
    return SnCurve(float(life.mean() - slope * stress.mean()), slope, log_amplitude, endurance_mpa)


def cycles_to_crack(line: SnCurve, amplitudes_mpa: Floats) -> Floats:
    """At zero mean stress; one cycle at least."""
    stress = np.log10(np.maximum(amplitudes_mpa, _LEAST_MPA)) if line.log_amplitude else amplitudes_mpa
    decades = line.intercept + line.slope * stress
    harmless = (amplitudes_mpa < max(line.endurance_mpa * (1 - 1e-12), _LEAST_MPA)) | (decades > _MOST_DECADES)
    return np.where(harmless, np.inf, 10 ** np.clip(decades, 0, _MOST_DECADES))


def miner_damage(spectrum: Spectrum, line: SnCurve, *, ultimate_mpa: float, compression_benefit: float) -> Damage:
    """Eq. 2 and the modified Goodman diagram of Fig. 5. Every mean stress must be below the ultimate strength.

    A compressive mean helps until it reaches `compression_benefit` times that strength, and no further.
    """
    amplitudes, means = (spectrum.max_mpa - spectrum.min_mpa) / 2, (spectrum.max_mpa + spectrum.min_mpa) / 2
    equivalent = amplitudes / (1 - np.maximum(means / ultimate_mpa, -compression_benefit))
    cycles = cycles_to_crack(line, equivalent)
    return Damage(amplitudes, means, equivalent, cycles, spectrum.cycles_per_mgt / cycles)
