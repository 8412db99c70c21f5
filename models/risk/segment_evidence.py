"""The little of a segment's history that the forecast learns from. Tonnages are readings of its odometer in MGT."""

import math
from bisect import bisect_right
from operator import sub
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats
from models.track.coverage import Test, window_tests
from models.track.curved_stretches import SegmentCurves
from models.track.history import DAY, MILEPOST, History
from models.track.rail_age import Rail

_EARLIER_INTERVALS, _CHANGE_OF_PRACTICE = 12, 0.2  # a smaller share than this may be chance
_UNKNOWN_SPREAD = 0.15  # the relative spread of the test intervals, if there are too few to measure it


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


class SegmentEvidence(NamedTuple):
    """A segment's tests and defects, and its state on each day from which a forecast is to be made."""

    test_days: list[int]  # on which each test ended. There are none if the segment has no tonnage
    test_mgt: list[float]
    defects: Floats  # its `defect_table`
    defect_mgt: Floats
    defect_in_curve: Floats  # 1 or 0, or NaN if it has no milepost
    starts: list[ForecastStart]
    rails: list[list[Rail]]


def segment_evidence(
    history: History, curves: SegmentCurves, days: list[int], planned_interval_mgt: float | None
) -> SegmentEvidence:
    """`days` are in order. With fewer than two tests, the forecast from the last assumes `planned_interval_mgt`."""
    traffic, defects = history.now.traffic, history.now.defect_table
    ends = [test.end for test in history.tests]
    test_mgt, defect_mgt = [], np.zeros(len(defects))
    if traffic:
        readings = np.interp(np.concatenate([ends, defects[:, DAY]]), traffic.odometer.days, traffic.odometer.mgt)
        test_mgt, defect_mgt = readings[: len(ends)].tolist(), readings[len(ends) :]
    starts = []
    for day in days:
        tests, is_past = history.tests[: bisect_right(ends, day)], day < days[-1]
        planned_mgt = None if is_past else planned_interval_mgt
        starts.append(_start_of(history, tests, test_mgt[: len(tests)], day, planned_mgt, curves, is_past=is_past))
    in_curve, rails = curves.hold(defects[:, MILEPOST]), list(map(history.rails_on, days))
    return SegmentEvidence(ends if traffic else [], test_mgt, defects, defect_mgt, in_curve, starts, rails)


def _start_of(
    history: History,
    tests: list[Test],
    at_tests: list[float],
    day: int,
    planned_mgt: float | None,
    curves: SegmentCurves,
    *,
    is_past: bool,
) -> ForecastStart:
    now, traffic = history.now, history.now.traffic
    annual_mgt = traffic.annual_mgt_on(day) if traffic else None
    last_day, curved = tests[-1].end if tests else day, (curves.share, curves.mean_deg)
    if traffic is None or annual_mgt is None or (len(tests) < 2 and planned_mgt is None):
        return ForecastStart(now.miles, 0.0, math.nan, math.nan, 0.0, 1.0, 0.0, last_day, *curved)
    now_mgt = traffic.odometer.at(day)
    interval, spread = planned_mgt or 0.0, _UNKNOWN_SPREAD
    if len(tests) > 1:
        interval = _present_interval(at_tests, len(window_tests(tests)) - 1)
    if len(tests) > 3 and at_tests[-1] > at_tests[0]:
        lengths = _intervals(at_tests[-9:])
        mean = sum(lengths) / len(lengths) or 1.0
        spread = math.sqrt(sum([(length - mean) ** 2 for length in lengths]) / (len(lengths) - 1)) / mean
    interval = max(interval, annual_mgt / DAYS_PER_YEAR, 1e-6)
    last_mgt = at_tests[-1] if tests else now_mgt - interval
    coming_mgt = annual_mgt if is_past else traffic.expected_mgt(day)
    return ForecastStart(now.miles, now_mgt, annual_mgt, coming_mgt, last_mgt, interval, spread, last_day, *curved)


def _present_interval(at_tests: list[float], count: int) -> float:
    """The mean of the last `count` intervals, moved toward that of up to twelve before them if the two are alike.

    A few intervals are a noisy measure of a steady practice, but a change of practice must be followed at once.
    """
    lengths = _intervals(at_tests[-1 - count - _EARLIER_INTERVALS :])
    earlier, latest = lengths[:-count], lengths[-count:]
    present = sum(latest) / count
    if len(earlier) < 2 or present <= 0:
        return present
    change = (sum(earlier) / len(earlier) - present) / present
    return present * (1 + change * len(earlier) / len(lengths) * math.exp(-((change / _CHANGE_OF_PRACTICE) ** 4)))


def _intervals(at_tests: list[float]) -> list[float]:
    return list(map(sub, at_tests[1:], at_tests))
