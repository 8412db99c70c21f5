"""An itinerary as flat tables for spreadsheets, and as an iCalendar (RFC 5545) with an entry for each car's day."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby

from icalendar import Calendar, Event, vText
from pydantic import BaseModel

from scenarios.car_itinerary.presentation import headline, leg_in_words, stretch_name
from scenarios.car_itinerary.schema import CarTotals, ItineraryTest, ItineraryTotals, Leg, MissedDate
from scenarios.core.faults import printable
from scenarios.network_itinerary.schema import MissedRun, NetworkItinerary
from service.exports.plan_sheets import cells_of, columns_of
from service.exports.readable_sheets import readable
from service.exports.spreadsheets import Sheet

_LONGEST_TEXT = 1000


def legs_sheet(itinerary: NetworkItinerary, car: str | None = None) -> Sheet:
    return _sheet("Legs", Leg, (leg for leg in itinerary.legs if car in (None, leg.car)))


def itinerary_sheets(itinerary: NetworkItinerary, car: str | None = None, stale: Sequence[str] = ()) -> list[Sheet]:
    """The sheets of a workbook. With `car`, the legs and the tests are that car's alone."""
    about: list[Sequence[object]] = [("summary", headline(itinerary)), ("plan_verdict", itinerary.plan_verdict)]
    about += [("stale", reason) for reason in stale] + [("warning", each.message) for each in itinerary.warnings]
    about += [("trial", "This is a trial, and is not in force.")] * bool(itinerary.trial)
    names = ("start_date", "end_date", "frozen_until", *ItineraryTotals.model_fields, "lower_bound_car_days")
    changes = [
        (
            stretch_name(each),
            *(part for one in (each.was, each.now) for part in (one and one.car, one and one.date)),
            each.frozen,
        )
        for each in itinerary.changes
    ]
    sheets = [
        Sheet("Itinerary", ("name", "value"), about + [(name, getattr(itinerary, name)) for name in names]),
        legs_sheet(itinerary, car),
        _sheet("Planned tests", ItineraryTest, (each for each in itinerary.planned_tests if car in (None, each.car))),
        _sheet("Slow orders needed", MissedDate, itinerary.slow_orders),
        _sheet("Past due dates", MissedDate, itinerary.late),
        _sheet("Cars", CarTotals, itinerary.by_car),
        Sheet("Changed tests", ("segment_id", "was_car", "was_date", "car", "date", "frozen"), changes),
        _sheet("Not run", MissedRun, itinerary.not_run),
    ]
    return readable(sheets)


def itinerary_calendar(
    itinerary: NetworkItinerary, car: str | None, stale: Sequence[str], *, salt: str, edition: int
) -> bytes:
    """An entry's UID stands for its car and day, so a later itinerary, with a higher `edition`, updates it."""
    calendar, cautions = Calendar(), [f"The itinerary is stale. {reason}" for reason in stale]
    calendar.add("prodid", "-//railcadence//itinerary//EN")
    calendar.add("version", "2.0")
    for name in ("name", "x-wr-calname"):
        calendar.add(name, vText(printable(f"Test car {car}" if car else "Test cars", _LONGEST_TEXT)))
    for name in ("description", "x-wr-caldesc"):
        calendar.add(name, vText(" ".join([*cautions, headline(itinerary)])))
    chosen = (leg for leg in itinerary.legs if car in (None, leg.car))
    for (name, day), legs in groupby(chosen, lambda leg: (leg.car, leg.date)):
        event = _event(name, day, list(legs), cautions, itinerary.slow_orders)
        event.add("uid", "car-" + hashlib.sha256(f"{salt} {name.casefold()} {day}".encode()).hexdigest()[:24])
        event.add("dtstamp", datetime.combine(itinerary.start_date, time(), UTC))
        event.add("sequence", edition)
        event.add("status", "TENTATIVE" if itinerary.trial or stale else "CONFIRMED")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _event(
    car: str, day: date, legs: Sequence[Leg], cautions: Sequence[str], slow_orders: Sequence[MissedDate]
) -> Event:
    overdue = [
        f"{stretch_name(each)} is past its last lawful day, {each.due_date}, and needs a slow order."
        for each in slow_orders
        if each.from_date <= day <= (each.until or day) and any(leg.segment_id == each.segment_id for leg in legs)
    ]
    tested = ", ".join(dict.fromkeys(leg.segment_id for leg in legs if leg.segment_id))
    event, lines = Event(), [*cautions, *overdue, *map(leg_in_words, legs)]
    event.add("dtstart", day)
    event.add("dtend", day + timedelta(1))
    event.add("summary", printable(f"{car}: test {tested}" if tested else f"{car}: travel", _LONGEST_TEXT))
    event.add("description", "\n".join(printable(line, _LONGEST_TEXT) for line in lines))
    return event


def _sheet(name: str, model: type[BaseModel], rows: Iterable[BaseModel]) -> Sheet:
    columns = columns_of(model)
    return Sheet(name, columns, [cells_of(row, columns) for row in rows])
