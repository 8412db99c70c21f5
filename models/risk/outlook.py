"""The forecast for the next twelve months: each segment's detected defects and breaks, as gamma-Poisson counts.

It applies the formation, growth and detection curves of Orringer 1990 at the network's fitted constants. The treatment
of uncertainty is our own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.risk.calibration import Calibration
from models.risk.flow import LEAST_ANNUAL_MGT, AfterTest
from models.risk.model import BREAKS_BY_LIFE, RiskModel
from models.risk.special_functions import betainc, ndtri
from models.track.placement import ranges_expanded

LEVEL = 0.9
_TIMINGS = [ndtri((each + 0.5) / 7) for each in range(7)]  # equally likely errors in when the coming tests fall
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
        lowest, highest = self._quantiles(np.array([[tail], [1 - tail]]))
        lows = np.minimum([lowest, lowest + 1], np.floor(self.mean))
        highs = np.maximum([highest, highest - 1], np.ceil(self.mean))
        up_to_high, below_low = self.chance_at_most(np.array([highs, lows - 1]))
        misses = np.abs(up_to_high[:, None] - below_low - LEVEL).reshape(4, -1)
        (high, low), segments = np.divmod(np.nan_to_num(misses).argmin(axis=0), 2), np.arange(len(self.mean))
        return lows[low, segments], highs[high, segments]

    def _quantiles(self, chances: Floats) -> Floats:
        """The least counts with these chances of not being exceeded, by bisection within Cantelli's bounds.

        A guess from the skewness is tried first, and then the count beside it. That nearly always settles it.
        """
        spread, odds = np.sqrt(self.mean * (1 + self.mean / self.shape)), np.sqrt(chances / (1 - chances))
        short, enough = np.maximum(np.floor(self.mean - spread / odds), 0) - 1, np.ceil(self.mean + spread * odds)
        scores = np.vectorize(ndtri)(chances)
        guess = np.round(self.mean + spread * scores + (1 + 2 * self.mean / self.shape) * (scores**2 - 1) / 6)
        guesses = [guess, guess]  # the second is moved to the side that the first leaves open
        while (is_open := (short < (middle := np.floor((short + enough) / 2))) & (middle < enough)).any():
            tried = np.clip(guesses.pop(), short + 1, enough - 1) if guesses else middle
            reaches = self.chance_at_most(np.where(is_open, tried, np.nan)) >= chances
            short, enough = np.where(is_open & ~reaches, tried, short), np.where(reaches, tried, enough)
        return np.asarray(enough)


@dataclass(frozen=True)
class Outlook:
    """The forecast, with one value per segment in each array."""

    calibration: Calibration
    defects: ForecastCounts  # detected or broken
    breaks: ForecastCounts
    tests: Floats  # that the forecast expects in those months
    interval_mgt: Floats
    formed_per_mile: Floats  # in those months
    break_rate: Floats  # defects per MGT, when those that break in those months formed


def outlook(model: RiskModel) -> Outlook:
    """Forecast the twelve months that follow the model's evidence.

    Most defects are discovered at tests, so the forecast counts the tests that the current interval puts in the year.
    """
    now, fit = model.evidence.segments, model.calibration
    year_mgt, elapsed, flow = np.nan_to_num(now.coming_mgt), now.now_mgt - now.last_test_mgt, model.flow()
    # The flow takes traffic as steady, so the last test is dated from today at the coming rate.
    last_day = model.day - elapsed * DAYS_PER_YEAR / np.maximum(year_mgt, LEAST_ANNUAL_MGT)
    last = AfterTest(last_day, np.where(np.isnan(model.spacing_mgt), now.interval_mgt, model.spacing_mgt))
    break_rate = model.defects_per_mgt(now.now_mgt + year_mgt / 2 - fit.life_mgt)
    already_broken_mgt = flow.broken_mgt(last, elapsed)

    def coming(interval: Floats) -> tuple[Floats, Floats, Floats]:
        first = np.maximum(interval - elapsed, 0)  # an overdue test is made at once
        tests = np.where(first <= year_mgt, np.floor((year_mgt - first) / interval) + 1, 0)
        broken_mgt = flow.broken_mgt(last, elapsed + np.minimum(first, year_mgt)) - already_broken_mgt
        found_mgt = (tests > 0) * flow.found_mgt(last, elapsed + first)
        # One row for the stretch that follows each test, up to the next test or the year's end.
        on, number = ranges_expanded(np.zeros(len(tests), np.int64), tests.astype(np.int64))
        after, length, later = flow.tested_after(last, elapsed + first), interval[on], model.flow(on)
        days = number * length * DAYS_PER_YEAR / np.maximum(year_mgt[on], LEAST_ANNUAL_MGT)
        state = AfterTest(after.day[on] + days, np.where(number == 0, after.spacing_mgt[on], length))
        left = np.clip((year_mgt - first)[on] - number * length, 0, length)
        broken_mgt += np.bincount(on, later.broken_mgt(state, left), len(tests))
        found_mgt += np.bincount(on, (number + 1 < tests[on]) * later.found_mgt(state, length), len(tests))
        grown = model.discovery.found_after_mgt(interval, interval, fit.life_mgt)
        found_rate = model.defects_per_mgt(now.now_mgt + first + np.maximum(tests - 1, 0) * interval / 2 - grown)
        return tests, found_rate * found_mgt, break_rate * np.maximum(broken_mgt, 0)

    # The errors in the intervals add up over the year, and the current interval is itself the mean of as many.
    slip = np.minimum(now.interval_spread, 1) * np.sqrt(2 / np.maximum(year_mgt / now.interval_mgt, 1))
    tests, found, breaks = np.stack([coming(now.interval_mgt * np.exp(error * slip)) for error in _TIMINGS], axis=1)
    start, middle, end = (model.defects_per_mgt(now.now_mgt + share * year_mgt) for share in (0, 0.5, 1))
    return Outlook(
        calibration=fit,
        defects=_counts(found + breaks, fit.variance + _TRAFFIC_SPREAD**2),
        breaks=_counts(breaks, break_variance(model)),
        tests=tests[len(_TIMINGS) // 2],
        interval_mgt=now.interval_mgt,
        formed_per_mile=(start + 4 * middle + end) / 6 * year_mgt / now.miles,  # Simpson's rule
        break_rate=break_rate,
    )


def outlook_following(model: RiskModel, as_lately: Outlook, last: AfterTest, test_days: Floats) -> Outlook:
    """The forecast if the tests fall on these days, by test and segment. A segment with NaN keeps that of `as_lately`.

    Each segment's days must reach past the twelve months.
    """
    now, fit, flow = model.evidence.segments, model.calibration, model.flow()
    follows, day_mgt = ~np.isnan(test_days).any(axis=0), np.nan_to_num(now.coming_mgt) / DAYS_PER_YEAR
    # The flow takes traffic as steady, so the last test is dated from today at the coming rate.
    pace = np.divide(now.annual_mgt, now.coming_mgt, out=np.ones(len(day_mgt)), where=now.coming_mgt > 0)
    last = last._replace(day=model.day - (model.day - last.day) * pace)
    end_day, broken_mgt = model.day + DAYS_PER_YEAR, -flow.broken_mgt(last, (model.day - last.day) * day_mgt)
    tests, found = np.zeros((2, len(day_mgt)))
    for day in np.where(follows, test_days, end_day):
        interval_mgt = np.maximum(np.minimum(day, end_day) - last.day, 0) * day_mgt
        grown = model.discovery.found_after_mgt(interval_mgt, last.spacing_mgt, fit.life_mgt)
        rate = model.defects_per_mgt(now.now_mgt + (day - model.day) * day_mgt - grown)
        broken_mgt += flow.broken_mgt(last, interval_mgt)
        found += (day <= end_day) * rate * flow.found_mgt(last, interval_mgt)
        tests, last = tests + (day <= end_day), flow.tested_after(last, interval_mgt)._replace(day=day)
    breaks = as_lately.break_rate * np.maximum(broken_mgt, 0)

    def either(lately: ForecastCounts, mean: Floats, variance: Floats) -> ForecastCounts:
        return ForecastCounts(np.where(follows, mean, lately.mean), np.where(follows, 1 / variance, lately.shape))

    return replace(
        as_lately,
        defects=either(as_lately.defects, found + breaks, fit.variance + _TRAFFIC_SPREAD**2),
        breaks=either(as_lately.breaks, breaks, break_variance(model)),
        tests=np.where(follows, tests, as_lately.tests),
        interval_mgt=np.where(follows, day_mgt * DAYS_PER_YEAR / np.maximum(tests, 1), as_lately.interval_mgt),
    )


def break_variance(model: RiskModel) -> Floats:
    """The uncertainty of each segment's expected breaks in a year, as a variance over the squared mean."""
    of_life = (BREAKS_BY_LIFE * model.life_spread) ** 2
    return model.calibration.variance + of_life + shared_break_variance(model.calibration.breaks)


def shared_break_variance(breaks_fitted: int) -> float:
    """The part of `break_variance` that all segments share, and that therefore does not average out in a total."""
    return (2 * _TRAFFIC_SPREAD) ** 2 + 1 / (breaks_fitted + 1)


def _counts(by_timing: Floats, rate_variance: Floats) -> ForecastCounts:
    """Combine the uncertainty of the test dates with that of the rate. Variances are relative to the squared mean."""
    mean = by_timing.mean(axis=0)
    timing_variance = by_timing.var(axis=0) / np.maximum(mean**2, 1e-300)
    return ForecastCounts(mean, 1 / ((1 + rate_variance) * (1 + timing_variance) - 1))
