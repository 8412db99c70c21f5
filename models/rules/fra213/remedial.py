"""The remedial table of 49 CFR 213.113(c): a defect's alternatives, and the speeds and dates under each."""

import math
from dataclasses import replace

from models.days import earliest
from models.numerics import TOLERANCE
from models.rules.fra213.book import Note, RemedialRow, Rules
from models.rules.remedy import SUPERVISED_SPEED_MPH, FoundDefect, RemedyOption, Stage, UnmeasuredError

Letters = tuple[str, ...]  # of the notes that apply together


def options_for(book: Rules, defect: FoundDefect) -> list[RemedyOption]:
    """The alternatives that the table gives for this defect, which are none if it has no entry."""
    entries = _entries_up_to(book, defect)
    smaller = [letters for entry in entries[:-1] for letters in entry[:1]]
    return [NotedRemedy(book, letters, defect, smaller) for letters in entries[-1]] if entries else []


def _entries_up_to(book: Rules, defect: FoundDefect) -> list[tuple[Letters, ...]]:
    """The table's entries for each smaller band of this type of defect, and last its own."""
    row = _row_for(book, defect.type)
    bands = [band.options for band in row.bands] if row else []
    if row and row.breakout and (defect.breakout or defect.broken):
        return [*bands, row.breakout]
    if defect.broken:
        ordinary = _row_for(book, "ordinary_break")
        # The top band of a crack's row is for a rail that is cracked through. Other rows have no such band.
        has_own_band = row is not None and row.sized_by in ("size_pct", "length_in")
        return bands if has_own_band or ordinary is None else [*bands, ordinary.bands[-1].options]
    if row is None or row.sized_by == "nothing":
        return bands

    def measured(field: str) -> float:
        value: float | None = getattr(defect, field)
        if value is None:
            raise UnmeasuredError(field)
        return value

    if row.sized_by == "size_pct":
        return [band.options for band in row.bands if measured("size_pct") >= band.start - TOLERANCE]
    if row.sized_by == "depth_and_length":
        deep, length = measured("depth_in") >= row.least_depth_in - TOLERANCE, measured("length_in")
        return [band.options for band in row.bands if deep and length >= band.start - TOLERANCE]
    length, moon = measured("length_in"), row.moon_shaped
    if moon and defect.moon_shaped and moon.over_in + TOLERANCE < length <= moon.up_to_in + TOLERANCE:
        return [moon.options]
    return [band.options for band in row.bands if length > band.start + TOLERANCE]


def _row_for(book: Rules, defect_type: str) -> RemedialRow | None:
    return next((row for row in book.remedial if defect_type in row.types), None)


def longest_wait_days(book: Rules, defect_type: str, up_to_pct: float) -> int | None:
    """See `RuleSet.longest_wait_days`.

    An alternative with no deadline for joint bars, such as watching every train, is taken to allow no wait.
    """
    rows = [row for row in book.remedial if defect_type in row.types][:1]
    bands = [band for row in rows if row.sized_by == "size_pct" for band in row.bands]

    def days_under(letters: Letters) -> int:
        return _days_for_bars([book.notes[letter] for letter in letters]) or 0

    reached = (band for band in bands if up_to_pct >= band.start - TOLERANCE)
    return earliest(*(max(map(days_under, band.options), default=0) for band in reached))


class NotedRemedy(RemedyOption):
    """One alternative of the table, applied to one defect.

    `smaller` holds the notes for smaller defects of its type. The table can allow a larger defect the higher speed:
    note B gives a long split 30 mph, while a short one falls to 25 if it is not inspected again. So we cap the speed at
    what a smaller defect would get in its place.
    """

    def __init__(self, book: Rules, letters: Letters, defect: FoundDefect, smaller: list[Letters]) -> None:
        self._book, self._defect = book, defect
        self._notes = notes = [book.notes[letter] for letter in letters]
        of_smaller = (book.notes[letter] for each in smaller for letter in each)
        self._capping = [note for note in of_smaller if not _is_urgent(note)]
        self.notes, self.urgent = letters, any(map(_is_urgent, notes))
        self.supervised = any(note.supervised for note in notes)
        self.needs_bars_first = any(note.bars_before_use for note in notes)
        bar_days, inspection_days = _days_for_bars(notes), earliest(*(note.inspect_every_days for note in notes))
        self.bars_due = None if bar_days is None else defect.found_day + bar_days
        self.inspection_due = None if inspection_days is None else defect.inspected_day + inspection_days

    def speed_mph(self, day: int, *, passenger: bool) -> float:
        return self._speed_mph(self._defect, day, passenger)

    def restricts_speed(self, day: int, *, passenger: bool) -> bool:
        usual_mph = class_speed_mph(self._book, self._defect.track_class, passenger=passenger)
        return self.speed_mph(day, passenger=passenger) < usual_mph

    def stages(self, found_day: int, *, passenger: bool) -> list[Stage]:
        bars, inspection, barred = self.bars_due, self.inspection_due, replace(self._defect, barred=True)

        def stage(name: str, day: int, last_day: int | None, defect: FoundDefect = self._defect) -> Stage:
            return Stage(name, self._speed_mph(defect, day, passenger), last_day)

        if self.needs_bars_first:
            stages = [stage("barred", found_day, inspection, barred)]
        elif bars is not None:
            grace = earliest(*(_grace_days(note, self._defect) for note in self._notes))
            stages = [] if grace is None else [stage("first_days", found_day, found_day + grace)]
            stages += [stage("until_barred", bars, bars), stage("bars_overdue", bars + 1, None)]
            stages.append(stage("barred", found_day, inspection, barred))
        else:
            stages = [stage("at_once", found_day, inspection)]
        if inspection is not None and any(note.overdue_class for note in self._notes):
            stages.append(stage("inspection_overdue", inspection + 1, None, barred))
        elif inspection is None and (days := earliest(*(note.inspect_every_days for note in self._capping))):
            capped = stage("inspection_overdue", found_day + days + 1, None)
            if capped.speed_mph < stages[-1].speed_mph:
                stages[-1:] = [stages[-1]._replace(last_day=found_day + days), capped]
        return stages

    def _speed_mph(self, defect: FoundDefect, day: int, passenger: bool) -> float:
        limits: list[float | None] = [class_speed_mph(self._book, defect.track_class, passenger=passenger)]
        waited = day - defect.found_day
        for note in (*self._notes, *self._capping):
            limits += [note.max_speed_mph, SUPERVISED_SPEED_MPH if note.supervised else None]
            if defect.track_class in note.slowed_classes:
                grace = _grace_days(note, defect)
                unbarred_mph = note.after_test_mph if grace is not None and waited <= grace else note.until_barred_mph
                limits.append(note.barred_mph if defect.barred else unbarred_mph)
            if not defect.barred and note.bars_within_days is not None and waited > note.bars_within_days:
                limits.append(note.late_speed_mph)
            if note.overdue_class and day - defect.inspected_day > (note.inspect_every_days or math.inf):
                limits.append(class_speed_mph(self._book, note.overdue_class, passenger=passenger))
        return min(limit for limit in limits if limit is not None)


def class_speed_mph(book: Rules, track_class: str, *, passenger: bool) -> float:
    """The speed limit of a class that the table covers (49 CFR 213.9), or zero if it allows no such trains."""
    speeds = next(speeds for name, speeds in book.class_speeds_mph.items() if name == track_class)
    return speeds[passenger] or 0.0


def _is_urgent(note: Note) -> bool:
    return note.supervised or note.inspect_every_days == 1


def _days_for_bars(notes: list[Note]) -> int | None:
    return earliest(*(0 if note.bars_before_use else note.bars_within_days for note in notes))


def _grace_days(note: Note, defect: FoundDefect) -> int | None:
    """The first days after a test, in which note C allows a higher speed."""
    return note.after_test_days if defect.found_by_test and defect.track_class in note.slowed_classes else None
