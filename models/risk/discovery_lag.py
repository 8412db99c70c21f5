"""How many defects are discovered in one test interval, either by breaking or by the test that ends it.

This is the physical miss model of `models.inspection.misses`, extended by us to tests that are unevenly spaced: the
share depends on the length of the interval and on the spacing before it. Stretching the growth curve scales everything
in proportion, so one table, in units of the growth life, serves for any life.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.inspection.detection import chance_after
from models.inspection.misses import PhysicalMisses
from models.numerics import Floats
from models.risk.interpolation import TablePoints

_STEPS = 128  # rows and columns of the table in one growth life
_CELLS = 4 * _STEPS  # steps of the numerical integrals


@dataclass(frozen=True)
class DiscoveryTable:
    """Tables by the length of an interval and the spacing before it, each from 0 to one growth life.

    The methods take both in MGT. Multiply a result in MGT by the defects formed per MGT to get a count.
    """

    breaks: Floats
    found: Floats
    age_when_found: Floats

    def broken_and_found_mgt(self, interval_mgt: Floats, before_mgt: Floats, life_mgt: float) -> tuple[Floats, Floats]:
        """The MGT whose defects break in the interval, and the MGT whose defects are found by the test that ends it.

        Beyond one growth life, every further defect breaks.
        """
        points, beyond = self._points(interval_mgt, before_mgt, life_mgt), np.maximum(interval_mgt - life_mgt, 0)
        return life_mgt * points.read(self.breaks) + beyond, life_mgt * points.read(self.found)

    def found_after_mgt(self, interval_mgt: Floats, before_mgt: Floats, life_mgt: Floats | float) -> Floats:
        """The mean MGT for which the defects found by that test had been growing."""
        return life_mgt * self._points(interval_mgt, before_mgt, life_mgt).read(self.age_when_found)

    def _points(self, interval_mgt: Floats, before_mgt: Floats, life_mgt: Floats | float) -> TablePoints:
        return TablePoints(self.found.shape, interval_mgt * (_STEPS / life_mgt), before_mgt * (_STEPS / life_mgt))


@lru_cache(maxsize=8)
def discovery_table(misses: PhysicalMisses) -> DiscoveryTable:
    """Tabulate the discoveries for one growth curve and one detection curve."""
    ages = (np.arange(_CELLS) + 0.5) / _CELLS
    chance = chance_after(misses.growth, misses.detection, ages * misses.growth.life_mgt)
    shifts = np.arange(_STEPS + 1) * (_CELLS // _STEPS)
    # By age and spacing, the chance that a defect was missed by the test just made and by all before it.
    missed = np.column_stack([_missed_so_far(chance, spacing) for spacing in np.maximum(shifts, 1).tolist()])

    def at_next_test(by_age: Floats) -> Floats:
        """The mean of `by_age` over the defects still unseen. Those younger than the interval have met no test."""
        older = sliding_window_view(np.append(by_age, np.zeros(_CELLS)), _CELLS)[shifts]
        of_older = np.einsum("ia,as->is", older, missed)  # the last bits of `@` would depend on the number of threads
        return np.asarray((np.append(0, np.cumsum(by_age))[shifts, None] + of_older) / _CELLS)

    breaks = np.vstack([np.zeros(len(shifts)), np.cumsum(missed[::-1], axis=0)])[shifts] / _CELLS
    found = at_next_test(chance)
    return DiscoveryTable(breaks, found, at_next_test(chance * ages) / np.maximum(found, 1e-300))


def _missed_so_far(chance: Floats, spacing: int) -> Floats:
    by_test = np.append(1 - chance, np.zeros(-_CELLS % spacing)).reshape(-1, spacing)
    return np.asarray(np.cumprod(by_test, axis=0).ravel()[:_CELLS], dtype=float)
