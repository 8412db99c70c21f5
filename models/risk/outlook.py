"""The forecast for the next twelve months: each segment's detected defects and breaks, as gamma-Poisson counts.

It applies the formation, growth and detection curves of Orringer 1990 at the network's fitted constants. The treatment
of uncertainty is our own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaincinv, ndtri

from models.inspection.formation import FormationCurve
from models.numerics import Floats
from models.risk.calibration import Calibration, calibrate
from models.risk.discovery_lag import DiscoveryTable
from models.risk.evidence import Evidence

LEVEL = 0.9
_TIMINGS = ndtri((np.arange(11) + 0.5) / 11)  # equally likely errors in when the coming tests fall
# We assume that next year's traffic is known to 5%. It affects breaks twice: more defects form, and intervals lengthen.
_TRAFFIC_SPREAD = 0.05


class ForecastCounts(NamedTuple):
    """A negative binomial count for each segment. NaN where there is no forecast."""

    mean: Floats
    shape: Floats

    def chance_at_most(self, count: Floats) -> Floats:
        """The probability of no more than `count`, for each segment."""
        chance = betainc(self.shape, np.maximum(count, 0) + 1, self.shape / (self.shape + self.mean))
        return np.asarray(np.where(count < 0, 0.0, chance))

    def interval(self) -> tuple[Floats, Floats]:
        """The lowest and highest whole counts of the range around the mean whose probability is nearest to `LEVEL`.

        The usual quantiles would cover far more than that when counts are small.
        """
        tail = (1 - LEVEL) / 2
        lowest, highest = self._quantile(tail), self._quantile(1 - tail)
        lows = np.minimum(lowest + np.array([0, 1, 0, 1])[:, None], np.floor(self.mean))
        highs = np.maximum(highest - np.array([0, 0, 1, 1])[:, None], np.ceil(self.mean))
        misses = np.abs(self.chance_at_most(highs) - self.chance_at_most(lows - 1) - LEVEL)
        best = np.nan_to_num(misses).argmin(axis=0), np.arange(len(self.mean))
        return lows[best], highs[best]

    def _quantile(self, chance: float) -> Floats:
        scale = 1 + self.mean / self.shape  # of the gamma with the same mean and variance, for a first guess
        count = np.floor(gammaincinv(np.maximum(self.mean / scale, 1e-9), chance) * scale)
        while (short := self.chance_at_most(count) < chance).any():
            count += short
        while (over := self.chance_at_most(count - 1) >= chance).any():
            count -= over
        return np.asarray(count)


@dataclass(frozen=True)
class Outlook:
    """The forecast, with one value per segment in each array."""

    calibration: Calibration
    defects: ForecastCounts  # detected or broken
    breaks: ForecastCounts
    tests: Floats  # that the forecast expects in those months
    interval_mgt: Floats
    formed_per_mile: Floats  # in those months


def outlook(evidence: Evidence, formation: FormationCurve, discovery: DiscoveryTable, prior_life_mgt: float) -> Outlook:
    """Calibrate the model to the evidence, and forecast the twelve months that follow it.

    Most defects are discovered at tests, so the forecast counts the tests that the current interval puts in the year.
    """
    fit, now = calibrate(evidence, formation, discovery, prior_life_mgt), evidence.segments
    life, year_mgt, everywhere = fit.life_mgt, np.nan_to_num(now.annual_mgt), np.arange(len(now.miles))
    elapsed = now.now_mgt - now.last_test_mgt
    usable = np.where(np.isnan(now.annual_mgt), np.nan, fit.mean)

    def defects_per_mgt(after_mgt: Floats) -> Floats:
        rates = evidence.rates(formation, everywhere, now.now_mgt + after_mgt, now.now_mgt, now.now_mgt + 1)
        return usable * fit.weigh(rates)

    def coming(interval: Floats) -> tuple[Floats, Floats, Floats]:
        first = np.maximum(interval - elapsed, 0)  # an overdue test is made at once
        tests = np.where(first <= year_mgt, np.floor((year_mgt - first) / interval) + 1, 0)
        later, last = np.maximum(tests - 1, 0), first + np.maximum(tests - 1, 0) * interval

        def broken(length: Floats) -> Floats:
            return discovery.broken_mgt(length, interval, life)

        broken_mgt = broken(elapsed + np.minimum(first, year_mgt)) - broken(elapsed)
        broken_mgt += later * broken(interval) + (tests > 0) * broken(np.maximum(year_mgt - last, 0))
        found_mgt = (tests > 0) * discovery.found_mgt(elapsed + first, interval, life)
        found_mgt += later * discovery.found_mgt(interval, interval, life)
        found_rate = defects_per_mgt((first + last) / 2 - discovery.found_after_mgt(interval, interval, life))
        return tests, found_rate * found_mgt, defects_per_mgt(year_mgt / 2 - life) * np.maximum(broken_mgt, 0)

    # The errors in the intervals add up over the year, and the current interval is itself the mean of as many.
    slip = np.minimum(now.interval_spread, 1) * np.sqrt(2 / np.maximum(year_mgt / now.interval_mgt, 1))
    tests, found, breaks = np.stack([coming(now.interval_mgt * np.exp(error * slip)) for error in _TIMINGS], axis=1)
    start, middle, end = (defects_per_mgt(share * year_mgt) for share in (0, 0.5, 1))
    return Outlook(
        calibration=fit,
        defects=_counts(found + breaks, fit.variance + _TRAFFIC_SPREAD**2),
        breaks=_counts(breaks, fit.variance + (2 * _TRAFFIC_SPREAD) ** 2 + 1 / (fit.breaks + 1)),
        tests=tests[len(_TIMINGS) // 2],
        interval_mgt=now.interval_mgt,
        formed_per_mile=(start + 4 * middle + end) / 6 * year_mgt / now.miles,  # Simpson's rule
    )


def _counts(by_timing: Floats, rate_variance: Floats) -> ForecastCounts:
    """Combine the uncertainty of the test dates with that of the rate. Variances are relative to the squared mean."""
    mean = by_timing.mean(axis=0)
    timing_variance = by_timing.var(axis=0) / np.maximum(mean**2, 1e-300)
    return ForecastCounts(mean, 1 / ((1 + rate_variance) * (1 + timing_variance) - 1))
