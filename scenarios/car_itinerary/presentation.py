"""An itinerary as a reader sees it."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from scenarios.car_itinerary.schema import ItineraryFigures, Leg, MissedDate, OnASegment
from scenarios.core.declarations import Presentation, Table
from scenarios.core.plots import Plot, Series
from scenarios.plan.naming import brief_ends, counted
from scenarios.plan.posts import ends_of

_MOST_ROWS = 200
_PARTS = {"segment": "", "rest": ", the rest", "gap": ", a gap", "plug": ", a plug"}


def present(found: ItineraryFigures) -> Presentation:
    cars = [
        (each.car, f"{each.car_days:,.1f}", f"{each.work_days}", f"{each.test_miles:,.0f}", f"{each.travel_miles:,.0f}")
        for each in found.by_car
    ]
    tests = [
        (
            each.car,
            str(each.first_date),
            stretch_name(each),
            " to ".join(brief_ends(each)),
            str(each.due_date or "none"),
        )
        for each in sorted(found.planned_tests, key=lambda each: each.first_date)
    ]
    tables = [
        _first_rows(
            "Slow orders needed", ("Segment", "Mileposts", "From", "Until tested on"), _missed(found.slow_orders)
        ),
        Table("Cars", ("Car", "Days used", "Work days", "Test miles", "Travel miles"), cars),
        _first_rows("Tests", ("Car", "Starts", "Segment", "Mileposts", "Due"), tests),
        _first_rows("Past due dates", ("Segment", "Mileposts", "From", "Until tested on"), _missed(found.late)),
    ]
    weeks = mondays(found)
    used = {each.car: dict.fromkeys(weeks, 0.0) for each in found.by_car}
    for leg in found.legs:
        used[leg.car][monday_of(leg.date)] += leg.car_days
    numbers = list(range(1, len(weeks) + 1))
    series = [Series(car, numbers, list(days.values()), "stacked") for car, days in used.items()]
    plot = Plot("Car days in each week", f"Week, from that of {weeks[0]}", "Car days", series)
    return Presentation(headline(found), [table for table in tables if table.rows], [plot])


def headline(found: ItineraryFigures) -> str:
    cars = f"{counted(len(found.by_car), 'car')} {'makes' if len(found.by_car) == 1 else 'make'}"
    tests = f"{counted(found.tests, 'test')} in {found.car_days:,.1f} car days"
    work = f"From {found.start_date} to {found.end_date}, {cars} {tests}"
    if segments := len({each.segment_id for each in found.slow_orders}):
        return f"{work}, but {counted(segments, 'segment')} {'needs' if segments == 1 else 'need'} a slow order."
    late = f"{found.late_mile_days:,.0f} mile-days past due dates in that time"
    return f"{work}, with {late} and none past a known rule's date."


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


def mondays(found: ItineraryFigures) -> list[date]:
    first = monday_of(found.start_date)
    return [first + timedelta(weeks=week) for week in range((found.end_date - first).days // 7 + 1)]


def stretch_name(stretch: OnASegment) -> str:
    return stretch.segment_id + _PARTS[stretch.covers]


def ends_in_words(leg: Leg) -> list[str]:
    ends = zip(ends_of(leg) or (), (leg.from_place, leg.to_place), strict=True)
    return [f"MP {post.text(2)}{f' ({place})' if place else ''}" for post, place in ends]


def leg_in_words(leg: Leg) -> str:
    start, end = ends_in_words(leg)
    if leg.by != "rail":
        how = "Drive" if leg.by == "road" else "Move"
        return f"{how} from line {leg.line}, {start} to line {leg.to_line}, {end}"
    where = ", ".join(filter(None, [f"line {leg.line}", leg.track and f"track {leg.track}", f"{start} to {end}"]))
    return f"Test {leg.segment_id}: {where}" if leg.kind == "test" else f"Travel on {where}"


def _missed(missed: Iterable[MissedDate]) -> list[Sequence[str]]:
    return [
        (stretch_name(each), " to ".join(brief_ends(each)), str(each.from_date), str(each.until or "no test planned"))
        for each in missed
    ]


def _first_rows(title: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table(
        title + f": the first {_MOST_ROWS} of {len(rows):,}" * (len(rows) > _MOST_ROWS), columns, rows[:_MOST_ROWS]
    )
