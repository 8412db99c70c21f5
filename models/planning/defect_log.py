"""Matching a network's actions to its defects, to tell which are still in the track and what was done about each.

A defect is identified by its row in the defects table. Days are whole numbers, as in `models.days`.
"""

import math
from typing import NamedTuple

import numpy as np

from models.days import days_of, earliest
from models.records.tables.actions import CLOSING_ACTIONS
from models.track.placed_network import PlacedNetwork
from models.track.placement import locate

_SAME_MILEPOST = 0.005  # miles
_NOT_GIVEN = -(10**9)


class DefectProgress(NamedTuple):
    """The state of one defect from the day `since`, after the actions recorded up to then."""

    since: int
    inspected_day: int
    size_pct: float | None
    length_in: float | None
    barred_day: int | None = None
    slow_order_mph: float | None = None


class DefectLog:
    """A network's defects, each with its actions."""

    def __init__(self, network: PlacedNetwork) -> None:
        self._network, records = network, network.records
        self.closed_days = days_of(records.defects.repaired_date)  # LAST_DAY if no repair is recorded
        self._repaired_days = self.closed_days.copy()
        self._progress: dict[int, list[DefectProgress]] = {}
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

    def _follow_actions(self) -> None:
        network, actions = self._network, self._network.records.actions
        days, defect_days = days_of(actions.date), days_of(actions.defect_date, missing=_NOT_GIVEN)
        where, at = locate(network.layout, actions, actions.milepost, actions.milepost, days), network.defect_places
        defects, closing = network.records.defects, np.isin(actions.action, CLOSING_ACTIONS)
        candidates: dict[object, list[int]] = {}
        for row, name in enumerate(defects.defect_id.tolist()):
            candidates.setdefault(name.casefold(), []).append(row)
        if (actions.defect_id == "").any():
            for row, track in enumerate(at.track.tolist()):
                candidates.setdefault(track, []).append(row)

        def could_mean(action: int, row: int) -> bool:
            placed = bool(actions.line[action] or actions.segment_id[action])
            same_track = where.track[action] == at.track[row] and (
                at.track[row] >= 0  # off the segments, only the names can tell one track from another
                or all(
                    getattr(actions, name)[action].casefold() == getattr(defects, name)[row].casefold()
                    for name in (("line", "track") if actions.line[action] else ("segment_id", "track"))
                )
            )
            return bool(
                network.defect_days[row] <= days[action]
                and (not placed or same_track)
                and (where.named[action] < 0 or at.named[row] in (-1, where.named[action]))
                and not abs(actions.milepost[action] - at.from_mp[row]) > _SAME_MILEPOST
                and defect_days[action] in (_NOT_GIVEN, network.defect_days[row])
                and (actions.rail[action] in ("", "both") or defects.rail[row] in ("", actions.rail[action]))
            )

        def is_open(action: int, row: int) -> bool:
            closed_by_action = self.closed_days[row] < self._repaired_days[row]
            return bool(days[action] + (closing[action] and closed_by_action) <= self.closed_days[row])

        # Within a day, the order is fixed by the actions themselves, so that the order of the rows changes nothing.
        # Bars come first, so a defect that is barred on the day when it is found to have grown is not late.
        # An action with no rail comes before one with a rail. It may record the same repair, and so must not be left
        # with only the other rail's defect to close.
        rails = np.where(actions.rail == "both", "", actions.rail)
        ties = np.unique(rails, return_inverse=True)[1], actions.action != "barred", -np.nan_to_num(actions.speed_mph)
        order = np.lexsort((*ties, defect_days == _NOT_GIVEN, actions.defect_id == "", closing, days))
        for action in order.tolist():
            if actions.defect_id[action]:
                rows = candidates.get(actions.defect_id[action].casefold(), [])
            else:
                on_track = np.array(candidates.get(int(where.track[action]), []), dtype=np.int64)
                rows = on_track[np.abs(at.from_mp[on_track] - actions.milepost[action]) <= _SAME_MILEPOST].tolist()
            meant = [row for row in rows if could_mean(action, row)]
            still_open = [row for row in meant if is_open(action, row)]
            if len(still_open) == 1:
                self._apply(action, int(days[action]), still_open[0])
            elif still_open or not meant or not closing[action]:  # a second record of one repair does no harm
                self.unmatched_actions[action] = len(still_open)

    def _apply(self, action: int, day: int, row: int) -> None:
        actions = self._network.records.actions
        kind = actions.action[action]
        if kind in CLOSING_ACTIONS:
            self.closed_days[row] = day
            return
        history = self._progress[row] = self.progress(row)
        state, speed = history[-1], number_or_none(actions.speed_mph[action])
        history.append(
            DefectProgress(
                since=day,
                inspected_day=day if kind == "reinspected" else state.inspected_day,
                # A crack does not shrink, so a smaller reading relaxes nothing.
                size_pct=_larger(state.size_pct, number_or_none(actions.size_pct[action])),
                length_in=_larger(state.length_in, number_or_none(actions.length_in[action])),
                barred_day=earliest(state.barred_day, day) if kind == "barred" else state.barred_day,
                slow_order_mph=state.slow_order_mph if speed is None else speed,
            )
        )


def number_or_none(number: float) -> float | None:
    """The number, or None for NaN."""
    return None if math.isnan(number) else float(number)


def _larger(*readings: float | None) -> float | None:
    return max((reading for reading in readings if reading is not None), default=None)
