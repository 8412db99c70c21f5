"""The little of a segment's history that the forecast learns from. Tonnages are readings of its odometer in MGT."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import chain
from operator import sub
from typing import NamedTuple

import numpy as np

from models.numerics import DAYS_PER_YEAR, Floats, Ints, Mask
from models.track.coverage import Test, window_tests
from models.track.curved_stretches import SegmentCurves
from models.track.history import DAY, MILEPOST, RECORD, RELAID, SERVICE, History, stacked
from models.track.rail_age import Rail
from models.track.traffic import Odometer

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
    """Some segments' tests and defects, and their state on each day from which a forecast is to be made.

    Every array runs through the segments in turn along its first axis, so that of several can simply be joined.
    """

    tests_on_each: Ints  # a segment with no tonnage has none
    test_day: Floats  # on which it ended
    test_mgt: Floats
    defects_on_each: Ints
    defect_day: Ints
    defect_record: Ints
    defect_is_service: Mask
    defect_relaid_day: Ints
    defect_mgt: Floats
    defect_in_curve: Floats  # 1 or 0, or NaN if it has no milepost
    starts: Floats  # by segment and day, the fields of `ForecastStart`
    rails_on_each: Ints  # by segment and day
    rails: Floats  # the fields of `Rail`


def segment_evidence(
    histories: Sequence[History],
    curves: Sequence[SegmentCurves],
    planned_mgt: Sequence[float | None],
    days: list[int],
) -> SegmentEvidence:
    """`days` are in order. With under two tests, a segment's forecast from the last assumes its `planned_mgt`."""
    tables = [history.now.defects.table for history in histories]
    test_days, test_mgt, defect_mgt, starts = [], [], [], list[float]()
    for history, table, curved, planned in zip(histories, tables, curves, planned_mgt, strict=True):
        ends, traffic = [test.end for test in history.tests], history.now.traffic
        at_tests, at_defects = _readings(traffic.odometer, ends, table) if traffic else ([], np.zeros(len(table)))
        test_days.append(ends if traffic else [])
        test_mgt += at_tests
        defect_mgt.append(at_defects)
        for day in days:
            done, is_past = bisect_right(ends, day), day < days[-1]
            assumed_mgt = None if is_past else planned
            start = _start_of(history, history.tests[:done], at_tests[:done], day, assumed_mgt, curved, is_past=is_past)
            starts += start
    rails = [history.rails_on(day) for history in histories for day in days]
    in_curve = (curved.hold(table[:, MILEPOST]) for curved, table in zip(curves, tables, strict=True))
    defects = stacked(tables)
    return SegmentEvidence(
        tests_on_each=np.array(list(map(len, test_days)), np.int64),
        test_day=np.fromiter(chain(*test_days), float),
        test_mgt=np.array(test_mgt, float),
        defects_on_each=np.array(list(map(len, tables)), np.int64),
        defect_day=defects[:, DAY].astype(np.int64),
        defect_record=defects[:, RECORD].astype(np.int64),
        defect_is_service=defects[:, SERVICE] == 1,
        defect_relaid_day=defects[:, RELAID].astype(np.int64),
        defect_mgt=np.concatenate([[], *defect_mgt]),
        defect_in_curve=np.concatenate([[], *in_curve]),
        starts=np.array(starts, float).reshape(-1, len(days), len(ForecastStart._fields)),
        rails_on_each=np.array(list(map(len, rails)), np.int64).reshape(-1, len(days)),
        rails=np.fromiter(chain(*chain(*rails)), float).reshape(-1, len(Rail._fields)),
    )


def _readings(odometer: Odometer, test_days: list[int], defects: Floats) -> tuple[list[float], Floats]:
    """The odometer at the tests, and at the defects."""
    readings = np.interp(np.concatenate([test_days, defects[:, DAY]]), odometer.days, odometer.mgt)
    return readings[: len(test_days)].tolist(), readings[len(test_days) :]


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
