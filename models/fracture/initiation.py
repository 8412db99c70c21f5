"""Fatigue damage to sound rail, by the Palmgren-Miner rule. A crack forms when the damage adds up to 1.

Source: Orringer 1990, section 2.1.1. Stresses are uniaxial and in MPa, and the order of the loads is ignored.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.fracture.spectrum import Spectrum
from models.numerics import Floats

_MOST_DECADES = 100  # a life of more than 10 to this power cycles is treated as infinite
_LEAST_MPA = 1e-9  # a smaller amplitude does not count as a cycle


@dataclass(frozen=True)
class SnCurve:
    """An S-N line: log10(cycles to form a crack) = intercept + slope x the stress amplitude in MPa.

    That is the form of Orringer 1990, Fig. 3. With `log_amplitude`, log10 of the amplitude takes its place.
    """

    intercept: float
    slope: float
    log_amplitude: bool = False
    endurance_mpa: float = 0.0  # amplitudes below it do no damage


class Damage(NamedTuple):
    """The steps of the damage calculation, with one value for each level of the spectrum."""

    amplitudes_mpa: Floats
    means_mpa: Floats
    equivalent_mpa: Floats  # the amplitude that would do the same damage at zero mean
    cycles_to_crack: Floats  # infinite for a level that does no damage
    per_mgt: Floats  # the fraction of the life that the level uses up in one MGT


def fitted_line(amplitudes_mpa: Floats, cycles: Floats, *, log_amplitude: bool, endurance_mpa: float) -> SnCurve:
    """Fit an S-N line to fatigue tests by ordinary least squares, with log10(cycles) as the dependent variable.

    The tests must include at least two different amplitudes.
    """
    stress, life = np.log10(amplitudes_mpa) if log_amplitude else amplitudes_mpa, np.log10(cycles)
    apart = stress - stress.mean()
    slope = float(apart @ (life - life.mean()) / (apart @ apart))
    return SnCurve(float(life.mean() - slope * stress.mean()), slope, log_amplitude, endurance_mpa)


def cycles_to_crack(line: SnCurve, amplitudes_mpa: Floats) -> Floats:
    """The number of cycles that forms a crack at each amplitude in MPa, at zero mean stress.

    It is at least 1, and is infinite below the endurance limit. Orringer 1990, section 2.1.1, finds the line straight
    for amplitudes of 25 to 80% of the ultimate strength.
    """
    stress = np.log10(np.maximum(amplitudes_mpa, _LEAST_MPA)) if line.log_amplitude else amplitudes_mpa
    decades = line.intercept + line.slope * stress
    harmless = (amplitudes_mpa < max(line.endurance_mpa * (1 - 1e-12), _LEAST_MPA)) | (decades > _MOST_DECADES)
    return np.where(harmless, np.inf, 10 ** np.clip(decades, 0, _MOST_DECADES))


def miner_damage(spectrum: Spectrum, line: SnCurve, *, ultimate_mpa: float, compression_benefit: float) -> Damage:
    """The fatigue damage that each level of a spectrum does in one MGT.

    Orringer 1990, eq. 2, with the modified Goodman correction for mean stress of Fig. 5. Every mean stress must be
    below the ultimate strength. A compressive mean lengthens the life, but only until it reaches `compression_benefit`
    times that strength.
    """
    amplitudes, means = (spectrum.max_mpa - spectrum.min_mpa) / 2, (spectrum.max_mpa + spectrum.min_mpa) / 2
    equivalent = amplitudes / (1 - np.maximum(means / ultimate_mpa, -compression_benefit))
    cycles = cycles_to_crack(line, equivalent)
    return Damage(amplitudes, means, equivalent, cycles, spectrum.cycles_per_mgt / cycles)
