"""The back-test: forecast each past year from the records before it, and compare that with what happened.

The yardstick is the simplest forecast, "the same as last year". The method is our own.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from models.days import day_of, last_whole_year, year_end
from models.numerics import Ints
from models.risk.evidence import NetworkEvidence
from models.risk.outlook import ForecastCounts, Outlook

_MOST_YEARS = 10
_LATEST_START_DAYS = 90  # records that begin within this many days of 1 January count as covering that year


class Score(NamedTuple):
    """How well one kind of count was forecast, over all the segments."""

    actual: int
    forecast: float
    error: float  # the mean absolute error in a segment's count
    same_as_last_year_error: float
    coverage: float  # the share of segments whose count fell within the forecast interval


class YearScore(NamedTuple):
    """One year's scores for all defects and for service defects."""

    year: int
    segments: int
    defects: Score
    breaks: Score


def testable_years(first_day: int, as_of: int) -> list[int]:
    """The calendar years that can be scored: the whole ones, up to ten, that have a year of records before them."""
    last = last_whole_year(as_of)
    years = range(last - _MOST_YEARS + 1, last + 1)
    return [year for year in years if first_day <= day_of(date(year - 1, 1, 1)) + _LATEST_START_DAYS]


def score_year(year: int, forecast: Outlook, gathered: NetworkEvidence) -> YearScore | None:
    """Score a forecast made at the start of `year`. None if no segment then had the two tests that a forecast needs."""
    scored = ~np.isnan(forecast.defects.mean)
    if not scored.any():
        return None

    def score(counts: ForecastCounts, actual: Ints, before: Ints) -> Score:
        counts, actual = ForecastCounts(counts.mean[scored], counts.shape[scored]), actual[scored]
        low, high = counts.interval()
        return Score(
            actual=int(actual.sum()),
            forecast=float(counts.mean.sum()),
            error=float(np.abs(counts.mean - actual).mean()),
            same_as_last_year_error=float(np.abs(before[scored] - actual).mean()),
            coverage=float(((low <= actual) & (actual <= high)).mean()),
        )

    before, actual = (gathered.counts_between(year_end(each - 1), year_end(each)) for each in (year - 1, year))
    defects, breaks = score(forecast.defects, actual[0], before[0]), score(forecast.breaks, actual[1], before[1])
    return YearScore(year, int(scored.sum()), defects, breaks)
