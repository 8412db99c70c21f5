"""Turning the test car's runs into whole tests of a segment, and finding the stretches that those tests left out.

Positions are mileposts, and days are whole numbers. The 30-day and 7-day allowances are our own.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY
from models.numerics import TOLERANCE
from models.track.spans import Span, first_on_any_stretch, joined, miles_within, without

TEST_DAYS = 30  # the runs that make up one test lie within this many days
TRAILING_DAYS = 7  # runs this soon after a test is complete still belong to it

# The chart is read on about a year of tests, so that the seasons do not distort it (Orringer 1990, section 5.3).
WINDOW_DAYS = 350


class Run(NamedTuple):
    """One row of the tests table, cut to a segment."""

    day: int
    from_mp: float
    to_mp: float
    valid: bool
    method: str


class RunDay(NamedTuple):
    """One day's runs on a segment: the stretches validly covered, and those marked as no valid search."""

    day: int
    covered: list[Span]
    invalid: list[Span]
    runs: list[Run]


class Test(NamedTuple):
    """A whole test of a segment: the days on which it began, reached enough coverage, and ended."""

    start: int
    complete: int
    end: int
    method: str  # the method used on most of its miles


class Gap(NamedTuple):
    """An untested stretch. `last_covered` is None if some of it has never been tested."""

    from_mp: float
    to_mp: float
    last_covered: int | None
    invalid_run: bool


def run_days(runs: Iterable[Run]) -> list[RunDay]:
    """Group the runs by day, in date order. Where a run is invalid, it overrides that day's valid runs."""
    by_day: dict[int, list[Run]] = {}
    for run in runs:
        if run.to_mp > run.from_mp:
            by_day.setdefault(run.day, []).append(run)
    days = []
    for day, of_day in sorted(by_day.items()):
        covered = joined((run.from_mp, run.to_mp) for run in of_day if run.valid)
        invalid = joined((run.from_mp, run.to_mp) for run in of_day if not run.valid)
        days.append(RunDay(day, without(covered, invalid) if invalid else covered, invalid, of_day))
    return days


def whole_tests(days: list[RunDay], limits_on: Callable[[int], Span], coverage_fraction: float) -> list[Test]:
    """Find the tests: groups of runs within `TEST_DAYS` that cover `coverage_fraction` of the segment's limits."""
    days = [day for day in days if day.covered]
    tests: list[Test] = []
    unused = today = 0
    while today < len(days):
        complete, limits = days[today].day, limits_on(days[today].day)
        needed = coverage_fraction * (limits[1] - limits[0]) - TOLERANCE
        # Going back from today finds the latest day from which the runs are enough.
        covered: list[Span] = []
        start = today
        while start >= unused and days[start].day > complete - TEST_DAYS:
            covered = joined(covered + days[start].covered)
            if miles_within(covered, limits) >= needed:
                while today + 1 < len(days) and days[today + 1].day <= complete + TRAILING_DAYS:
                    today += 1
                tests.append(Test(days[start].day, complete, days[today].day, _main_method(days[start : today + 1])))
                unused = today + 1
                break
            start -= 1
        today += 1
    return tests


def gaps(days: list[RunDay], limits: Span, last_test: Test | None, least_miles: float) -> list[Gap]:
    """The stretches over `least_miles` with no valid run since the last test began, and any whose last run was
    invalid.
    """
    valid_days = [day.day for day in days if day.covered]
    since = last_test.start if last_test else valid_days[-1] - TEST_DAYS + 1 if valid_days else FIRST_DAY + 1
    recent = joined(span for day in days if day.day >= since for span in day.covered)
    if recent == [limits] and not any(day.invalid for day in days if day.day >= since):
        return []

    edges = np.unique([*limits, *(edge for day in days for span in day.covered + day.invalid for edge in span)])
    last_covered, invalid = np.full(len(edges) - 1, FIRST_DAY), np.zeros(len(edges) - 1, dtype=bool)
    for day in days:
        for start, stop in np.searchsorted(edges, np.reshape(day.covered, (-1, 2))):
            last_covered[start:stop], invalid[start:stop] = day.day, False
        for start, stop in np.searchsorted(edges, np.reshape(day.invalid, (-1, 2))):
            invalid[start:stop] = True

    found = []
    untested = np.concatenate([[False], (last_covered < since) | invalid, [False]])
    for start, stop in np.flatnonzero(untested[1:] != untested[:-1]).reshape(-1, 2):
        lengths, covered_on, failed = np.diff(edges[start : stop + 1]), last_covered[start:stop], invalid[start:stop]
        if failed.any() or lengths.sum() > least_miles + TOLERANCE:
            oldest = first_on_any_stretch(lengths.tolist(), covered_on.tolist(), least_miles)
            oldest = int(min([oldest, *covered_on[failed]]))
            last = None if oldest == FIRST_DAY else oldest
            found.append(Gap(float(edges[start]), float(edges[stop]), last, bool(failed.any())))
    return found


def _main_method(days: list[RunDay]) -> str:
    runs = [run for day in days for run in day.runs if run.valid]
    if len(runs) == 1:
        return runs[0].method
    miles: Counter[str] = Counter()
    for run in runs:
        miles[run.method] += round(1e6 * (run.to_mp - run.from_mp))
    return max(sorted(miles), key=miles.__getitem__)


def window_tests(tests: list[Test]) -> list[Test]:
    """The tests from which the scheduling chart is read: the one that opens the window, and all those after it."""
    old_enough = [index for index, test in enumerate(tests) if test.end <= tests[-1].end - WINDOW_DAYS]
    return tests[max(old_enough, default=0) :]
