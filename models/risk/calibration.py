"""Fitting the rates at which defects form to one network's records.

Three things are fitted: the level of the rates, how much the segments differ, and a single growth life, which says how
long ago the defects formed. That life has no scatter and no season, so it is also what the calculators take.
The curves are those of Orringer 1990; the Bayesian fit is our own. Tonnage is in MGT.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.inspection.formation import FormationCurve
from models.numerics import Floats
from models.risk.discovery_lag import DiscoveryTable
from models.risk.drift import drift
from models.risk.evidence import Evidence
from models.risk.minimising import least_between

_LIFE_PRIOR_SPREAD = 0.5  # standard deviation of the logarithm of the life
LIFE_REACH = math.log(10)  # the fit stays within this factor of the prior
_LEAST_BREAK_SHARE = 1e-3  # some breaks have other causes, and one of those must not rule out every long life
# Our prior for the gamma shape: 4 means that segments' rates differ by about 50%. 1.5 is the spread of its log.
_USUAL_STRENGTH, _STRENGTH_PRIOR_SPREAD = 4.0, 1.5


@dataclass(frozen=True)
class Calibration:
    """The fitted constants of a network, and each segment's defect rate relative to the network's."""

    life_mgt: float
    life_spread: float  # standard error of its logarithm
    breaks: int
    found: int
    curve_scale: float  # the network's defects divided by those that the formation curve predicts
    defects_per_mile_mgt: float  # for rail of unknown age; NaN with no evidence
    # For each segment, its rate in the coming year divided by the network's:
    strength: Floats  # the shape of the gamma prior
    mean: Floats
    variance: Floats  # as a share of the squared mean
    # For each interval:
    trend: Floats  # the rate at which a break in its middle formed, over that of its detected defects
    rise: Floats  # of the logarithm of the rate, for each MGT

    def weigh(self, rates: Floats) -> Floats:
        """Turn the two rows of `Evidence.rates` into defects per MGT.

        NaN where there is no evidence to scale them by.
        """
        unaged = np.where(rates[1] > 0, self.defects_per_mile_mgt * rates[1], 0)
        return np.asarray(self.curve_scale * rates[0] + unaged)


def calibrate(
    evidence: Evidence, formation: FormationCurve, discovery: DiscoveryTable, prior_life_mgt: float
) -> Calibration:
    """Fit the network's constants to its test intervals. `prior_life_mgt` is the growth life expected before any
    evidence.
    """
    life_mgt, life_spread = prior_life_mgt, _LIFE_PRIOR_SPREAD
    for _ in range(2):  # when the defects formed depends a little on the life itself
        life_mgt, life_spread = _fit_life(
            evidence, discovery, *_formation_rates(evidence, formation, discovery, life_mgt), prior_life_mgt
        )
    broken_rates, found_rates = _formation_rates(evidence, formation, discovery, life_mgt)
    spacing = evidence.interval_mgt, evidence.before_mgt, life_mgt
    broken_mgt, found_mgt = discovery.broken_and_found_mgt(*spacing)

    def by_segment(values: Floats) -> Floats:
        return np.bincount(evidence.segment, values, len(evidence.segments.miles)).astype(float)

    exposure = broken_rates * broken_mgt + found_rates * found_mgt
    by_curve, unaged = by_segment(exposure[0]), by_segment(exposure[1])
    seen, aged = by_segment(evidence.breaks + evidence.found), unaged == 0
    # The unscaled curve gets the weight of one defect, so that a network with few records still has a scale.
    curve_scale = (seen[aged].sum() + 1) / (by_curve[aged].sum() + 1)
    mile_mgt = (evidence.weighted_miles * by_segment(broken_mgt + found_mgt)).sum()
    flat_rate = (seen.sum() + 0.5) / mile_mgt if mile_mgt > 0 else math.nan
    expected = curve_scale * by_curve + np.nan_to_num(flat_rate) * unaged
    has_unaged = np.bincount(evidence.rail_segment, np.isnan(evidence.rail_new_at_mgt), len(seen)) > 0
    strength = np.where(
        has_unaged, *(_fit_strength(seen[group], expected[group]) for group in (has_unaged, ~has_unaged))
    )
    now, trend = evidence.segments, np.clip(_trend(broken_rates, found_rates), 0.1, 10)
    moved = drift(
        evidence.segment,
        at_mgt=evidence.end_mgt - evidence.interval_mgt / 2,
        seen=evidence.breaks + evidence.found,
        expected=curve_scale * exposure[0] + np.nan_to_num(flat_rate) * exposure[1],
        to_mgt=now.last_test_mgt + np.nan_to_num(now.annual_mgt) / 2,
        groups=has_unaged.astype(np.int64),
    )
    return Calibration(
        life_mgt=life_mgt,
        life_spread=life_spread,
        breaks=int(evidence.breaks.sum()),
        found=int(evidence.found.sum()),
        curve_scale=float(curve_scale),
        defects_per_mile_mgt=float(flat_rate),
        strength=strength,
        mean=(strength + seen) / (strength + expected) * moved.factor,
        variance=1 / (strength + seen) + moved.variance,
        trend=trend,
        rise=np.log(trend) / (discovery.found_after_mgt(*spacing) - evidence.interval_mgt / 2 - life_mgt),
    )


def _formation_rates(
    evidence: Evidence, formation: FormationCurve, discovery: DiscoveryTable, life_mgt: float
) -> tuple[Floats, Floats]:
    """For each interval, the formation rates at the time when its breaks formed and when its detected defects
    formed.
    """
    end, length = evidence.end_mgt, evidence.interval_mgt
    grown = discovery.found_after_mgt(length, evidence.before_mgt, life_mgt)
    return (
        evidence.rates(formation, evidence.segment, end - length / 2 - life_mgt, end - length, end),
        evidence.rates(formation, evidence.segment, end - grown, end - length, end),
    )


def _trend(broken_rates: Floats, found_rates: Floats) -> Floats:
    aged = (found_rates[0] > 0) & (found_rates[1] == 0)
    return np.asarray(np.divide(broken_rates[0], found_rates[0], out=np.ones(len(aged)), where=aged))


def _fit_life(
    evidence: Evidence, discovery: DiscoveryTable, broken_rates: Floats, found_rates: Floats, prior_mgt: float
) -> tuple[float, float]:
    """The most probable growth life in MGT, and the standard error of its logarithm.

    Each interval's defects split binomially into broken and detected. That split depends on the life, but not on the
    segment's rate.
    """
    used = evidence.breaks + evidence.found > 0
    breaks, found = evidence.breaks[used], evidence.found[used]
    spacing = evidence.interval_mgt[used], evidence.before_mgt[used]
    trend = _trend(broken_rates, found_rates)[used]

    def misfit(stretch: float) -> float:
        broken_mgt, found_mgt = discovery.broken_and_found_mgt(*spacing, prior_mgt * math.exp(stretch))
        broken = trend * broken_mgt
        share = broken / np.maximum(broken + found_mgt, 1e-300)
        share = np.clip(share, _LEAST_BREAK_SHARE, 1 - _LEAST_BREAK_SHARE)
        return (stretch / _LIFE_PRIOR_SPREAD) ** 2 / 2 - float(
            (breaks * np.log(share) + found * np.log1p(-share)).sum()
        )

    best, step = _least(misfit, -LIFE_REACH, LIFE_REACH), 0.05
    curvature = (misfit(best - step) - 2 * misfit(best) + misfit(best + step)) / step**2
    return prior_mgt * math.exp(best), max(curvature, _LIFE_PRIOR_SPREAD**-2) ** -0.5


def _fit_strength(seen: Floats, expected: Floats) -> float:
    """The shape of the gamma prior on the segments' rates, from the negative binomial likelihood of their counts."""
    seen, expected = seen[expected > 0], expected[expected > 0]
    counts, segments = (each.tolist() for each in np.unique(seen, return_counts=True))

    def misfit(stretch: float) -> float:
        shape = _USUAL_STRENGTH * math.exp(stretch)
        ways = sum(alike * math.lgamma(count + shape) for count, alike in zip(counts, segments, strict=True))
        shared = len(seen) * (shape * math.log(shape) - math.lgamma(shape))
        likelihood = ways + shared - ((seen + shape) * np.log(shape + expected)).sum()
        return (stretch / _STRENGTH_PRIOR_SPREAD) ** 2 / 2 - float(likelihood)

    return _USUAL_STRENGTH * math.exp(_least(misfit, -4, 5))


def _least(misfit: Callable[[float], float], low: float, high: float) -> float:
    """Minimise a function of one variable.

    A coarse scan comes first, because it is flat wherever nothing would break.
    """
    grid = np.linspace(low, high, 9).tolist()
    best = int(np.argmin([misfit(point) for point in grid]))
    return least_between(misfit, grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], tolerance=1e-4)
