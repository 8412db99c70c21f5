"""The records that a what-if stands for: monthly rows of forecast tonnage, and announced rows of the segments."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.days import date_of, month_ends
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.records import YES, Records, Segments, Tonnage, folded, in_force, tonnage_days
from models.records.arrays import Fields
from models.records.tables import aliases
from models.track.history import Period
from models.track.placed_network import PlacedNetwork
from scenarios.core.faults import InputError, choices_hint, pointer_to, quoted
from scenarios.inputs.rules import class_under
from scenarios.what_if.daily_tonnage import DailyTonnage
from scenarios.what_if.schema import TrafficChange, WhatIfRequest

_LATEST_YEARS = 5
_KEY = ("segment_id", "line", "track", "year", "month", "carrier", "direction", "from_mp", "to_mp")


class ChangedTraffic:
    """A request, resolved on one network. Raises InputError if it does not fit that network."""

    def __init__(self, asked: WhatIfRequest, network: PlacedNetwork) -> None:
        self.asked = asked = asked.dated(date_of(network.as_of))
        self._network, self._changes = network, asked.changes
        # By the number of a segment in the layout, the positions of its changes, in the order of their dates.
        self.of_segments: dict[int, list[int]] = {}
        for at, change in sorted(enumerate(asked.changes), key=lambda pair: pair[1].day):
            self._check(at, change)
            for segment in sorted(self._named(at, change)):
                self.of_segments.setdefault(segment, []).append(at)
        self.rows: list[Fields] = []
        self._dates = sorted({change.day for change in asked.changes})
        self._year_mgt: dict[int, Floats] = {}  # what the rows give each segment in the year from each of those dates
        self._year_ton_miles = np.zeros(len(self._dates))
        self.without_traffic: list[str] = []
        self.already_forecast: list[str] = []
        for segment, own in self.of_segments.items():
            if tonnage := [at for at in own if asked.changes[at].changes_tonnage]:
                self._add_rows(segment, tonnage)
        # A contract that ends must not be judged by the year after it. Of years that are as heavy, the last is taken.
        heaviest = np.flatnonzero(self._year_ton_miles >= 0.995 * self._year_ton_miles.max())[-1]
        self.full_year_from = self._dates[heaviest]
        self.full_year_mgt = {segment: float(mgt[heaviest]) for segment, mgt in self._year_mgt.items()}

    def records(self, records: Records) -> Records:
        """The records as they would be with the rows stored, and the classes announced. They must have segments."""
        tonnage, columns = records.tonnage, {name for row in self.rows for name in row}
        blank = Tonnage.of(mgt=[0])
        added = Tonnage.of(**{name: [row.get(name, getattr(blank, name)[0]) for row in self.rows] for name in columns})
        # A stored forecast with the key of a new row would be corrected by it.
        forecasts, new = np.flatnonzero(tonnage.forecast == YES), set(_keys(added))
        kept = np.ones(len(tonnage), bool)
        kept[forecasts] = [key not in new for key in _keys(tonnage.take(forecasts))]
        segments = records.segments
        for at, change in sorted(enumerate(self._changes), key=lambda pair: pair[1].day):
            if change.track_class is not None:
                segments = self._reclassed(segments, at, change)
        return replace(records, tonnage=tonnage.take(kept).joined(added), segments=segments)

    def name_of(self, segment: int) -> str:
        layout = self._network.layout
        return str(layout.rows.segment_id[layout.rows_of(segment)[-1]])

    def _check(self, at: int, change: TrafficChange) -> None:
        as_of, pointer = date_of(self._network.as_of), pointer_to("changes", at)
        if date_of(change.day) < as_of.replace(day=1):
            message = f"Must be {as_of.replace(day=1)} or later. Import earlier traffic as actual tonnage."
            raise InputError(f"{pointer}/date", message)
        if change.day - self._network.as_of > _LATEST_YEARS * DAYS_PER_YEAR:
            raise InputError(f"{pointer}/date", f"Must be within {_LATEST_YEARS} years of the plan's date, {as_of}.")
        try:
            if change.track_class is not None:
                class_under(self._network.policy.rules, change.track_class)
        except InputError as error:
            raise InputError(f"{pointer}/track_class", error.faults[0].message) from None

    def _named(self, at: int, change: TrafficChange) -> set[int]:
        layout, found = self._network.layout, set[int]()
        rows, segments = layout.rows.take(layout.current), layout.segment[layout.current].tolist()
        plain = aliases.PlainNames(self._network.records.rows_of(aliases.TABLE))
        kinds = ("lines", "line", rows.line, plain.line), ("segments", "segment", rows.segment_id, plain.segment)
        for field, noun, written, meaning in kinds:
            known: dict[str, list[int]] = {}
            for name, segment in zip(folded(written), segments, strict=True):
                known.setdefault(name, []).append(segment)
            known = {meaning(name): own for name, own in known.items()} | known
            for place, name in enumerate(getattr(change, field) or ()):
                key = name.strip().casefold() if name.strip().casefold() in known else meaning(name.strip())
                if not key or key not in known:
                    hint = choices_hint(name, sorted(set(written.tolist()) - {""}))
                    message = f"The plan has no {noun} {quoted(name)}. {hint}"
                    raise InputError(pointer_to("changes", at, field, place), message)
                found.update(known[key])
        return found

    def _add_rows(self, segment: int, own: list[int]) -> None:
        now, name = self._network.history_of(segment).now, self.name_of(segment)
        if now.traffic is None and self._changes[own[0]].annual_mgt is None:
            self.without_traffic.append(name)
            return
        tonnage = DailyTonnage(now, self._changes[own[0]].day, self._dates[-1])
        if tonnage.differs_from_today(self._network.as_of):
            self.already_forecast.append(name)
        self._refuse_forecasts_by_carrier(now, own[0], tonnage.months)
        for at in own:
            try:
                tonnage.apply(self._changes[at])
            except InputError as error:
                field, cause = error.faults[0]
                raise InputError(pointer_to("changes", at) + field, f"{quoted(name)} {cause}") from None
        self._year_mgt[segment] = years = np.array([tonnage.year_mgt(day) for day in self._dates])
        self._year_ton_miles += years * now.miles
        self.rows += ({"segment_id": name} | row for row in tonnage.forecast_rows())

    def _refuse_forecasts_by_carrier(self, now: Period, at: int, months: Ints) -> None:
        """The new rows are for all the traffic, and would be added to those of one carrier."""
        tonnage, placed = self._network.records.tonnage, self._network.placed["tonnage"]
        rows = tonnage.take(placed.record[placed.on(now.row)])
        rows = rows.take((rows.forecast == YES) & (rows.carrier != "") & (tonnage_days(rows) >= month_ends(months[0])))
        if len(rows):
            name = quoted(self._network.layout.rows.segment_id[now.row])
            raise InputError(
                pointer_to("changes", at),
                f"{name} has a stored forecast for the carrier {quoted(rows.carrier[0])}, and this tonnage would be "
                "counted on top of it. Change that forecast instead, or void it first.",
            )

    def _reclassed(self, segments: Segments, at: int, change: TrafficChange) -> Segments:
        """The row in force on the change's date is split there, and all rows from then on get the new class."""
        names = {self.name_of(segment).casefold() for segment, own in self.of_segments.items() if at in own}
        named, day = np.array([name in names for name in folded(segments.segment_id)]), np.datetime64(change.day, "D")
        first, last = in_force(segments)
        split = segments.take(named & (first < day) & (day <= last))
        segments = segments.joined(replace(split, effective_from=np.full(len(split), day)))
        later = np.append(named & (first >= day), np.ones(len(split), bool))
        return replace(
            segments, track_class=np.where(later, str(change.track_class), segments.track_class).astype(object)
        )


def _keys(rows: Tonnage) -> Iterator[tuple[str, ...]]:
    return zip(*([str(value).casefold() for value in getattr(rows, name).tolist()] for name in _KEY), strict=True)
