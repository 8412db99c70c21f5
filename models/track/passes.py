"""The passes that test cars made over each segment, who made them, and the defects that followed.

A *pass* is a few days' runs that mostly cover different track. A *tester* is a vendor, a car, an operator or a method,
by its number. Positions are true distances, and days are whole numbers.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from models.numerics import Floats, Ints, Mask
from models.records import NO, YES
from models.track.coverage import TEST_DAYS, Run, RunDay, run_days
from models.track.history import Defect, History
from models.track.placed_network import PlacedNetwork
from models.track.spans import Span, joined, miles_within
from models.track.suspect_links import NEAR_MILES

SOON_DAYS = 30  # a break this soon after a run is one that it should have prevented
REPORTING_DAYS = 14  # a detected defect may be dated this long after the run that found it


class CarPass(NamedTuple):
    """One pass over a segment that has traffic."""

    segment: int
    day: int
    at_mgt: float
    found: int  # in rail that is still there
    breaks_after: int  # before the next pass


@dataclass
class TesterTally:
    """What one tester did, with nothing allowed for."""

    tested_miles: float = 0.0
    no_test_miles: float = 0.0
    miles_by_day: dict[tuple[str, int], float] = field(default_factory=dict)  # by car and day
    found: list[int] = field(default_factory=list)  # rows of the defects
    suspects: list[int] = field(default_factory=list)  # rows of the suspects
    breaks_soon: int = 0


class _Runs(NamedTuple):
    """A segment's runs, in date order."""

    tester: Ints
    day: Ints
    from_mp: Floats
    to_mp: Floats
    valid: Mask

    def latest_over(self, mileposts: Floats, first_days: Ints, last_days: Ints) -> Ints:
        """For each place, the latest valid run over it between those days, or -1. NaN is under every run."""
        found = np.full(len(mileposts), -1)
        first, stop = np.searchsorted(self.day, first_days), np.searchsorted(self.day, last_days, side="right")
        for slack in (0, NEAR_MILES):
            for back in range(1, int((stop - first).max(initial=0)) + 1):
                run = np.maximum(stop - back, 0)
                outside = (mileposts < self.from_mp[run] - slack) | (mileposts > self.to_mp[run] + slack)
                found = np.where((found < 0) & (stop - back >= first) & self.valid[run] & ~outside, run, found)
        return found


class PassGatherer:
    """Takes the segments one at a time. `testers` has the tester of each row of the tests table."""

    def __init__(self, network: PlacedNetwork, testers: Ints, first_day: int) -> None:
        self._network, self._testers, self._first_day, self._segment = network, testers, first_day, -1
        self.tallies = [TesterTally() for _ in range(int(testers.max(initial=-1)) + 1)]
        self.passes: list[CarPass] = []
        self.shares: list[tuple[int, int, float]] = []  # a pass, a tester, and the share of the segment that it covered
        self.found_by_no_run = 0

    def add(self, history: History) -> None:
        """Add one segment."""
        network, now, self._segment = self._network, history.now, self._segment + 1
        placed, tests = network.placed["tests"], network.records.tests
        these = np.arange(*placed.on(now.row).indices(len(placed.record)))
        days = network.days["tests"][placed.record[these]]
        these = these[np.argsort(days, kind="stable")][np.sort(days) >= self._first_day]
        these = these[placed.to_mp[these] > placed.from_mp[these]]
        record = placed.record[these]
        days, valid = network.days["tests"][record], tests.valid[record] != NO
        runs = _Runs(self._testers[record], days, placed.from_mp[these], placed.to_mp[these], valid)
        retests = (tests.same_day_retest[record] == YES).tolist()
        by_day = run_days(map(Run, *(each.tolist() for each in runs[1:]), tests.method[record], retests))
        tested_miles = self._tally_miles(runs, by_day, tests.car[record].tolist())

        defects = [each for each in now.defects if each.day >= self._first_day]
        finder = self._tally_defects(runs, defects)
        self._tally_suspects(runs, now.row)
        if now.traffic and (starts := _pass_starts(by_day)):
            pass_of = np.searchsorted(starts, runs.day, side="right") - 1
            counts = np.array([each.relaid > network.as_of for each in defects], bool)
            breaks = [each.day for each in defects if each.service and each.relaid > network.as_of]
            found = np.bincount(pass_of[finder[counts & (finder >= 0)]] + 1, minlength=len(starts) + 1)[1:]
            broken = np.bincount(np.searchsorted(starts, breaks), minlength=len(starts) + 1)[1:]
            whole = np.maximum(np.bincount(pass_of + 1, tested_miles)[1:], now.miles)
            for at, tester, miles in zip(pass_of.tolist(), runs.tester.tolist(), tested_miles, strict=True):
                if miles > 0:
                    self.shares.append((len(self.passes) + at, tester, miles / whole[at]))
            readings = map(now.traffic.odometer.at, starts)
            self.passes += map(
                CarPass, [self._segment] * len(starts), starts, readings, found.tolist(), broken.tolist()
            )

    def _tally_miles(self, runs: _Runs, by_day: list[RunDay], cars: list[str]) -> list[float]:
        """Returns each run's valid miles. Track that a tester ran twice in a day counts once."""
        covered, counted = {each.day: each.covered for each in by_day}, dict[tuple[int, int], list[Span]]()
        failed: dict[tuple[int, int], list[Span]] = {}
        tested_miles = []
        for tester, day, start, end, valid, car in zip(*(each.tolist() for each in runs), cars, strict=True):
            tally, earlier = self.tallies[tester], (counted if valid else failed).setdefault((tester, day), [])
            repeated = [(max(low, start), min(high, end)) for low, high in earlier if low < end and start < high]
            earlier[:] = joined([*earlier, (start, end)])
            if valid:
                miles = miles_within(covered[day], (start, end)) - sum(
                    miles_within(covered[day], each) for each in repeated
                )
                tally.tested_miles += miles
                tally.miles_by_day[car, day] = tally.miles_by_day.get((car, day), 0.0) + miles
            else:
                miles = 0.0
                tally.no_test_miles += end - start - sum(high - low for low, high in repeated)
            tested_miles.append(miles)
        return tested_miles

    def _tally_defects(self, runs: _Runs, defects: list[Defect]) -> Ints:
        """Returns the run that found each defect, or -1."""
        days, mileposts = (
            np.array([each.day for each in defects], np.int64),
            np.array([each.milepost for each in defects]),
        )
        service = np.array([each.service for each in defects], bool)
        run = runs.latest_over(mileposts, days - np.where(service, SOON_DAYS, REPORTING_DAYS), days - service)
        self.found_by_no_run += int((~service & (run < 0)).sum())
        for at in np.flatnonzero(run >= 0).tolist():
            tally = self.tallies[runs.tester[run[at]]]
            tally.breaks_soon += defects[at].service
            if not defects[at].service:
                tally.found.append(defects[at].record)
        return np.where(service, -1, run)

    def _tally_suspects(self, runs: _Runs, row: int) -> None:
        placed, links = self._network.placed["suspects"], self._network.suspect_links
        records = placed.record[placed.on(row)]
        days = self._network.days["suspects"][records]
        over = runs.latest_over(placed.from_mp[placed.on(row)], days - REPORTING_DAYS, days)
        for record, run in zip(records.tolist(), over.tolist(), strict=True):
            if run >= 0 and record not in links.settled_by and record not in links.repeats:
                self.tallies[runs.tester[run]].suspects.append(record)


def _pass_starts(days: list[RunDay]) -> list[int]:
    """A day begins a pass if the last began long ago, or if most of its miles have been covered in that one."""
    starts: list[int] = []
    covered: list[Span] = []
    for day in (each for each in days if each.covered):
        again = sum(miles_within(covered, span) for span in day.covered)
        if (
            not starts
            or day.day >= starts[-1] + TEST_DAYS
            or 2 * again > sum(end - start for start, end in day.covered)
        ):
            starts.append(day.day)
            covered = []
        covered = joined(covered + day.covered)
    return starts
