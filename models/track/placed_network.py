"""A network's records up to a day, placed on its segments, from which each segment's history is built."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from models.days import LAST_DAY, days_of
from models.numerics import Ints, Mask
from models.records import TABLES, YES, Records, Segments, Stretches, in_force, tonnage_days
from models.records.places import AtMileposts
from models.records.tables import slow_orders, suspects
from models.rules.search import TrackUse
from models.track import coverage
from models.track.curvature import CurvesOnSegments
from models.track.defects_on_segments import DefectsOnSegments, Indication
from models.track.history import AnnouncedUse, History, HistoryPolicy, Period, SlowOrder, period_on
from models.track.numbering import Numbering, Post
from models.track.part_months import in_whole_months
from models.track.placement import Placed, lay_out, locate, place_defects, place_stretches
from models.track.rail_age import ages_when_laid
from models.track.rail_sides import by_side, side_of
from models.track.relay_index import Relay
from models.track.resolving import doubts_among, resolved
from models.track.runs_on_segments import RunsOnSegments
from models.track.spans import Span
from models.track.suspect_links import SuspectLinks, dated_in
from models.track.tonnage_sources import TonnageOnSegments, first_days, usable_tonnage
from models.track.track_numberings import post_in_row
from models.track.traffic import StretchTraffic, Traffic, traffic_of


class PlacedNetwork:
    """The records that a plan for `as_of` may use. `today` is the real date, by which records are in the future."""

    def __init__(self, records: Records, as_of: int, policy: HistoryPolicy, today: int) -> None:
        tonnage, given, self.estimated_months = in_whole_months(records.tonnage, as_of)
        whole: dict[str, Any] = {"tonnage": tonnage, "suspects": dated_in(records.rows_of(suspects.TABLE), policy.zone)}
        records, sources, posted, self.numberings, doubts = resolved(replace(records, **whole))
        if given is not None:
            sources["tonnage"] = given[sources.get("tonnage", slice(None))]
        self.as_of, self.policy, self.today, self.all_records = as_of, policy, today, records
        used = {name: table.used_by(records.rows_of(table), as_of) for name, table in TABLES.items()}
        used["tonnage"] = usable_tonnage(records.tonnage, as_of, today)
        self._used, self._sources = used, sources
        self.records = records = _only(records, used)
        # The same rows as `all_records` and `records`, with the railroad's own mileposts in place of true distances.
        self.all_posted, self.posted = posted, records if posted is self.all_records else _only(posted, used)
        self.doubts = doubts_among(doubts, {name: np.flatnonzero(used[name]) for name in doubts})
        self.layout = layout = lay_out(records, as_of)
        self.slow_orders, self.suspects = records.rows_of(slow_orders.TABLE), records.rows_of(suspects.TABLE)
        self.defect_days = days_of(records.defects.date)
        self.days = {
            "tonnage": tonnage_days(records.tonnage),
            "tests": days_of(records.tests.date),
            "defects": self.defect_days,
            "relays": days_of(records.relays.date),
            "slow_orders": days_of(self.slow_orders.date),
            "suspects": days_of(self.suspects.date),
        }

        def placed(table: Stretches, days: Ints) -> Placed:
            return place_stretches(layout, locate(layout, table, table.from_mp, table.to_mp, days))

        mileposts, relays = records.defects.milepost, records.relays
        relay_places = locate(layout, relays, relays.from_mp, relays.to_mp, self.days["relays"])
        self._relay_miles = relay_places.to_mp - relay_places.from_mp
        self.defect_places = locate(layout, records.defects, mileposts, mileposts, self.defect_days)
        indicated = self.suspects.milepost
        self.suspect_places = locate(layout, self.suspects, indicated, indicated, self.days["suspects"])
        self.suspect_links = SuspectLinks(
            self.suspects, self.suspect_places, records.defects, self.defect_places, policy.zone
        )
        self.placed = {
            "tonnage": placed(records.tonnage, self.days["tonnage"]),
            "tests": placed(records.tests, self.days["tests"]),
            "defects": place_defects(layout, self.defect_places, self.defect_days),
            "relays": place_stretches(layout, relay_places),
            "slow_orders": placed(self.slow_orders, self.days["slow_orders"]),
            "suspects": place_defects(layout, self.suspect_places, self.days["suspects"]),
        }
        self._curves = CurvesOnSegments(records, layout)
        self.curve_directions = self._curves.directions_at(self.placed["defects"], len(records.defects))
        self._ages_when_laid = ages_when_laid(relays)
        self._tonnage = TonnageOnSegments(records.tonnage, layout, self.placed["tonnage"], as_of)
        self._runs = RunsOnSegments(records.tests, self.placed["tests"], self.days["tests"])
        self._defects = self._defects_on_segments()
        self.broken = self._defects.broken
        self.first_day = int(min(self.days["tests"].min(initial=LAST_DAY), self.defect_days.min(initial=LAST_DAY)))

        self._age_stated_on = days_of(layout.rows.rail_age_date, missing=as_of).tolist()
        self._starts = in_force(records.segments)[0].astype(np.int64)
        self.announced_rows: dict[str, list[int]] = {}  # of `records.segments`, by segment and in date order
        for row in sorted(np.flatnonzero(self._starts > as_of).tolist(), key=self._starts.__getitem__):
            self.announced_rows.setdefault(records.segments.segment_id[row].casefold(), []).append(row)

    def _defects_on_segments(self) -> DefectsOnSegments:
        in_doubt = {row: (doubt.low, doubt.high) for row, doubt in self.doubts.get("defects", {}).items()}
        indications = {
            defect: Indication(self.days["suspects"].item(suspect), bool(self.suspects.method[suspect]))
            for defect, suspect in self.suspect_links.suspect_of.items()
        }
        return DefectsOnSegments(self.records.defects, self.placed["defects"], self.policy.rules, in_doubt, indications)

    def written_rows(self, table: str) -> Ints:
        """For each row of a table in `records`, its position among the rows that were given."""
        used = np.flatnonzero(self._used[table])
        return self._sources[table][used] if table in self._sources else used

    def limits_of(self, row: int) -> tuple[Post, Post] | None:
        """The mileposts of a row of the layout as they were written, the nearer one first. None if it has none."""
        rows, source = self.layout.rows, int(self.layout.source[row])
        if math.isnan(low := float(rows.from_mp[row])):
            return None
        if self.numberings.are_plain:
            return Post(low), Post(float(rows.to_mp[row]))
        ends = (post_in_row(self.posted.segments, column, source) for column in ("from_mp", "to_mp"))
        start, end = sorted(ends, key=lambda post: self.numberings.of_segment(source).read(post)[:2])
        return start.at(low), end.at(float(rows.to_mp[row]))

    def defect_post(self, record: int) -> Post | None:
        """A defect's milepost as it was written, or None if it has none."""
        return _post_at(self.posted.defects, self.records.defects, record)

    def suspect_post(self, record: int) -> Post | None:
        """The same for a suspect."""
        return _post_at(self.posted.rows_of(suspects.TABLE), self.suspects, record)

    def rail_of(self, defect: int) -> str:
        """The rail that a defect is in, as left or right if that can be told."""
        return side_of(self.records.defects.rail[defect], self.curve_directions[defect])

    def runs_at(self, suspect: int, row: int) -> list[int]:
        """The runs on a segment row that covered a suspect on the day of its indication."""
        placed, milepost = self.placed["tests"], self.suspects.milepost[suspect]
        these = placed.on(row)
        outside = (milepost < placed.from_mp[these]) | (milepost > placed.to_mp[these])
        runs = placed.record[these]
        found: list[int] = runs[(self.days["tests"][runs] == self.days["suspects"][suspect]) & ~outside].tolist()
        return found

    def segments_in_force(self) -> list[int]:
        """The number in the layout of each segment in force, in track order."""
        layout = self.layout
        current = np.flatnonzero(layout.current).tolist()
        names = [
            (line.casefold(), track.casefold()) for line, track in zip(layout.rows.line, layout.rows.track, strict=True)
        ]
        rows = sorted(current, key=lambda row: (names[row], layout.from_mp[row] if names[row][0] else 0, row))
        return [layout.segment.item(row) for row in rows]

    def histories(self) -> Iterator[History]:
        """The history of each segment in force, in track order. They are large, so they come one at a time."""
        return map(self.history_of, self.segments_in_force())

    def ended_histories(self) -> Iterator[History]:
        """The history of each segment that was once in force and no longer is."""
        layout = self.layout
        return map(self.history_of, np.setdiff1d(layout.segment, layout.segment[layout.current]).tolist())

    def history_of(self, segment: int) -> History:
        """The history of one segment, by its number in the layout."""
        return self.histories_of([segment])[0]

    def histories_of(self, segments: Sequence[int]) -> list[History]:
        """The histories of a few segments. It is quicker to take each step for all of them in turn."""
        layout = self.layout
        own = list(map(layout.rows_of, segments))
        announced = [self.announced_rows.get(layout.rows.segment_id[rows[0]].casefold(), []) for rows in own]
        traffics = list(map(self._traffics, own, announced))
        periods = [list(map(self._period, *each)) for each in zip(own, traffics, strict=True)]
        return list(map(self._history, periods, announced))

    def _traffics(self, own: Sequence[int], announced: list[int]) -> list[tuple[Traffic, StretchTraffic] | None]:
        """The tonnage on each of a segment's own rows."""
        layout, least_miles = self.layout, self.policy.least_gap_miles
        stated = [(layout.first_day.item(row), _stated_mgt(layout.rows, row)) for row in own]
        stated += [(self._starts.item(row), _stated_mgt(self.records.segments, row)) for row in announced]
        return [
            traffic_of(self._tonnage.on(row, stated), self._span_of(row), mgt, self.as_of, least_miles)
            for row, (_, mgt) in zip(own, stated, strict=False)
        ]

    def _span_of(self, row: int) -> Span:
        return float(self.layout.from_mp.item(row)), float(self.layout.to_mp.item(row))

    def _history(self, periods: list[Period], announced: list[int]) -> History:
        rows, all_rows = self.layout.rows, self.records.segments
        days = periods[0].run_days
        if len(periods) > 1:
            days = [day for period in periods for day in period.run_days if period_on(periods, day.day) is period]
        tests = coverage.whole_tests(days, lambda day: period_on(periods, day).limits, self.policy.coverage_fraction)
        # A later row that states no age leaves the rail as it was, unless it is the first to call it secondhand.
        aged = None
        for before, period in zip([None, *periods], periods, strict=False):
            if not math.isnan(rows.rail_age_mgt[period.row]):
                aged = period.row
            elif before and rows.secondhand[period.row] == YES != rows.secondhand[before.row]:
                aged = None
        new_at_mgt = math.nan
        if aged is not None and (traffic := periods[-1].traffic):
            new_at_mgt = traffic.odometer.at(self._age_stated_on[aged]) - float(rows.rail_age_mgt[aged])
        uses = [AnnouncedUse(int(self._starts[row]), _use(all_rows, row)) for row in announced]
        return History(periods, uses, tests, new_at_mgt)

    def numbering_of(self, segment: int) -> Numbering:
        """The mileposts of a segment in its latest period."""
        return self.numberings.of_segment(self.layout.source.item(self.layout.rows_of(segment)[-1]))

    def row_holding(self, table: str, record: int) -> int | None:
        """The row of the segment in force on which one defect or suspect lies, or None."""
        placed = self.placed[table]
        rows = np.searchsorted(placed.starts, np.flatnonzero(placed.record == record), side="right") - 1
        return next(iter(rows[self.layout.current[rows]].tolist()), None)

    def on_no_segment(self, table: str) -> Ints:
        """The rows of a table that lie on no segment, or only on one that had ended before their date."""
        placed, layout = self.placed[table], self.layout
        days = first_days(self.records.tonnage) if table == "tonnage" else self.days[table]
        row = np.repeat(np.arange(len(layout.rows)), np.diff(placed.starts))
        in_time = placed.record[layout.current[row] | (layout.last_day[row] >= days[placed.record])]
        return np.flatnonzero(np.bincount(in_time, minlength=len(days)) == 0)

    def _period(self, row: int, traffic: tuple[Traffic, StretchTraffic] | None) -> Period:
        layout, limits, use = self.layout, self._span_of(row), _use(self.layout.rows, row)
        (runs, meant_for_the_rule), relays = self._runs.on(row), self._relays(row)
        return Period(
            row=row,
            first_day=int(layout.first_day[row]),
            last_day=int(layout.last_day[row]),
            limits=limits,
            use=use,
            rule=self.policy.rules.requirement_if_known(use),
            traffic=traffic and traffic[0],
            stretches=traffic and traffic[1],
            run_days=coverage.run_days(meant_for_the_rule),
            defects=self._defects.on(row, limits, runs, relays, self.rail_of),
            relays=relays,
            slow_orders=self._slow_orders(row),
            numbering=self.numberings.of_segment(int(layout.source[row])),
        )

    def _on(self, table: str, row: int) -> tuple[Ints, list[int], list[float], list[float]]:
        """The records of a table on a segment row, with their days and mileposts."""
        placed = self.placed[table]
        these = placed.on(row)
        record = placed.record[these]
        return record, self.days[table][record].tolist(), placed.from_mp[these].tolist(), placed.to_mp[these].tolist()

    def _relays(self, row: int) -> list[Relay]:
        if not self.placed["relays"].has_any_on(row):
            return []
        relays, (record, days, from_mp, to_mp) = self.records.relays, self._on("relays", row)
        rails, ages = (rail or "both" for rail in relays.rail[record]), self._ages_when_laid[record].tolist()
        laid, curves = (
            map(Relay, days, from_mp, to_mp, rails, ages, self._relay_miles[record].tolist()),
            self._curves.on(row),
        )
        return sorted(part for relay in laid for part in by_side(relay, curves))

    def _slow_orders(self, row: int) -> list[SlowOrder]:
        if not self.placed["slow_orders"].has_any_on(row):
            return []
        record, days, from_mp, to_mp = self._on("slow_orders", row)
        lifted, speeds = days_of(self.slow_orders.lifted_date[record]), self.slow_orders.speed_mph[record]
        return sorted(map(SlowOrder, days, lifted.tolist(), from_mp, to_mp, speeds.tolist()))


def _only(records: Records, used: dict[str, Mask]) -> Records:
    tables: dict[str, Any] = {
        name: rows.take(used[name]) for name, rows in records.tables().items() if not used[name].all()
    }
    return replace(records, **tables)


def _post_at(posted: AtMileposts, measured: AtMileposts, record: int) -> Post | None:
    post = post_in_row(posted, "milepost", record)
    return None if math.isnan(post.number) else post.at(float(measured.milepost[record]))


def _stated_mgt(rows: Segments, row: int) -> float | None:
    return None if math.isnan(rows.annual_mgt[row]) else float(rows.annual_mgt[row])


def _use(rows: Segments, row: int) -> TrackUse:
    return TrackUse(rows.track_class[row], rows.passenger.item(row) == YES, rows.hazmat.item(row) == YES)
