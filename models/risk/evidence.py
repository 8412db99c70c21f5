"""The evidence that the forecast learns from: the segments' test intervals, defects and rail, as arrays.

Tonnages are readings of each segment's odometer in MGT (see `models.track.traffic`).
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.inspection.formation import FormationCurve, defects_per_mile_mgt, peak_age_mgt
from models.numerics import DAYS_PER_YEAR, Floats, Ints, Mask
from models.track.coverage import window_tests
from models.track.curved_stretches import CurvedStretches, SegmentCurves
from models.track.history import History
from models.track.placed_network import PlacedNetwork
from models.track.placement import ranges_expanded

# Older intervals would magnify any error in the trend with rail age. The years count back from each segment's last
# test, so that nothing drops out, and moves a due date, on a day when no record came.
EVIDENCE_YEARS = 3
_YOUNGEST_MGT = 50.0  # newer rail gets the rate of this age, since the curve's near-zero rate rules out any defect
_EARLIER_INTERVALS, _CHANGE_OF_PRACTICE = 12, 0.2  # a smaller share than this may be chance
_UNKNOWN_SPREAD = 0.15  # the relative spread of the test intervals, if there are too few to measure it


def formation_rate(formation: FormationCurve, age_mgt: Floats) -> Floats:
    """Defects per mile per MGT at each age, by the formation curve, but level on new rail and past the curve's peak.

    There the curve falls only because it allows each rail one defect.
    """
    oldest = peak_age_mgt(formation) if formation.shape > 1 else math.inf
    return defects_per_mile_mgt(formation, np.maximum(np.minimum(age_mgt, oldest), _YOUNGEST_MGT))


class ForecastStart(NamedTuple):
    """One segment's traffic and testing on the day from which a forecast is made."""

    miles: float
    now_mgt: float
    annual_mgt: float  # NaN where no forecast can be made
    coming_mgt: float  # in the next year, with any forecast tonnage. It depends on the day, so no fit may use it
    last_test_mgt: float
    interval_mgt: float  # the current test interval
    interval_spread: float  # the intervals' standard deviation divided by their mean
    last_test_day: float
    curve_share: float  # of its miles
    curve_deg: float  # the mean in its curves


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
        first, stop = np.searchsorted(self.rail_segment, [segment, segment + 1])
        which, rail = ranges_expanded(first, stop)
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


class EvidenceGatherer:
    """Takes the segments one at a time, and keeps what is needed to forecast from each of the given days."""

    def __init__(self, network: PlacedNetwork, days: list[int]) -> None:
        self._curves, self._sizes_pct = CurvedStretches(network), network.records.defects.size_pct
        self._starts: dict[int, list[ForecastStart]] = {day: [] for day in days}
        self._rails: dict[int, list[tuple[float, ...]]] = {day: [] for day in days}
        self._intervals: list[Floats] = []  # segment, end day, end MGT, length, length before, days
        self._defects: list[Ints] = []  # segment, interval or -1, day, service, relaid, record
        self._defect_places: list[Floats] = []  # MGT, in a curve
        self._interval_count = self._segment_count = 0

    def add(self, history: History, planned_interval_mgt: float | None) -> None:
        """Add a segment.

        If it has fewer than two tests, the forecast from the last day assumes `planned_interval_mgt`.
        """
        now, segment, curves = history.now, self._segment_count, self._curves.on(history.now)
        days, mgt = (now.traffic.odometer.days, now.traffic.odometer.mgt) if now.traffic else ([0.0], [0.0])
        ends = np.array([test.end for test in history.tests] if now.traffic else [], dtype=np.int64)
        at_tests = np.interp(ends, days, mgt)
        lengths = np.diff(at_tests)
        before = np.concatenate([lengths[:1], lengths[:-1]])
        self._intervals.append(
            np.column_stack([np.full(len(lengths), segment), ends[1:], at_tests[1:], lengths, before, np.diff(ends)])
        )
        rows = [(segment, 0, each.day, each.service, each.relaid, each.record) for each in now.defects]
        defects = np.array(rows, np.int64).reshape(-1, 6)
        closing = np.searchsorted(ends, defects[:, 2])
        defects[:, 1] = np.where((closing > 0) & (closing < len(ends)), self._interval_count + closing - 1, -1)
        self._defects.append(defects)
        in_curve = curves.hold(np.array([each.milepost for each in now.defects]))
        self._defect_places.append(np.column_stack([np.interp(defects[:, 2], days, mgt), in_curve]))
        last_day = max(self._starts)
        for day, starts in self._starts.items():
            planned_mgt = planned_interval_mgt if day == last_day else None
            starts.append(_start_of(history, at_tests.tolist(), day, planned_mgt, curves, is_past=day < last_day))
            self._rails[day] += [(segment, *rail) for rail in history.rails_on(day)]
        self._interval_count, self._segment_count = self._interval_count + len(lengths), segment + 1

    def on(self, day: int) -> Evidence:
        """The evidence as it was known on one of the days."""
        intervals, defects, places = self._joined()
        starts = ForecastStarts(*np.reshape(self._starts[day], (-1, len(ForecastStart._fields))).T)
        earliest = starts.last_test_day[intervals[:, 0].astype(int)] - EVIDENCE_YEARS * DAYS_PER_YEAR
        recent = (intervals[:, 1] <= day) & (intervals[:, 1] > earliest)
        counted = np.append(recent, False)[defects[:, 1]] & (defects[:, 4] > day)
        _, interval, _, service, _, record = defects[counted].T
        at_mgt, in_curve = places[counted].T
        seen = SeenDefects((np.cumsum(recent) - 1)[interval], at_mgt, service == 1, self._sizes_pct[record], in_curve)
        segment, end_day, end_mgt, interval_mgt, before_mgt, interval_days = intervals[recent].T
        breaks, found = (np.bincount(seen.interval, each, len(segment)) for each in (seen.service, ~seen.service))
        rail_segment, rail_share, rail_new_at_mgt, rail_laid_at_mgt = np.reshape(self._rails[day], (-1, 4)).T
        return Evidence(
            segments=starts,
            segment=segment.astype(int),
            end_mgt=end_mgt,
            interval_mgt=interval_mgt,
            before_mgt=before_mgt,
            breaks=breaks.astype(float),
            found=found.astype(float),
            end_day=end_day,
            interval_days=interval_days,
            defects=seen,
            rail_segment=rail_segment.astype(int),
            rail_share=rail_share,
            rail_new_at_mgt=rail_new_at_mgt,
            rail_laid_at_mgt=rail_laid_at_mgt,
            weighted_miles=starts.miles,
        )

    def counts_between(self, after: int, last: int) -> tuple[Ints, Ints]:
        """Each segment's count of all defects, and of service defects, after the day `after` and up to `last`."""
        _, defects, _ = self._joined()
        within = defects[(defects[:, 2] > after) & (defects[:, 2] <= last)]
        service = within[within[:, 3] == 1]
        return np.bincount(within[:, 0], minlength=self._segment_count), np.bincount(
            service[:, 0], minlength=self._segment_count
        )

    def _joined(self) -> tuple[Floats, Ints, Floats]:
        self._intervals = [np.vstack([np.empty((0, 6)), *self._intervals])]
        self._defects = [np.vstack([np.empty((0, 6), np.int64), *self._defects])]
        self._defect_places = [np.vstack([np.empty((0, 2)), *self._defect_places])]
        return self._intervals[0], self._defects[0], self._defect_places[0]


def _start_of(
    history: History,
    at_tests: list[float],
    day: int,
    planned_mgt: float | None,
    curves: SegmentCurves,
    *,
    is_past: bool,
) -> ForecastStart:
    now, traffic = history.now, history.now.traffic
    tests = [test for test in history.tests if test.end <= day]
    annual_mgt = traffic.annual_mgt_on(day) if traffic else None
    last_day, curved = tests[-1].end if tests else day, (curves.share, curves.mean_deg)
    if traffic is None or annual_mgt is None or (len(tests) < 2 and planned_mgt is None):
        return ForecastStart(now.miles, 0.0, math.nan, math.nan, 0.0, 1.0, 0.0, last_day, *curved)
    now_mgt, at_tests = traffic.odometer.at(day), at_tests[: len(tests)]
    interval, spread = planned_mgt or 0.0, _UNKNOWN_SPREAD
    if len(tests) > 1:
        interval = _present_interval(at_tests, len(window_tests(tests)) - 1)
    if len(tests) > 3 and at_tests[-1] > at_tests[0]:
        lengths = [after - before for before, after in pairwise(at_tests[-9:])]
        mean = sum(lengths) / len(lengths) or 1.0
        spread = math.sqrt(sum((length - mean) ** 2 for length in lengths) / (len(lengths) - 1)) / mean
    interval = max(interval, annual_mgt / DAYS_PER_YEAR, 1e-6)
    last_mgt = at_tests[-1] if tests else now_mgt - interval
    coming_mgt = annual_mgt if is_past else traffic.expected_mgt(day)
    return ForecastStart(now.miles, now_mgt, annual_mgt, coming_mgt, last_mgt, interval, spread, last_day, *curved)


def _present_interval(at_tests: list[float], count: int) -> float:
    """The mean of the last `count` intervals, moved toward that of up to twelve before them if the two are alike.

    A few intervals are a noisy measure of a steady practice, but a change of practice must be followed at once.
    """
    lengths = [after - before for before, after in pairwise(at_tests[-1 - count - _EARLIER_INTERVALS :])]
    earlier, latest = lengths[:-count], lengths[-count:]
    present = sum(latest) / count
    if len(earlier) < 2 or present <= 0:
        return present
    change = (sum(earlier) / len(earlier) - present) / present
    return present * (1 + change * len(earlier) / len(lengths) * math.exp(-((change / _CHANGE_OF_PRACTICE) ** 4)))
