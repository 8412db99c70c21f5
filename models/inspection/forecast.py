"""The defects that will form as rail ages, and the test interval that keeps service defects on target.

Source: Orringer 1990, eqs. 1, 15 and 16. The functions take a `Mix` of cohorts of rail, each with its own formation
curve and starting age, and add up their defects. Ages are the track's cumulative tonnage in MGT.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from models.inspection.chart import ORRINGER_1990
from models.inspection.formation import FormationCurve, defects_per_mile_between, defects_per_mile_mgt
from models.inspection.misses import LinearMisses, MissModel, missed_fraction, missed_fraction_seconds
from models.numerics import TOLERANCE, Floats

_HALVINGS = 44  # bisection steps, which narrow a bracket to under 1e-13 of its width
_LINE_1990 = LinearMisses()


@dataclass(frozen=True)
class RailCohort:
    """A group of rails with one formation curve, which start to age when the track has carried `start_age_mgt`."""

    formation: FormationCurve
    start_age_mgt: float = 0.0


Mix = Sequence[RailCohort]


def formed_per_mile(mix: Mix, ages_mgt: Floats) -> Floats:
    """The expected defects per mile that form between consecutive ages in MGT. Orringer 1990, eq. 1."""
    formed = np.zeros(len(ages_mgt) - 1)
    for rails in mix:
        formed += defects_per_mile_between(rails.formation, np.maximum(ages_mgt - rails.start_age_mgt, 0.0))
    return formed


def formed_by_age(mix: Mix, ages_mgt: Floats) -> Floats:
    """The expected defects per mile that form from new rail up to each age in MGT. Orringer 1990, eq. 1."""
    formed = np.zeros(np.shape(ages_mgt))
    for rails in mix:
        hazard = (np.maximum(ages_mgt - rails.start_age_mgt, 0.0) / rails.formation.scale_mgt) ** rails.formation.shape
        formed -= rails.formation.rails_per_mile * np.expm1(-hazard)
    return formed


def formed_per_mile_mgt(mix: Mix, ages_mgt: Floats) -> Floats:
    """The rate of formation, in defects per mile per MGT, just after each age in MGT. Orringer 1990, eq. 15."""
    rate = np.zeros(np.shape(ages_mgt))
    for rails in mix:
        own_age = ages_mgt - rails.start_age_mgt
        # The density is undefined at an age of exactly zero, and tends to infinity there if the shape is below 1.
        rate += (own_age >= 0) * defects_per_mile_mgt(rails.formation, np.maximum(own_age, TOLERANCE))
    return rate


def percentile_lives_mgt(mix: Mix, percentiles: Floats) -> Floats | None:
    """The age in MGT by which each percentage (between 0 and 100) of all the rails has formed a defect.

    It inverts Orringer 1990, eq. 1, for the mix. The result is None if the mix has no rails.
    """
    counts = np.array([rails.formation.rails_per_mile for rails in mix])
    if not counts.any():
        return None
    shapes, scales, starts = np.array(
        [(rails.formation.shape, rails.formation.scale_mgt, rails.start_age_mgt) for rails in mix]
    ).T
    shares, weights = percentiles / 100, counts / counts.sum()

    def too_old(log_ages: Floats) -> Floats:
        hazards = (np.maximum(np.exp(log_ages)[:, None] - starts, 0.0) / scales) ** shapes
        return np.asarray(-np.expm1(-hazards) @ weights - shares)

    # The mix's percentile lies between those of its cohorts. They can differ by orders of magnitude, so the search is
    # on the logarithm of the age.
    own = np.log(starts + scales * (-np.log1p(-shares[:, None])) ** (1 / shapes))
    return np.exp(_root(too_old, own.min(axis=1), own.max(axis=1)))


def ideal_interval_mgt(
    formation: FormationCurve | Mix,
    ages_mgt: Floats,
    *,
    misses: MissModel = _LINE_1990,
    target_per_mile: float = ORRINGER_1990.target_per_mile,
    cap_mgt: float = ORRINGER_1990.cap_mgt,
) -> Floats:
    """The test interval in MGT at each rail age that holds service defects at `target_per_mile` per interval.

    Orringer 1990, eq. 16 and Fig. 17. It takes the rate of formation at that age as constant over the interval. An
    unknown (NaN) age gives `cap_mgt`. Past the age of peak formation, the interval lengthens again.
    """
    rate = formed_per_mile_mgt(
        [RailCohort(formation)] if isinstance(formation, FormationCurve) else formation, ages_mgt
    )

    def over_target(intervals: Floats) -> Floats:
        return rate * intervals * missed_fraction(misses, intervals) - target_per_mile

    cap = np.full(rate.shape, cap_mgt)
    shortest = _surely_within_mgt(rate, target_per_mile, cap_mgt)
    return np.where(over_target(cap) > 0, _root(over_target, shortest, cap), cap)


def ideal_interval_seconds(
    mix: Mix, ages_mgt: Floats, *, misses: MissModel, target_per_mile: float, cap_mgt: float
) -> float:
    """The estimated processor time in seconds for `ideal_interval_mgt` with these arguments.

    It assumes the worst case, in which every step of the search tries the shortest interval.
    """
    shortest = _surely_within_mgt(formed_per_mile_mgt(mix, ages_mgt), target_per_mile, cap_mgt)
    return (_HALVINGS + 1) * (15e-6 + missed_fraction_seconds(misses, shortest, calls=1 + len(ages_mgt) // 64))


def _surely_within_mgt(rate: Floats, target_per_mile: float, cap_mgt: float) -> Floats:
    """The interval that would meet the target even if every defect were missed."""
    return target_per_mile / np.fmax(rate, target_per_mile / cap_mgt)


def _root(rising: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Find the roots of a rising function by bisection. It returns the low end, the safe side for an interval."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low
