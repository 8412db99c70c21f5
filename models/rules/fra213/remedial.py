"""What the rules ask for a found defect: its alternatives, and the speeds and dates under each. 49 CFR 213.113(c)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from models.numerics import TOLERANCE
from models.records import TrackClass
from models.rules.fra213.book import Note, Rules, earliest

Option = tuple[str, ...]  # notes that hold together


class UnmeasuredError(ValueError):
    """The table cannot be read without the measurement `field`."""

    def __init__(self, field: str) -> None:
        self.field = field
        super().__init__(field)


@dataclass(frozen=True)
class Measures:
    size_pct: float | None = None
    length_in: float | None = None
    depth_in: float | None = None
    breakout: bool = False
    moon_shaped: bool = False


@dataclass(frozen=True)
class Situation:
    track_class: TrackClass
    passenger: bool
    found_day: int
    found_by_test: bool
    inspected_day: int
    barred: bool = False


class Stage(NamedTuple):
    name: str
    speed_mph: float
    last_day: int | None


def options_for(rules: Rules, defect_type: str, measures: Measures) -> tuple[Option, ...]:
    """Empty where the table has no entry."""
    row = next((row for row in rules.remedial if defect_type in row.types), None)
    if row is None:
        return ()
    if measures.breakout and row.breakout:
        return row.breakout

    def measured(field: str) -> float:
        value: float | None = getattr(measures, field)
        if value is None:
            raise UnmeasuredError(field)
        return value

    if row.sized_by == "nothing":
        reached = list(row.bands)
    elif row.sized_by == "size_pct":
        reached = [band for band in row.bands if measured("size_pct") >= band.start - TOLERANCE]
    elif row.sized_by == "depth_and_length":
        deep, length = measured("depth_in") >= row.least_depth_in - TOLERANCE, measured("length_in")
        reached = [band for band in row.bands if deep and length >= band.start - TOLERANCE]
    else:
        length, moon = measured("length_in"), row.moon_shaped
        if moon and measures.moon_shaped and moon.over_in + TOLERANCE < length <= moon.up_to_in + TOLERANCE:
            return moon.options
        reached = [band for band in row.bands if length > band.start + TOLERANCE]
    return reached[-1].options if reached else ()


def bars_due(rules: Rules, option: Option, situation: Situation) -> int | None:
    """The last day for joint bars; the day found, where the option holds only once they are on."""
    notes = [rules.notes[letter] for letter in option]
    days = earliest(*(0 if note.bars_before_use else note.bars_within_days for note in notes))
    return None if days is None else situation.found_day + days


def longest_wait_days(rules: Rules, defect_type: str, up_to_pct: float) -> int | None:
    """The days that every such defect up to this size has for its joint bars. None where the table has no entry.

    A remedy that sets no such deadline, as to watch every train or to fit bars before use, allows no wait.
    """
    rows = [row for row in rules.remedial if defect_type in row.types][:1]
    bands = [band for row in rows if row.sized_by == "size_pct" for band in row.bands]

    def days_under(option: Option) -> int:
        notes = [rules.notes[letter] for letter in option]
        return earliest(*(0 if note.bars_before_use else note.bars_within_days for note in notes)) or 0

    reached = (band for band in bands if up_to_pct >= band.start - TOLERANCE)
    return earliest(*(max(map(days_under, band.options), default=0) for band in reached))


def inspection_due(rules: Rules, option: Option, situation: Situation) -> int | None:
    days = earliest(*(rules.notes[letter].inspect_every_days for letter in option))
    return None if days is None else situation.inspected_day + days


def speed_mph(rules: Rules, option: Option, situation: Situation, day: int) -> float:
    limits = (limit for letter in option for limit in _limits(rules, rules.notes[letter], situation, day))
    own = _class_speed(rules, situation.track_class, situation.passenger)
    return min([own, *(limit for limit in limits if limit is not None)])


def stages(rules: Rules, option: Option, situation: Situation) -> list[Stage]:
    """Each speed limit that a newly found defect can come under, by this option."""
    notes = [rules.notes[letter] for letter in option]
    found, barred = situation.found_day, replace(situation, barred=True)
    bars, inspection = bars_due(rules, option, situation), inspection_due(rules, option, situation)

    def stage(name: str, day: int, last_day: int | None, when: Situation = situation) -> Stage:
        return Stage(name, speed_mph(rules, option, when, day), last_day)

    if any(note.bars_before_use for note in notes):
        listed = [stage("barred", found, inspection, barred)]
    elif bars is not None:
        grace = earliest(*(_grace_days(note, situation) for note in notes))
        listed = [] if grace is None else [stage("first_days", found, found + grace)]
        listed += [stage("until_barred", bars, bars), stage("bars_overdue", bars + 1, None)]
        listed.append(stage("barred", found, inspection, barred))
    else:
        listed = [stage("at_once", found, inspection)]
    if inspection is not None and any(note.overdue_class for note in notes):
        listed.append(stage("inspection_overdue", inspection + 1, None, barred))
    return listed


def option_in_effect(rules: Rules, options: tuple[Option, ...], *, barred: bool) -> Option:
    """An option that needs joint bars first is open only to a defect that has them."""
    fitting = [option for option in options if any(rules.notes[note].bars_before_use for note in option) == barred]
    return (fitting or options)[0]


def _grace_days(note: Note, situation: Situation) -> int | None:
    return note.after_test_days if situation.found_by_test and situation.track_class in note.slowed_classes else None


def _limits(rules: Rules, note: Note, situation: Situation, day: int) -> list[float | None]:
    limits = [note.max_speed_mph]
    waited, grace = day - situation.found_day, _grace_days(note, situation)
    if situation.track_class in note.slowed_classes:
        in_grace = grace is not None and waited <= grace
        limits.append(
            note.barred_mph if situation.barred else note.after_test_mph if in_grace else note.until_barred_mph
        )
    if not situation.barred and note.bars_within_days is not None and waited > note.bars_within_days:
        limits.append(note.late_speed_mph)
    if note.overdue_class and day - situation.inspected_day > (note.inspect_every_days or math.inf):
        limits.append(_class_speed(rules, note.overdue_class, situation.passenger))
    return limits


def _class_speed(rules: Rules, track_class: TrackClass, passenger: bool) -> float:
    """Zero where the class allows no such trains."""
    return rules.class_speeds_mph[track_class][passenger] or 0.0
