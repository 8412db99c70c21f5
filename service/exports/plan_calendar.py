"""A plan's dated work as an iCalendar feed (RFC 5545)."""

from datetime import UTC, datetime, time, timedelta

from icalendar import Calendar, Event, vText

from scenarios.core.faults import printable
from scenarios.plan.schema import Plan
from scenarios.plan.verdict_text import VERDICT_LABELS, reason_lines
from scenarios.plan.work import reports_due, work_list

_LONGEST_TEXT = 1000
_MOST_REASONS = 10


def calendar_bytes(plan: Plan) -> bytes:
    """An entry's UID is its work's id, so a date that moves updates the entry and makes no second one."""
    calendar = Calendar()
    calendar.add("prodid", "-//railcadence//plan//EN")
    calendar.add("version", "2.0")
    reasons = reason_lines(plan.reasons[:_MOST_REASONS], len(plan.reasons), "The plan has them all.")
    lines = [f"{VERDICT_LABELS[plan.verdict]}, on {plan.as_of}.", *reasons]
    for name in ("description", "x-wr-caldesc"):  # RFC 7986 defines the first, but most programs read the second
        calendar.add(name, vText("\n".join(printable(line, _LONGEST_TEXT) for line in lines)))
    for item in work_list(plan) + reports_due(plan):
        if item.due_date is None:
            continue
        event = Event()
        event.add("uid", item.work_id)
        event.add("dtstamp", datetime.combine(plan.as_of, time(), UTC))
        event.add("sequence", plan.as_of.toordinal())  # calendars take an update only if this has risen
        event.add("dtstart", item.due_date)
        event.add("dtend", item.due_date + timedelta(days=1))
        event.add("summary", printable(f"{item.verdict_in_words()}: {item.title}", _LONGEST_TEXT))
        event.add("description", printable(item.detail, _LONGEST_TEXT))
        calendar.add_component(event)
    return bytes(calendar.to_ical())
