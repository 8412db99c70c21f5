"""The clock of each suspect: when it must be verified, whether it was, and what protects it once it is late.

Times are timestamps, as in `models.records.moments`. What the records leave open is read in two ways. The deadline
takes the earliest reading, and a violation must hold on the latest.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from models.days import LAST_DAY
from models.planning.defect_log import number_or_none
from models.planning.remedies import Remedy, remedy_on, strictest_of
from models.records import DEFECT_TYPES, NO, UNKNOWN, YES
from models.records.defect_types import TRANSVERSE_TYPES
from models.records.moments import HOUR_SECONDS, MomentRange, day_range, local_day, moment_range
from models.records.sizes import may_be_a_fraction
from models.rules.remedy import FoundDefect
from models.rules.suspects_and_plugs import VerificationLimit
from models.track.history import Period
from models.track.placed_network import PlacedNetwork
from models.track.rail_age import RelaidDefects

# Our own figure. The car must stop and back up, so a verification this soon counts as immediate.
IMMEDIATE_MINUTES = 30


class SuspectClock(NamedTuple):
    """One suspect, as it stands at the time when the plan is judged."""

    record: int  # its row in the suspects table
    indicated: MomentRange
    method: str  # its own or its run's; "" if neither says
    limit: VerificationLimit | None  # None if the rules set none
    verify_by: float | None
    is_open: bool
    overdue: bool
    ended: MomentRange | None  # when it was verified or its rail was taken out, if that is known
    outcome: str  # "defect", "no_defect" or "relaid"; "" while it is open
    broken_limit: VerificationLimit | None  # the limit that it certainly passed, if it did
    late_from: float | None  # and when
    lacks_defect: bool  # it was verified as a defect that has no record, and its rail is still in the track


class SuspectClocks:
    """`now` is the real time. A plan for today is judged then, and one for any other day at the end of that day."""

    def __init__(self, network: PlacedNetwork, now: float) -> None:
        self._network, self._zone, self._table = network, network.policy.zone, network.suspects
        is_today = local_day(now, self._zone) == network.as_of
        self.judged_at = now if is_today else day_range(network.as_of, self._zone).latest + 1

    def of(self, rows: Iterable[int], period: Period | None) -> list[SuspectClock]:
        """The clocks of some suspects on one segment, or on none. One that only repeats another has none."""
        network, rows = self._network, [row for row in rows if row not in self._network.suspect_links.repeats]
        mileposts = network.suspect_places.from_mp[rows].tolist()
        relays = RelaidDefects(mileposts, period.limits, period.relays) if rows and period and period.relays else None
        in_doubt, clocks = network.doubts.get("suspects", {}), []
        for row, milepost in zip(rows, mileposts, strict=True):
            relaid = LAST_DAY
            if relays and row not in in_doubt:
                relaid = relays.relaid_on(int(network.days["suspects"][row]), milepost, self._table.rail[row])
            clocks.append(self._clock(row, period, relaid))
        return clocks

    def protection(self, clock: SuspectClock, period: Period | None, day: int | None = None) -> Remedy | None:
        """The strictest remedy for its suspected type and size, if it is late or a broken rail (49 CFR 213.240(e)).

        It holds too for a verified defect that has no record yet. A type or size that is not recorded is taken at its
        worst. By default `day` is the plan's.
        """
        if not (clock.overdue or clock.lacks_defect or (clock.is_open and self._table.broken[clock.record] == YES)):
            return None
        suspected, network = _readings(self._suspected(clock.record, period))[-1], self._network
        types: Iterable[str] = [suspected.type]
        if suspected.type not in DEFECT_TYPES:
            types = sorted(TRANSVERSE_TYPES - {"ordinary_break"}) if suspected.size_pct else DEFECT_TYPES
        worst = replace(suspected, size_pct=suspected.size_pct or 100.0, depth_in=math.inf)
        if not suspected.length_in:
            worst = replace(worst, length_in=math.inf, breakout=True)
        rules, passenger = network.policy.rules, period is not None and period.use.passenger
        day = network.as_of if day is None else day
        return strictest_of([remedy_on(rules, replace(worst, type=each), day, passenger=passenger) for each in types])

    def _clock(self, row: int, period: Period | None, relaid: int) -> SuspectClock:
        indicated = moment_range(self._table.indicated_at[row], self._zone)
        method, meets_rule = self._test_of(row, period)
        suspected, rules = self._suspected(row, period), self._network.policy.rules
        limits = [
            rules.verification_limit(each, reading, meets_rule=meets_rule)
            for each in ([method] if method else ["stop_and_verify", "continuous"])
            for reading in _readings(suspected)
        ]
        limit = min(filter(None, limits), default=None)
        verify_by = indicated.earliest + limit.hours * HOUR_SECONDS if limit else None
        outcome, ended = self._ending(row, relaid)
        broken_limit = late_from = None
        if (ended or not outcome) and None not in limits:
            longest = max(filter(None, limits))
            last_lawful = indicated.latest + longest.hours * HOUR_SECONDS
            allowed = last_lawful + IMMEDIATE_MINUTES * 60 * (not longest.hours)
            if (ended.earliest if ended else self.judged_at) > allowed:
                broken_limit, late_from = longest, last_lawful
        links = self._network.suspect_links
        lacks_defect = outcome == "defect" and not (row in links.defect_of or row in links.settled_by)
        lacks_defect &= relaid > self._network.as_of
        overdue = not outcome and limit is not None and (not limit.hours or self.judged_at > (verify_by or 0))
        return SuspectClock(
            row,
            indicated,
            method,
            limit,
            verify_by,
            not outcome,
            overdue,
            ended,
            outcome,
            broken_limit,
            late_from,
            lacks_defect,
        )

    def _ending(self, row: int, relaid: int) -> tuple[str, MomentRange | None]:
        """How the suspect was settled by the time judged, and when, if that is known."""
        network, table, links = self._network, self._table, self._network.suspect_links
        settling = links.settled_by.get(row, row)
        outcome, ended = table.outcome[settling], None
        if table.verified_at[settling]:
            ended = moment_range(table.verified_at[settling], self._zone)
        elif settling != row:
            ended = moment_range(table.indicated_at[settling], self._zone)
        elif row in links.defect_of:
            found = int(network.defect_days[links.defect_of[row]])
            # A defect that has its suspect's date says nothing of when it was verified.
            outcome, ended = "defect", day_range(found, self._zone) if found > network.days["suspects"][row] else None
        if outcome and not (ended and ended.earliest > self.judged_at):
            return outcome, ended
        return ("relaid", day_range(relaid, self._zone)) if relaid <= network.as_of else ("", None)

    def _test_of(self, row: int, period: Period | None) -> tuple[str, bool]:
        """The method of the test that indicated it, and whether that was meant to meet the rule."""
        table, tests = self._table, self._network.records.tests
        method, meets_rule = table.method[row], table.meets_rule[row]
        if period and (not method or meets_rule == UNKNOWN):
            runs = [
                run for run in self._network.runs_at(row, period.row) if method in ("", tests.method[run] or method)
            ]
            methods = {tests.method[run] for run in runs}
            method = method or (methods.pop() if len(methods) == 1 else "")
            if meets_rule == UNKNOWN and runs and (tests.meets_rule[runs] == NO).all():
                meets_rule = NO
        return method, bool(meets_rule != NO)

    def _suspected(self, row: int, period: Period | None) -> FoundDefect:
        table, day = self._table, int(self._network.days["suspects"][row])
        return FoundDefect(
            type=table.type[row],
            track_class=period.use.track_class if period else "",
            found_day=day,
            found_by_test=False,  # the first days' higher speed is for a verified defect
            inspected_day=day,
            size_pct=number_or_none(table.size_pct[row]) or None,
            length_in=number_or_none(table.length_in[row]) or None,
            broken=bool(table.broken[row] == YES),
        )


def _readings(suspected: FoundDefect) -> list[FoundDefect]:
    """The suspect as it is recorded, and then with its size as a fraction, if it may have been meant so."""
    size_pct = suspected.size_pct or 0
    if not may_be_a_fraction(size_pct):
        return [suspected]
    return [suspected, replace(suspected, size_pct=round(100 * size_pct, 6))]
