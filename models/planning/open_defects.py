"""Which defects are still in the track, and what the rules require for each after the actions recorded for it."""

import math
from dataclasses import dataclass

import numpy as np

from models.days import days_of, earliest
from models.records import DEFECT_TYPES, YES
from models.rules.remedy import ClassNotCoveredError, FoundDefect, RemedyOption, UnmeasuredError, option_in_effect
from models.track.history import PlacedNetwork
from models.track.placement import locate

_CLOSING = ("repaired", "replaced")
_SAME_MILEPOST = 0.005  # miles
_MEASUREMENTS = {"size_pct": "size in %HA", "length_in": "length", "depth_in": "depth"}


@dataclass
class DefectProgress:
    """The state of one defect after the actions recorded for it."""

    inspected_day: int
    closed_day: int | None = None
    barred_day: int | None = None
    slow_order_mph: float | None = None
    size_pct: float | None = None
    length_in: float | None = None


@dataclass(frozen=True)
class Remedy:
    """What the rules require for a defect today. If that cannot be worked out, `problem` says why."""

    options: tuple[tuple[str, ...], ...] = ()
    in_effect: tuple[str, ...] = ()
    supervised: bool = False
    speed_mph: float | None = None
    passenger_speed_mph: float | None = None
    deadline: int | None = None
    deadline_for: str | None = None
    problem: str | None = None


class DefectLog:
    """A network's defects, each matched with its actions. A defect is identified by its row in the defects table."""

    def __init__(self, network: PlacedNetwork) -> None:
        self._network, defects = network, network.records.defects
        self._repaired_days = days_of(defects.repaired_date)
        self._followed: dict[int, DefectProgress] = {}
        self.unmatched_actions: list[int] = []
        closings = np.isin(network.records.actions.action, _CLOSING)
        self.repairs_recorded = bool((self._repaired_days <= network.as_of).any() or closings.any())
        if len(network.records.actions):
            self._follow_actions()

    def unrepaired(self) -> set[int]:
        """The defects with no repair. If no repair is recorded anywhere, open defects cannot be told, and this is
        empty.
        """
        rows = np.flatnonzero(self._repaired_days > self._network.as_of).tolist() if self.repairs_recorded else []
        return {row for row in rows if row not in self._followed or self._followed[row].closed_day is None}

    def followed(self, row: int) -> DefectProgress:
        """The state of one defect after its actions."""
        if row not in self._followed:
            defects = self._network.records.defects
            self._followed[row] = DefectProgress(
                inspected_day=int(self._network.defect_days[row]),
                size_pct=number_or_none(defects.size_pct[row]),
                length_in=number_or_none(defects.length_in[row]),
            )
        return self._followed[row]

    def remedy(self, row: int, track_class: str | None, *, passenger: bool, service: bool) -> Remedy:
        """What the rules require for this defect on the plan's day, on track of this class."""
        network, state = self._network, self.followed(row)
        defects, rules = network.records.defects, network.policy.rules
        if defects.type[row] not in DEFECT_TYPES:
            return Remedy(problem="Its remedy is unknown, because the remedial table does not list its type.")
        if track_class is None or track_class not in rules.track_classes:
            return Remedy(problem="Its remedy is unknown, because the class of its track is unknown.")
        defect = FoundDefect(
            type=defects.type[row],
            track_class=track_class,
            found_day=int(network.defect_days[row]),
            found_by_test=not service,
            inspected_day=state.inspected_day,
            barred=state.barred_day is not None,
            # A service defect with no size is taken to be a broken rail.
            size_pct=100.0 if service and state.size_pct is None else state.size_pct,
            length_in=state.length_in,
            depth_in=number_or_none(defects.depth_in[row]),
            breakout=defects.breakout[row] == YES,
        )
        try:
            options = rules.remedy_options(defect)
        except ClassNotCoveredError as error:
            return Remedy(problem=str(error))
        except UnmeasuredError as error:
            return Remedy(problem=f"Its remedy is unknown, because its {_MEASUREMENTS[error.field]} is not recorded.")
        return _remedy(options, network.as_of, barred=defect.barred, passenger=passenger) if options else Remedy()

    def _follow_actions(self) -> None:
        network, actions = self._network, self._network.records.actions
        days, defect_days = days_of(actions.date), days_of(actions.defect_date, missing=-(10**9))
        where, at = locate(network.layout, actions, actions.milepost, actions.milepost, days), network.defect_places
        candidates: dict[object, list[int]] = {}
        for row, name in enumerate(network.records.defects.defect_id.tolist()):
            candidates.setdefault(name.casefold(), []).append(row)
        if (actions.defect_id == "").any():
            for row, track in enumerate(at.track.tolist()):
                candidates.setdefault(track, []).append(row)

        def fits(action: int, row: int) -> bool:
            placed = bool(actions.line[action] or actions.segment_id[action])
            closed = self._followed[row].closed_day if row in self._followed else None
            return bool(
                network.defect_days[row] <= days[action] <= self._repaired_days[row]
                and (closed is None or (closed == days[action] and actions.action[action] not in _CLOSING))
                and (not placed or where.track[action] == at.track[row])
                and (where.named[action] < 0 or at.named[row] in (-1, where.named[action]))
                and not abs(actions.milepost[action] - at.from_mp[row]) > _SAME_MILEPOST
                and defect_days[action] in (-(10**9), network.defect_days[row])
            )

        for action in np.lexsort((np.isin(actions.action, _CLOSING), days)).tolist():
            if actions.defect_id[action]:
                rows = candidates.get(actions.defect_id[action].casefold(), [])
            else:
                on_track = np.array(candidates.get(int(where.track[action]), []), dtype=np.int64)
                rows = on_track[np.abs(at.from_mp[on_track] - actions.milepost[action]) <= _SAME_MILEPOST].tolist()
            fitting = [row for row in rows if fits(action, row)]
            # Railroads reuse defect numbers, so an action that fits two different defects is applied to neither.
            if len({(at.track[row], np.nan_to_num(at.from_mp[row]), network.defect_days[row]) for row in fitting}) == 1:
                self._apply(action, int(days[action]), self.followed(fitting[0]))
            elif fitting or actions.action[action] not in _CLOSING or not rows:
                self.unmatched_actions.append(action)

    def _apply(self, action: int, day: int, state: DefectProgress) -> None:
        actions = self._network.records.actions
        kind = actions.action[action]
        if kind in _CLOSING:
            state.closed_day = day
        elif kind == "barred":
            state.barred_day = earliest(state.barred_day, day)
        elif kind == "reinspected":
            state.inspected_day = day
        if not math.isnan(actions.speed_mph[action]):
            state.slow_order_mph = float(actions.speed_mph[action])
        # A crack does not shrink, so a smaller reading relaxes nothing.
        for measure in ("size_pct", "length_in"):
            readings = (getattr(state, measure), number_or_none(getattr(actions, measure)[action]))
            setattr(state, measure, max((reading for reading in readings if reading is not None), default=None))


def number_or_none(number: float) -> float | None:
    """The number, or None for NaN."""
    return None if math.isnan(number) else float(number)


def _remedy(options: list[RemedyOption], as_of: int, *, barred: bool, passenger: bool) -> Remedy:
    option = option_in_effect(options, barred=barred)
    deadlines = {"joint_bars": None if barred else option.bars_due, "inspection": option.inspection_due}
    deadline, deadline_for = min(
        ((day, name) for name, day in deadlines.items() if day is not None), default=(None, None)
    )
    return Remedy(
        options=tuple(each.notes for each in options),
        in_effect=option.notes,
        supervised=option.supervised,
        speed_mph=option.speed_mph(as_of, passenger=False),
        passenger_speed_mph=option.speed_mph(as_of, passenger=True) if passenger else None,
        deadline=deadline,
        deadline_for=deadline_for,
    )
