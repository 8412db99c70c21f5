"""Each segment's history up to a day: its tests, tonnage, defects and relays, gathered from the network's records."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.days import FIRST_DAY, LAST_DAY, days_of, month_ends
from models.numerics import Ints
from models.records import NO, YES, Records, Stretches, tonnage_days
from models.rules.rule_set import RuleSet
from models.rules.search import SearchRequirement, TrackUse
from models.track import coverage
from models.track.coverage import Run, RunDay, Test
from models.track.placement import Placed, lay_out, locate, place_defects, place_stretches, ranges_expanded
from models.track.rail_age import Rail, Relay, rails_on, relaid_on
from models.track.spans import Span
from models.track.traffic import MonthlyRows, StretchTraffic, Traffic, traffic_of


@dataclass(frozen=True)
class HistoryPolicy:
    """The choices that decide how records become a segment's history."""

    rules: RuleSet
    coverage_fraction: float  # the share of a segment that runs must cover to count as a test of it
    least_gap_miles: float  # a shorter untested stretch is taken for a rounding of mileposts


class Defect(NamedTuple):
    """A defect as it lies on a segment."""

    day: int
    record: int  # its row in the defects table
    milepost: float
    service: bool
    failure: bool  # a service failure, which counts against the target
    relaid: int  # the day on which its rail was taken out, or LAST_DAY if it is still there


@dataclass(frozen=True)
class Period:
    """The time for which one row of the segments table was in force, with all the records on that row's mileposts."""

    row: int
    first_day: int
    limits: Span
    use: TrackUse
    rule: SearchRequirement | None  # None if the class is unknown
    traffic: Traffic | None
    stretches: StretchTraffic | None
    run_days: list[RunDay]
    defects: list[Defect]
    relays: list[Relay]

    @property
    def miles(self) -> float:
        """The length of the segment in this period."""
        return self.limits[1] - self.limits[0]


@dataclass(frozen=True)
class History:
    """Everything that is known about one segment."""

    periods: list[Period]  # oldest first; the last is in force
    tests: list[Test]
    new_at_mgt: float  # the odometer's reading when the stated rail was new; NaN if unknown

    @property
    def now(self) -> Period:
        """The period in force."""
        return self.periods[-1]

    def period_on(self, day: int) -> Period:
        """The period in force on that day, or the first period for a day before the segment existed."""
        return _period_on(self.periods, day)

    def defects_between(self, after: int, last: int) -> list[Defect]:
        """The defects after the day `after` and up to `last` that lay within the segment's limits when they were
        found.
        """
        return [
            defect
            for period in self.periods
            for defect in period.defects[_count_by(period.defects, after) : _count_by(period.defects, last)]
            if len(self.periods) == 1 or self.period_on(defect.day) is period
        ]

    def rails_on(self, day: int) -> list[Rail]:
        """The rail in the track on that day, by age. It is empty if no tonnage is known."""
        now = self.now
        return rails_on(day, now.limits, self.new_at_mgt, now.relays, now.traffic.odometer) if now.traffic else []


class PlacedNetwork:
    """The records up to `as_of`, placed on the segments."""

    def __init__(self, records: Records, as_of: int, policy: HistoryPolicy) -> None:
        self.as_of, self.policy = as_of, policy
        self.records = records = records.up_to(as_of)
        self.layout = layout = lay_out(records, as_of)
        self.defect_days, self._run_days = days_of(records.defects.date), days_of(records.tests.date)
        self._relay_days = days_of(records.relays.date)
        self._first_months = 12 * (records.tonnage.year - 1970) + np.maximum(records.tonnage.month - 1, 0)

        def placed(table: Stretches, days: Ints) -> Placed:
            return place_stretches(layout, locate(layout, table, table.from_mp, table.to_mp, days))

        mileposts = records.defects.milepost
        self.defect_places = locate(layout, records.defects, mileposts, mileposts, self.defect_days)
        self.placed = {
            "tonnage": placed(records.tonnage, tonnage_days(records.tonnage)),
            "tests": placed(records.tests, self._run_days),
            "defects": place_defects(layout, self.defect_places, self.defect_days),
            "relays": placed(records.relays, self._relay_days),
        }
        types = records.defects.type.tolist()
        counted = set(filter(policy.rules.is_service_failure, set(types)))
        self._counted = np.array([kind in counted for kind in types], dtype=bool)
        self.first_day = int(min(self._run_days.min(initial=LAST_DAY), self.defect_days.min(initial=LAST_DAY)))

    def histories(self) -> Iterator[History]:
        """The history of each segment in force, by line, track and milepost. They are large, so they come one at a
        time.
        """
        layout = self.layout
        current = np.flatnonzero(layout.current).tolist()
        names = [
            (line.casefold(), track.casefold()) for line, track in zip(layout.rows.line, layout.rows.track, strict=True)
        ]
        for row in sorted(current, key=lambda row: (names[row], layout.from_mp[row] if names[row][0] else 0, row)):
            yield self.history_of(layout.segment[row])

    def history_of(self, segment: int) -> History:
        """The history of one segment, by its number in the layout."""
        return self._history([self._period(row) for row in self.layout.rows_of(segment)])

    def _history(self, periods: list[Period]) -> History:
        days = [day for period in periods for day in period.run_days if _period_on(periods, day.day) is period]
        tests = coverage.whole_tests(days, lambda day: _period_on(periods, day).limits, self.policy.coverage_fraction)
        rows, now = self.layout.rows, periods[-1]
        # A later row that states no age leaves the rail as it was.
        aged = next((period.row for period in reversed(periods) if not np.isnan(rows.rail_age_mgt[period.row])), None)
        new_at_mgt = math.nan
        if aged is not None and now.traffic:
            stated_on = int(days_of(rows.rail_age_date[aged : aged + 1], missing=self.as_of)[0])
            new_at_mgt = now.traffic.odometer.at(stated_on) - float(rows.rail_age_mgt[aged])
        return History(periods, tests, new_at_mgt)

    def _period(self, row: int) -> Period:
        layout, rows = self.layout, self.layout.rows
        limits = (float(layout.from_mp[row]), float(layout.to_mp[row]))
        stated_mgt = None if np.isnan(rows.annual_mgt[row]) else float(rows.annual_mgt[row])
        traffic = traffic_of(self._monthly_rows(row), limits, stated_mgt, self.policy.least_gap_miles)
        runs, relays = self._runs(row), self._relays(row)
        use = TrackUse(rows.track_class[row], bool(rows.passenger[row] == YES), bool(rows.hazmat[row] == YES))
        return Period(
            row=row,
            first_day=int(layout.first_day[row]),
            limits=limits,
            use=use,
            rule=self.policy.rules.requirement_if_known(use),
            traffic=traffic and traffic[0],
            stretches=traffic and traffic[1],
            run_days=coverage.run_days(runs),
            defects=self._defects(row, limits, runs, relays),
            relays=relays,
        )

    def _on(self, table: str, row: int) -> tuple[Ints, list[float], list[float]]:
        placed = self.placed[table]
        these = placed.on(row)
        return placed.record[these], placed.from_mp[these].tolist(), placed.to_mp[these].tolist()

    def _runs(self, row: int) -> list[Run]:
        tests, (record, from_mp, to_mp) = self.records.tests, self._on("tests", row)
        valid = (tests.valid[record] != NO).tolist()
        return list(map(Run, self._run_days[record].tolist(), from_mp, to_mp, valid, tests.method[record]))

    def _relays(self, row: int) -> list[Relay]:
        relays, (record, from_mp, to_mp) = self.records.relays, self._on("relays", row)
        if not len(record):
            return []
        rails, ages = (rail or "both" for rail in relays.rail[record]), np.nan_to_num(relays.rail_age_mgt[record])
        return sorted(map(Relay, self._relay_days[record].tolist(), from_mp, to_mp, rails, ages.tolist()))

    def _monthly_rows(self, row: int) -> MonthlyRows:
        placed, tonnage = self.placed["tonnage"], self.records.tonnage
        these = placed.on(row)
        record, from_mp, to_mp = placed.record[these], placed.from_mp[these], placed.to_mp[these]
        month, mgt, yearly = self._first_months[record], tonnage.mgt[record], tonnage.month[record] == 0
        kept = to_mp > from_mp
        if yearly.any():  # a year's row is spread over its days, in the months that have no rows of their own
            monthly, first = month[~yearly & kept], month
            which, month = ranges_expanded(first, first + np.where(yearly, 12, 1))
            year_days = month_ends(first + 11) - month_ends(first - 1)
            share = np.where(yearly[which], (month_ends(month) - month_ends(month - 1)) / year_days[which], 1)
            from_mp, to_mp, mgt = from_mp[which], to_mp[which], mgt[which] * share
            kept = kept[which] & ~(yearly[which] & np.isin(month, monthly))
        return MonthlyRows(month[kept], from_mp[kept], to_mp[kept], mgt[kept])

    def _defects(self, row: int, limits: Span, runs: list[Run], relays: list[Relay]) -> list[Defect]:
        table, (record, mileposts, _) = self.records.defects, self._on("defects", row)
        runs_by_day: dict[int, list[Run]] = {}
        for run in runs:
            runs_by_day.setdefault(run.day, []).append(run)
        columns = self.defect_days[record].tolist(), record.tolist(), mileposts, self._counted[record].tolist()
        defects = []
        for day, index, milepost, counted, found_by, rail in zip(
            *columns, table.found_by[record], table.rail[record], strict=True
        ):
            if found_by:
                service = found_by == "service"
            else:  # a milepost of NaN is outside no run
                service = all(milepost < run.from_mp or milepost > run.to_mp for run in runs_by_day.get(day, ()))
            relaid = relaid_on(day, milepost, rail, limits, relays) if relays else None
            defects.append(
                Defect(day, index, milepost, service, service and counted, LAST_DAY if relaid is None else relaid)
            )
        return sorted(defects)


def _period_on(periods: list[Period], day: int) -> Period:
    """Before a segment came into force, its first limits hold: a new segment inherits its track's past."""
    return periods[bisect_right(periods, max(day, periods[0].first_day), key=lambda period: period.first_day) - 1]


def _count_by(defects: list[Defect], day: int) -> int:
    return bisect_right(defects, max(day, FIRST_DAY), key=lambda defect: defect.day)
