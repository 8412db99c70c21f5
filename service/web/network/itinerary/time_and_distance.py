"""The time and distance chart of one line: each car's moves on it, and the dates that its tests answer."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any

from scenarios.car_itinerary.presentation import leg_in_words, stretch_name
from scenarios.car_itinerary.schema import Leg, OnASegment
from scenarios.network_itinerary.schema import NetworkItinerary
from scenarios.plan.posts import true_span
from service.web.plots import COLOURS, Figure
from service.web.wording import counted

_DUE, _LAWFUL = {"color": "#5b6673", "width": 2, "dash": "dot"}, {"color": "#1c2733", "width": 2}

Stroke = tuple[datetime, datetime, tuple[float, float], str]


def lines_worked(itinerary: NetworkItinerary) -> list[str]:
    """The lines that have a test or a missed date, the busiest first."""
    miles: dict[str, float] = {}
    for each in (*itinerary.planned_tests, *itinerary.late):
        miles[each.line] = miles.get(each.line, 0) + each.miles
    return sorted(miles, key=lambda line: -miles[line])


def time_and_distance(itinerary: NetworkItinerary, line: str, days: Sequence[date]) -> Figure:
    strokes: dict[tuple[str, str], list[Stroke]] = {}
    for leg, start, end in _timed(itinerary.legs):
        if leg.line == line and leg.by == "rail" and days[0] <= leg.date <= days[-1]:
            text = f"{leg.car}, {leg.date:%a %Y-%m-%d}\n{leg_in_words(leg)}"
            strokes.setdefault((leg.car, leg.kind), []).append((start, end, true_span(leg), text))
    tests = [each for each in itinerary.planned_tests if each.line == line]
    due: list[tuple[OnASegment, date | None]] = [(each, each.due_date) for each in tests]
    lawful: list[tuple[OnASegment, date | None]] = [(each, each.rule_due_date) for each in tests]
    for dates, missed in ((due, itinerary.late), (lawful, itinerary.slow_orders)):
        dates += [(each, each.due_date) for each in missed if each.line == line and each.until is None]
    traces = [
        _trace(name, [_upright(each, day, name) for each, day in dates if day and days[0] <= day <= days[-1]], style)
        for name, dates, style in (("Due", due, _DUE), ("Last lawful day", lawful, _LAWFUL))
    ]
    for number, car in enumerate(each.car for each in itinerary.by_car):
        colour = COLOURS[number % len(COLOURS)]
        traces.append(_trace(f"{car} travels", strokes.get((car, "travel"), []), {"color": colour, "width": 1.3}))
        traces.append(_trace(f"{car} tests", strokes.get((car, "test"), []), {"color": colour, "width": 6}))
    is_true_distance = any(each.from_true_miles is not None or each.to_true_miles is not None for each in tests)
    layout = {
        "xaxis": {"type": "date", "range": [str(days[0]), str(days[-1] + timedelta(1))], "title": {"text": "Date"}},
        "yaxis": {"title": {"text": "Miles along the line" if is_true_distance else "Milepost"}},
        "height": 520,
        "showlegend": True,
    }
    count = sum(days[0] <= each.first_date <= days[-1] for each in tests)
    made = counted(count, "test")
    description = f"Milepost against date for the {made} on line {line}. Each car's page lists the same moves."
    return Figure(f"Line {line}, {days[0]} to {days[-1]}", description, [each for each in traces if each["x"]], layout)


def _timed(legs: Sequence[Leg]) -> Iterator[tuple[Leg, datetime, datetime]]:
    """A working day is drawn as the whole of its date."""
    for (_, day), of_the_day in groupby(legs, lambda leg: (leg.car, leg.date)):
        start = datetime.combine(day, time())
        for leg in of_the_day:
            yield leg, start, (start := start + timedelta(leg.car_days))


def _upright(stretch: OnASegment, day: date, name: str) -> Stroke:
    evening = datetime.combine(day, time(23, 59))
    return evening, evening, true_span(stretch), f"{stretch_name(stretch)}\n{name}: {day}"


def _trace(name: str, strokes: Sequence[Stroke], style: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": name,
        "x": [
            each for start, end, _, _ in strokes for each in (f"{start:%Y-%m-%d %H:%M}", f"{end:%Y-%m-%d %H:%M}", None)
        ],
        "y": [each for _, _, span, _ in strokes for each in (*span, None)],
        "text": [each for *_, text in strokes for each in (text, text, "")],
        "mode": "lines",
        "line": style,
        "hovertemplate": "%{text}<extra></extra>",
    }
