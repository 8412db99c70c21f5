"""The figures measured on each simulated life of the rail, and their estimates over many lives.

A life's defects are the expected numbers for the intervals that it used, not the Poisson counts that it drew. Each
interval is chosen before its counts are drawn, so the two have the same mean, and the expected numbers have far less
noise. This estimator is our own.
"""

from collections.abc import Mapping

import numpy as np

from models.inspection.adaptive.lives import AgeingLine, Lives
from models.inspection.forecast import formed_by_age
from models.numerics import TOLERANCE, Floats, Ints
from models.sampling.moments import Moments
from models.sampling.ratios import Interval, ratio_interval

OVER_THE_LIFE = (
    "service_per_mile_test",
    "service_sd_per_mile_test",
    "peak_service_per_mile_test",
    "mean_interval_mgt",
    "interval_change_mgt",
    "tests",
    "tests_per_year",
    "service_per_mile",
    "detected_per_mile",
)
IN_A_YEAR = ("interval_mgt", "tests", "service_per_mile", "detected_per_mile")

# For `ratio_interval`: the weights on the adaptive and the constant schedule, which are side by side in a sample.
SCHEDULES: Mapping[str, Mapping[int, float]] = {"adaptive": {0: 1}, "constant": {1: 1}, "difference": {0: 1, 1: -1}}

_BINS = 160  # in the histogram of intervals; each is 0.25 MGT wide at the report's cap of 40 MGT


def tested_years(line: AgeingLine) -> range:
    """The years from that of the first test to the last year, numbered from 1."""
    return range(min(int(line.first_test_mgt / line.annual_mgt + TOLERANCE) + 1, line.years), line.years + 1)


def completed(line: AgeingLine, lives: Lives) -> Floats:
    """An array shaped (life, interval): 1 for each interval that ends within the simulated years, and 0 otherwise."""
    return (lives.ages_mgt[:, 1:] <= line.end_mgt + TOLERANCE).astype(float)


def samples(line: AgeingLine, lives: Lives) -> Floats:
    """The numerator and denominator of each figure in each life, shaped (life, figure, 2).

    The figures are those of OVER_THE_LIFE, then those of IN_A_YEAR for each tested year. Their names give their units.
    """
    intervals, service, counted = np.diff(lives.ages_mgt), lives.service, completed(line, lives)
    count, span = counted.sum(axis=1), (intervals * counted).sum(axis=1)
    one, by_year = np.ones(len(count)), _by_year(line, lives)
    broken = (service * counted).sum(axis=1)
    ratios = [
        (broken, count),
        (np.sqrt(((service - (broken / count)[:, None]) ** 2 * counted).sum(axis=1) / count), one),
        ((service * counted).max(axis=1), one),
        (span, count),
        ((np.abs(np.diff(intervals)) * counted[:, :-1]).sum(axis=1), count),
        (count + 1, one),
        (count * line.annual_mgt, span),
        (by_year[:, :, 2].sum(axis=1), one),
        (by_year[:, :, 3].sum(axis=1), one),
        *((figure, one) for figure in by_year.reshape(len(count), -1).T),
    ]
    return np.array(ratios).transpose(2, 0, 1)


def _by_year(line: AgeingLine, lives: Lives) -> Floats:
    """The figures of IN_A_YEAR, shaped (life, year, figure). A defect is counted in the year in which it forms."""
    edges = np.array([line.first_test_mgt, *(line.annual_mgt * year for year in tested_years(line))])
    # A test exactly at the turn of a year belongs to the new year, except that the last year keeps its closing test.
    just_before = np.append(edges[:-1] - TOLERANCE, edges[-1] + TOLERANCE)
    tests = np.array([ages.searchsorted(just_before, side="right") for ages in lives.ages_mgt])

    def in_force(by_interval: Floats) -> Floats:
        return np.take_along_axis(by_interval, np.maximum(tests - 1, 0), axis=1)

    formed, service = formed_by_age(line.mix, edges), lives.service
    so_far = in_force(service.cumsum(axis=1) - service) + in_force(lives.missed) * (formed - in_force(lives.formed))
    breaks = np.maximum(np.diff(so_far), 0.0)
    detected = np.maximum(np.diff(formed) - breaks, 0.0)
    return np.stack([in_force(np.diff(lives.ages_mgt))[:, 1:], np.diff(tests), breaks, detected], axis=2)


def estimates(summary: Moments, schedule: str) -> list[Interval]:
    """Each figure's mean and confidence interval for one of SCHEDULES, in the order of `samples`.

    A summary of a single life is of the expected life, which has no sampling error, so its intervals have no width.
    """
    lives = max(summary.replicates, 2)
    found = (
        ratio_interval(Moments(lives, means, products), SCHEDULES[schedule])
        for means, products in zip(summary.means, summary.products, strict=True)
    )
    return [interval for interval in found if interval is not None]  # every life completes an interval


def interval_histogram(of_samples: Floats, longest_mgt: float) -> Ints:
    """A histogram for each year of the test interval in force at the year's end, shaped (year, bin).

    `of_samples` comes from `samples`. The bins are of equal width, from 0 to `longest_mgt`.
    """
    intervals = of_samples[:, len(OVER_THE_LIFE) :: len(IN_A_YEAR), 0]
    bins = np.rint(intervals / longest_mgt * _BINS).astype(np.int64)
    return np.array([np.bincount(year, minlength=_BINS + 1) for year in bins.T])


def interval_percentiles(histogram: Ints, longest_mgt: float, percentile: float) -> Floats:
    """For each year, a percentile (0 to 100) of the test interval in MGT, read from `interval_histogram`."""
    running = histogram.cumsum(axis=1)
    return np.asarray((running < percentile / 100 * running[:, -1:]).sum(axis=1) * longest_mgt / _BINS)
