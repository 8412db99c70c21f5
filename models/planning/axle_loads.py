"""What another axle load does to a fitted network. The ratios only compare cases, and the method is our own.

Axle loads are means over loaded and empty cars, in short tons.
"""

from typing import NamedTuple

import numpy as np

from models.fracture import initiation
from models.fracture.spectrum import Spectrum
from models.numerics import Floats
from models.planning.schedules import RiskSchedules, ScheduleChoice


class AxleRatios(NamedTuple):
    """For each segment, the new figure over the fitted one."""

    rate: Floats  # of the defects that form in one MGT
    life: Floats


def formation_ratio(spectrum: Spectrum, line: initiation.SnCurve, ultimate_mpa: float, load_ratio: float) -> float:
    """The fatigue damage in one MGT under axles `load_ratio` times as heavy, over that of the spectrum as it is.

    Defects form under the wheel's contact stress (Orringer 1990, section 2.1.1), which by Hertz's theory rises as the
    cube root of the load. Heavier axles also carry an MGT in fewer cycles.
    """

    def damage(load: float) -> float:
        stress = load ** (1 / 3)
        scaled = Spectrum(spectrum.max_mpa * stress, spectrum.min_mpa * stress, spectrum.cycles_per_mgt / load)
        return float(
            initiation.miner_damage(scaled, line, ultimate_mpa=ultimate_mpa, compression_benefit=0).per_mgt.sum()
        )

    return damage(load_ratio) / damage(1)


def under_new_axles(
    schedules: RiskSchedules, schedule: ScheduleChoice, defects_per_mgt: Floats, ratios: AxleRatios
) -> tuple[RiskSchedules, Floats]:
    """The schedules under the new axles, and each segment's rank in them. No segment gets fewer tests than it had.

    A budget keeps the value that it put on a test mile, and so takes more miles. Keeping its miles would pay for the
    heavier line by testing the others less.
    """
    changed, rates = schedules.with_lives(schedules.segments.life_mgt * ratios.life), defects_per_mgt * ratios.rate
    if schedule.kind == "budget":
        ranks = changed.ranks_at(schedules.budget_factor(schedule.test_miles_per_year or 0, defects_per_mgt), rates)
    else:
        ranks = changed.ranks(schedule, rates)
    had = schedules.ranks(schedule, defects_per_mgt)
    enough = np.maximum(ranks, changed.ranks_with_tests(schedules.tests_per_year(had)))
    return changed, np.where((ratios.rate == 1) & (ratios.life == 1), had, enough)
