"""Matching a network's actions to its defects, to tell which are still in the track and what was done about each.

A defect is identified by its row in the defects table. Days are whole numbers, as in `models.days`.
"""

import math
from typing import NamedTuple

import numpy as np

from models.days import days_of, earliest
from models.planning.action_candidates import Candidates
from models.records.sizes import may_be_a_fraction
from models.records.tables.actions import CLOSING_ACTIONS
from models.track.placed_network import PlacedNetwork


class DefectProgress(NamedTuple):
    """The state of one defect from the day `since`, after the actions recorded up to then."""

    since: int
    inspected_day: int
    size_pct: float | None
    length_in: float | None
    barred_day: int | None = None
    slow_order_mph: float | None = None
    small_reading_pct: float | None = None  # the largest size in an action that may have been meant as a fraction


class DefectLog:
    """A network's defects, each with its actions."""

    def __init__(self, network: PlacedNetwork) -> None:
        self._network, records = network, network.records
        self.closed_days = days_of(records.defects.repaired_date)  # LAST_DAY if no repair is recorded
        self._repaired_days = self.closed_days.copy()
        self._progress: dict[int, list[DefectProgress]] = {}
        self.defect_of: dict[int, int] = {}  # by row of the actions
        self.unmatched_actions: dict[int, int] = {}  # by row of the actions, how many defects it could mean
        # A repair after the plan's day, or a blank column for repairs, also shows that this railroad records them.
        everything = network.all_records
        self.repairs_recorded = bool(
            records.provenance.has_repair_column
            or len(everything.actions)
            or not np.isnat(everything.defects.repaired_date).all()
        )
        if len(records.actions):
            self._follow_actions()
        # Most defects are repaired on the day when they are found, and so can never have been late.
        self.outlasted_their_day: set[int] = set(np.flatnonzero(self.closed_days > network.defect_days).tolist())

    def unrepaired(self) -> set[int]:
        """The defects with no repair. If the records have no way to show one, open defects cannot be told: none."""
        return set(np.flatnonzero(self.closed_days > self._network.as_of).tolist()) if self.repairs_recorded else set()

    def progress(self, row: int) -> list[DefectProgress]:
        """A defect's state when it was found, and after each later action. The last is its state now."""
        if row in self._progress:
            return self._progress[row]
        defects, found = self._network.records.defects, int(self._network.defect_days[row])
        return [
            DefectProgress(found, found, number_or_none(defects.size_pct[row]), number_or_none(defects.length_in[row]))
        ]

    def size_in_doubt_pct(self, row: int) -> float | None:
        """A recorded size that would be the defect's largest, if it was meant as a fraction."""
        states = self.progress(row)
        reading = _larger(_if_a_fraction(states[0].size_pct), states[-1].small_reading_pct)
        return reading if reading and 100 * reading > (states[-1].size_pct or 0) else None

    def _follow_actions(self) -> None:
        actions, candidates = self._network.records.actions, Candidates(self._network)
        days, closing = days_of(actions.date).tolist(), np.isin(actions.action, CLOSING_ACTIONS)
        # Within a day, the order is fixed by the actions themselves, so that the order of the rows changes nothing.
        # Bars come first, so a defect that is barred on the day when it is found to have grown is not late.
        # An action with no rail comes before one with a rail. It may record the same repair, and so must not be left
        # with only the other rail's defect to close.
        rails = np.where(actions.rail == "both", "", actions.rail)
        ties = np.unique(rails, return_inverse=True)[1], actions.action != "barred", -np.nan_to_num(actions.speed_mph)
        vagueness = np.isnat(actions.defect_date), actions.defect_id == "", actions.defect_record == 0
        for action in np.lexsort((*ties, *vagueness, closing, days)).tolist():
            day, meant = days[action], candidates.on(action, days[action])
            if len(meant.open) == 1 and not (closing[action] and meant.found > 1 and meant.closed_by_record):
                self.defect_of[action] = row = next(iter(meant.open))
                self._apply(action, day, row)
                if actions.defect_record[action]:
                    candidates.note_by_record(row, day, self._what_was_done(action), closing=closing[action])
                if closing[action] and day < self._repaired_days[row]:
                    candidates.close(row)
            elif meant.found == 1 and closing[action]:  # a second record of one repair does no harm
                self.defect_of[action] = meant.rows[0]
            elif (day, self._what_was_done(action)) in meant.done_by_record:
                continue  # an export has the action that was entered on one of these defects' own records
            elif meant.open or not meant.found or not closing[action]:
                self.unmatched_actions[action] = max(len(meant.open), 2) if meant.open else 0

    def _what_was_done(self, action: int) -> tuple[object, ...]:
        actions = self._network.records.actions
        if actions.action[action] in CLOSING_ACTIONS:
            return CLOSING_ACTIONS
        readings = actions.speed_mph, actions.size_pct, actions.length_in
        return actions.action[action], *(number_or_none(each[action]) for each in readings)

    def _apply(self, action: int, day: int, row: int) -> None:
        actions = self._network.records.actions
        kind = actions.action[action]
        if kind in CLOSING_ACTIONS:
            self.closed_days[row] = day
            return
        history = self._progress[row] = self.progress(row)
        state, speed = history[-1], number_or_none(actions.speed_mph[action])
        size_pct = number_or_none(actions.size_pct[action])
        history.append(
            DefectProgress(
                since=day,
                inspected_day=day if kind == "reinspected" else state.inspected_day,
                # A crack does not shrink, so a smaller reading relaxes nothing.
                size_pct=_larger(state.size_pct, size_pct),
                length_in=_larger(state.length_in, number_or_none(actions.length_in[action])),
                barred_day=earliest(state.barred_day, day) if kind == "barred" else state.barred_day,
                slow_order_mph=state.slow_order_mph if speed is None else speed,
                small_reading_pct=_larger(state.small_reading_pct, _if_a_fraction(size_pct)),
            )
        )


def number_or_none(number: float) -> float | None:
    """The number, or None for NaN."""
    return None if math.isnan(number) else float(number)


def _if_a_fraction(size_pct: float | None) -> float | None:
    return size_pct if may_be_a_fraction(size_pct or 0) else None


def _larger(*readings: float | None) -> float | None:
    return max((reading for reading in readings if reading is not None), default=None)
