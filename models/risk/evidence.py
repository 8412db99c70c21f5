"""The evidence that the forecast learns from: the segments' test intervals, defects and rail, as arrays.

Tonnages are readings of each segment's odometer in MGT (see `models.track.traffic`).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY
from models.inspection.formation import FormationCurve, defects_per_mile_mgt, peak_age_mgt
from models.numerics import DAYS_PER_YEAR, Floats, Ints, Mask
from models.risk.segment_evidence import SegmentEvidence
from models.track.placement import ranges_expanded

# Older intervals would magnify any error in the trend with rail age. The years count back from each segment's last
# test, so that nothing drops out, and moves a due date, on a day when no record came.
EVIDENCE_YEARS = 3
_YOUNGEST_MGT = 50.0  # newer rail gets the rate of this age, since the curve's near-zero rate rules out any defect


def formation_rate(formation: FormationCurve, age_mgt: Floats) -> Floats:
    """Defects per mile per MGT at each age, by the formation curve, but level on new rail and past the curve's peak.

    There the curve falls only because it allows each rail one defect.
    """
    oldest = peak_age_mgt(formation) if formation.shape > 1 else math.inf
    return defects_per_mile_mgt(formation, np.maximum(np.minimum(age_mgt, oldest), _YOUNGEST_MGT))


class SeenDefects(NamedTuple):
    """The defects that came to light in the test intervals."""

    interval: Ints
    at_mgt: Floats
    service: Mask
    size_pct: Floats  # NaN if it was not measured
    in_curve: Floats  # 1 or 0, or NaN if it has no milepost


@dataclass(frozen=True)
class Evidence:
    """The network as it was known on one day."""

    segments: "ForecastStarts"
    # One value per test interval:
    segment: Ints
    end_mgt: Floats
    interval_mgt: Floats
    before_mgt: Floats
    breaks: Floats
    found: Floats
    end_day: Floats
    interval_days: Floats
    defects: SeenDefects
    # One value per portion of a segment's rail of one age, in order of segment:
    rail_segment: Ints
    rail_share: Floats
    rail_new_at_mgt: Floats
    rail_laid_at_mgt: Floats
    weighted_miles: Floats  # for each segment: the miles of tangent track that would form as many defects

    def rates(
        self, formation: FormationCurve, segment: Ints, at_mgt: Floats, start_mgt: Floats, end_mgt: Floats
    ) -> Floats:
        """The rate at which defects form at `at_mgt`, for each of the listed segments.

        Only the rail now in the track counts, in proportion to the part of `start_mgt` to `end_mgt` for which it was
        there. The first row is defects per MGT on rail of known age, by the formation curve. The second is the miles of
        rail of unknown age.
        """
        first = np.searchsorted(self.rail_segment, np.arange(len(self.weighted_miles) + 1))
        which, rail = ranges_expanded(first[segment], first[segment + 1])
        lay_there = (end_mgt[which] - self.rail_laid_at_mgt[rail]) / np.maximum(end_mgt - start_mgt, 1e-9)[which]
        miles = self.weighted_miles[segment[which]] * self.rail_share[rail] * np.clip(lay_there, 0, 1)
        age = at_mgt[which] - self.rail_new_at_mgt[rail]
        known = ~np.isnan(age)
        rate = formation_rate(formation, np.nan_to_num(age))
        return np.array([np.bincount(which, part, len(segment)) for part in (miles * rate * known, miles * ~known)])


class ForecastStarts(NamedTuple):
    """The fields of `ForecastStart`, each as an array over the segments."""

    miles: Floats
    now_mgt: Floats
    annual_mgt: Floats
    coming_mgt: Floats
    last_test_mgt: Floats
    interval_mgt: Floats
    interval_spread: Floats
    last_test_day: Floats
    curve_share: Floats
    curve_deg: Floats


class NetworkEvidence:
    """The evidence of all the segments, for a forecast from any of their `days`. `sizes_pct` is by defect record."""

    def __init__(self, parts: Sequence[SegmentEvidence], days: list[int], sizes_pct: Floats) -> None:
        segments = SegmentEvidence._make(map(np.concatenate, zip(*parts, strict=True)))
        self._days, self._starts = days, segments.starts
        self._rails, self._rails_on_each = segments.rails, segments.rails_on_each
        test_segment, test_day, test_mgt = _numbered(segments.tests_on_each), segments.test_day, segments.test_mgt
        closes = np.diff(test_segment, prepend=-1) == 0  # every test but a segment's first closes an interval
        end = np.flatnonzero(closes)
        self._segment, self._end_day, self._end_mgt = test_segment[end], test_day[end], test_mgt[end]
        self._interval_mgt, self._interval_days = test_mgt[end] - test_mgt[end - 1], test_day[end] - test_day[end - 1]
        self._before_mgt = np.where(closes[end - 1], np.roll(self._interval_mgt, 1), self._interval_mgt)

        self._defect_segment = _numbered(segments.defects_on_each)
        self._found_day, self._relaid_day = segments.defect_day, segments.defect_relaid_day
        apart = LAST_DAY - FIRST_DAY + 1
        next_test = np.searchsorted(test_segment * apart + test_day, self._defect_segment * apart + self._found_day)
        # A next test that is another segment's is that segment's first, and so closes no interval.
        interval = np.append(np.where(closes, np.cumsum(closes) - 1, -1), -1)[next_test]
        self._defects = SeenDefects(
            interval=interval,
            at_mgt=segments.defect_mgt,
            service=segments.defect_is_service,
            size_pct=sizes_pct[segments.defect_record],
            in_curve=segments.defect_in_curve,
        )

    def on(self, day: int) -> Evidence:
        """The evidence as it was known on one of the days."""
        at = self._days.index(day)
        starts = ForecastStarts(*self._starts[:, at].T.copy())
        earliest = starts.last_test_day[self._segment] - EVIDENCE_YEARS * DAYS_PER_YEAR
        recent = (self._end_day <= day) & (self._end_day > earliest)
        counted = np.append(recent, False)[self._defects.interval] & (self._relaid_day > day)
        seen = SeenDefects._make(column[counted] for column in self._defects)
        seen, intervals = seen._replace(interval=(np.cumsum(recent) - 1)[seen.interval]), np.count_nonzero(recent)
        breaks, found = (np.bincount(seen.interval, each, intervals) for each in (seen.service, ~seen.service))
        of_the_day = _numbered(self._rails_on_each.ravel()) % len(self._days) == at
        rail_share, rail_new_at_mgt, rail_laid_at_mgt = self._rails[of_the_day].T.copy()
        return Evidence(
            segments=starts,
            segment=self._segment[recent],
            end_mgt=self._end_mgt[recent],
            interval_mgt=self._interval_mgt[recent],
            before_mgt=self._before_mgt[recent],
            breaks=breaks.astype(float),
            found=found.astype(float),
            end_day=self._end_day[recent],
            interval_days=self._interval_days[recent],
            defects=seen,
            rail_segment=_numbered(self._rails_on_each[:, at]),
            rail_share=rail_share,
            rail_new_at_mgt=rail_new_at_mgt,
            rail_laid_at_mgt=rail_laid_at_mgt,
            weighted_miles=starts.miles,
        )

    def counts_between(self, after: int, last: int) -> tuple[Ints, Ints]:
        """Each segment's count of all defects, and of service defects, after the day `after` and up to `last`."""
        within, segment = (self._found_day > after) & (self._found_day <= last), self._defect_segment
        every, service = segment[within], segment[within & self._defects.service]
        return np.bincount(every, minlength=len(self._starts)), np.bincount(service, minlength=len(self._starts))


def _numbered(counts: Ints) -> Ints:
    """The segment of each item, if the segments have so many items in turn."""
    return np.repeat(np.arange(len(counts)), counts)
