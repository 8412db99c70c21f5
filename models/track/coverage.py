"""Turning the test car's runs into whole tests of a segment.

Positions are mileposts, and days are whole numbers. The 30-day and 7-day allowances are our own.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from models.numerics import TOLERANCE
from models.track.spans import Span, joined, miles_within, without

TEST_DAYS = 30  # the runs that make up one test lie within this many days
TRAILING_DAYS = 7  # runs this soon after a test is complete still belong to it

# The chart is read on about a year of tests, so that the seasons do not distort it (Orringer 1990, section 5.3).
WINDOW_DAYS = 350

_day_of, _end_of = attrgetter("day"), attrgetter("end")


class Run(NamedTuple):
    """One row of the tests table, cut to a segment."""

    day: int
    from_mp: float
    to_mp: float
    valid: bool
    method: str
    is_retest: bool  # it came after the day's other runs


@dataclass(slots=True)
class RunDay:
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


class Cover(NamedTuple):
    """A day by which the runs since `start` had covered enough of a segment to make a test."""

    day: int
    start: int


class RunsSinceTest(NamedTuple):
    """The latest runs since the last whole test, which do not yet cover enough to count as another."""

    first_day: int
    last_day: int
    covered_miles: float
    remaining: list[Span]


def run_days(runs: Iterable[Run]) -> list[RunDay]:
    """Group the runs by day, in date order.

    An invalid run overrides the day's valid ones, because their order is not known. Only a retest is known to be later.
    """
    by_day: dict[int, list[Run]] = {}
    for run in runs:
        if run.to_mp > run.from_mp:
            by_day.setdefault(run.day, []).append(run)
    days = []
    for day, of_day in sorted(by_day.items()):
        if len(of_day) == 1 and (only := of_day[0]).valid:  # as on most days
            days.append(RunDay(day, [(only.from_mp, only.to_mp)], [], of_day))
            continue
        covered: list[Span] = []
        invalid: list[Span] = []
        for run in of_day:
            (covered if run.valid else invalid).append((run.from_mp, run.to_mp))
        covered, invalid = joined(covered), joined(invalid)
        if invalid and (retested := joined((run.from_mp, run.to_mp) for run in of_day if run.is_retest and run.valid)):
            failed_again = [(run.from_mp, run.to_mp) for run in of_day if run.is_retest and not run.valid]
            invalid = joined([*without(invalid, retested), *failed_again])
        days.append(RunDay(day, without(covered, invalid) if invalid else covered, invalid, of_day))
    return days


def whole_tests(days: list[RunDay], limits_on: Callable[[int], Span], coverage_fraction: float) -> list[Test]:
    """Find the tests: groups of runs within `TEST_DAYS` that cover `coverage_fraction` of the segment's limits."""
    days = [day for day in days if day.covered]
    tests: list[Test] = []
    unused, dates = 0, list(map(_day_of, days))
    for today, complete in enumerate(dates):
        if today < unused:
            continue
        start = _latest_start(days, unused, today, limits_on(complete), coverage_fraction)
        if start is not None:
            unused = bisect_right(dates, complete + TRAILING_DAYS, today)
            tests.append(Test(dates[start], complete, dates[unused - 1], _main_method(days[start:unused])))
    return tests


def covers(days: list[RunDay], limits: Span, coverage_fraction: float) -> Iterator[Cover]:
    """Every day that completes a cover of the segment, latest first.

    Unlike whole tests, covers may share runs. So an extra run can never make the latest cover start earlier.
    """
    days = [day for day in days if day.covered]
    for today in reversed(range(len(days))):
        if (start := _latest_start(days, 0, today, limits, coverage_fraction)) is not None:
            yield Cover(days[today].day, days[start].day)


def partial_test(days: list[RunDay], limits: Span, last_test: Test | None) -> RunsSinceTest | None:
    """The runs after the last whole test that lie within `TEST_DAYS` of the latest, or None if there are none."""
    later = [day for day in days if day.covered and (last_test is None or day.day > last_test.end)]
    if not later:
        return None
    recent = [day for day in later if day.day > later[-1].day - TEST_DAYS]
    covered = joined(span for day in recent for span in day.covered)
    return RunsSinceTest(recent[0].day, recent[-1].day, miles_within(covered, limits), without([limits], covered))


def _latest_start(days: list[RunDay], first: int, today: int, limits: Span, coverage_fraction: float) -> int | None:
    """The latest of the positions from `first` to `today` from which the runs up to `today` cover enough."""
    if days[today].covered == [limits]:  # as for most tests
        return today
    needed = coverage_fraction * (limits[1] - limits[0]) - TOLERANCE
    covered: list[Span] = []
    for start in range(today, first - 1, -1):
        if days[start].day <= days[today].day - TEST_DAYS:
            break
        covered = joined(covered + days[start].covered) if covered else days[start].covered
        if miles_within(covered, limits) >= needed:
            return start
    return None


def _main_method(days: list[RunDay]) -> str:
    if len(days) == len(days[0].runs) == 1:
        return days[0].runs[0].method
    if len(methods := {run.method for day in days for run in day.runs if run.valid}) == 1:
        return methods.pop()
    miles: Counter[str] = Counter()
    for run in (run for day in days for run in day.runs if run.valid):
        miles[run.method] += round(1e6 * (run.to_mp - run.from_mp))
    return max(sorted(miles), key=miles.__getitem__)


def window_tests(tests: list[Test]) -> list[Test]:
    """The tests from which the scheduling chart is read: the one that opens the window, and all those after it."""
    old_enough = bisect_right(tests, tests[-1].end - WINDOW_DAYS, key=_end_of)
    return tests[max(old_enough - 1, 0) :]
