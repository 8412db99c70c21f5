"""Each segment's defects: whether a car found them, whether they count as failures, and when their rail was relaid."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from models.days import LAST_DAY, days_of
from models.numerics import Floats, Ints
from models.records import UNKNOWN, YES, Defects
from models.rules.rule_set import RuleSet
from models.track.coverage import Run
from models.track.history import DAY, FAILURE, MAY_BE_IN_NEW_RAIL, MILEPOST, RECORD, RELAID, SERVICE, PeriodDefects
from models.track.placement import Placed
from models.track.rail_age import RelaidDefects
from models.track.relay_index import Relay
from models.track.spans import Span
from models.track.suspect_links import VERIFYING_DAYS


class Indication(NamedTuple):
    """The suspect that a defect was verified from."""

    day: int
    names_its_method: bool


class DefectsOnSegments:
    """Hands out the defects of one segment row at a time. `in_doubt` and `indications` are by row of `table`."""

    def __init__(
        self,
        table: Defects,
        placed: Placed,
        rules: RuleSet,
        in_doubt: Mapping[int, Span],
        indications: Mapping[int, Indication],
    ) -> None:
        self._placed, self._in_doubt, self._indications = placed, in_doubt, indications
        self.broken = broken = np.where(table.type == "ordinary_break", YES, table.broken)
        service, record = table.found_by != "test", placed.record
        may_count = np.flatnonzero(service | (broken == YES))
        types, counted = table.type[may_count].tolist(), np.zeros(len(table), bool)
        counted_types = set(filter(rules.is_service_failure, set(types)))
        counted[may_count] = [each in counted_types for each in types]
        # A service defect that is not known to have been whole is taken for a broken rail.
        failure = counted & ((broken == YES) | (service & (broken == UNKNOWN)))
        recorded = days_of(table.date)[record], record, placed.from_mp, service[record], failure[record]
        self._as_recorded = np.array([*recorded, np.full(len(record), LAST_DAY), np.zeros(len(record))], float).T
        self._no_finder = ((table.found_by == "") & (broken != YES))[record]
        self._lacks_a_finder = placed.any_on_each(self._no_finder).tolist()

    def on(
        self, row: int, limits: Span, runs: list[Run], relays: list[Relay], rail_of: Callable[[int], str]
    ) -> PeriodDefects:
        """The runs and relays are those of the same segment row."""
        these = self._placed.on(row)
        order = self._as_recorded[these, DAY].argsort(kind="stable")
        table = self._as_recorded[these].take(order, axis=0)
        if self._lacks_a_finder[row]:
            self._credit_the_cars(table, np.flatnonzero(self._no_finder[these][order]), runs)
        if relays:
            _note_relays(table, limits, relays, rail_of)
        return PeriodDefects(table)

    def _credit_the_cars(self, table: Floats, without_finder: Ints, runs: list[Run]) -> None:
        """Take each of these defects for one that a test found, if a run can have found it."""
        finders: dict[int, list[Run]] = {}  # by day, the runs that may have found a defect dated then
        for run in runs:
            for later in range(1 + VERIFYING_DAYS * (run.method == "continuous")):
                finders.setdefault(run.day + later, []).append(run)
        for at in without_finder.tolist():
            day, record, milepost = int(table.item(at, DAY)), int(table.item(at, RECORD)), table.item(at, MILEPOST)
            span = self._in_doubt.get(record, (milepost, milepost))
            if _any_covers(finders.get(day, []), span) or self._was_indicated(record, span, runs):
                table[at, SERVICE] = table[at, FAILURE] = False

    def _was_indicated(self, defect: int, span: Span, runs: list[Run]) -> bool:
        """Whether a car can have found it. A suspect from a file of defects may be dated by its verification."""
        if (indication := self._indications.get(defect)) is None:
            return False
        recent = [run for run in runs if indication.day - VERIFYING_DAYS <= run.day <= indication.day]
        return indication.names_its_method or _any_covers(recent, span)


def _note_relays(table: Floats, limits: Span, relays: list[Relay], rail_of: Callable[[int], str]) -> None:
    days, records = table[:, [DAY, RECORD]].astype(int).T.tolist()
    replaced = RelaidDefects(mileposts := table[:, MILEPOST].tolist(), limits, relays)
    for at, found in enumerate(zip(days, mileposts, map(rail_of, records), strict=True)):
        table[at, RELAID] = relaid = replaced.relaid_on(*found)
        table[at, MAY_BE_IN_NEW_RAIL] = relaid > days[at] and replaced.may_be_relaid_when_found(*found)


def _any_covers(runs: list[Run], span: Span) -> bool:
    """A milepost of NaN is outside no run, but a run must cover all that one in doubt may mean."""
    return not all(span[0] < run.from_mp or span[1] > run.to_mp for run in runs)
