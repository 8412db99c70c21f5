"""A network's cars: when each works, what it may test, and where it starts."""

import math
import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np

from models.numerics import Mask
from models.records import Records, folded
from models.records.tables import cars, days_off
from models.records.work_days import MONDAY_TO_FRIDAY, read_work_days
from models.routing.graph import LinePoint
from models.routing.problem import RoutedCar
from models.track.track_numberings import post_in_row
from scenarios.car_itinerary.figures import MOST_NAMED
from scenarios.car_itinerary.named import Horizon, days_in
from scenarios.car_itinerary.schema import Leg
from scenarios.core.faults import quoted
from scenarios.core.schemas import Notice
from scenarios.network_itinerary.lines import NetworkLines
from scenarios.network_itinerary.recent_runs import RecordedRuns
from scenarios.network_itinerary.schema import CarStart, NetworkItinerary
from scenarios.plan.naming import first_few
from scenarios.plan.posts import ends_of, point_fields, post_of, true_span

USUAL_TRAVEL_MILES_PER_DAY = 150.0  # our own figure

_RECENT_DAYS = 14


class Fleet:
    """The cars are in the order of their names. `usual_test_miles` is the daily speed of one that states none."""

    def __init__(
        self,
        records: Records,
        lines: NetworkLines,
        runs: RecordedRuns,
        horizon: Horizon,
        last: NetworkItinerary | None,
        usual_test_miles: float,
    ) -> None:
        rows = records.rows_of(cars.TABLE)
        self._rows = rows = rows.take(np.argsort(folded(rows.car), kind="stable"))
        self._off, self._lines, self._runs = records.rows_of(days_off.TABLE), lines, runs
        self._horizon, self._last, self._doubts = horizon, last, list[tuple[str, str]]()
        self.names: list[str] = rows.car.tolist()
        self.numbers = {name.casefold(): number for number, name in enumerate(self.names)}
        starts = [self._start(row) for row in range(len(rows))]
        self.starts = [start for start, _ in starts]
        self.cars = [self._car(row, point, usual_test_miles) for row, (_, point) in enumerate(starts)]

    def warnings(self) -> Iterator[Notice]:
        for code, message in self._doubts:
            yield Notice(code=code, pointer="/cars", message=message)
        assumed = [f"{name} ({speeds})" for row, name in enumerate(self.names) if (speeds := self._assumed_speeds(row))]
        if assumed:
            message = f"The miles in a day are assumed for {first_few(assumed, MOST_NAMED)}."
            yield Notice(code="speeds_assumed", pointer="/cars", message=f"{message} Give each car its own.")
        if nowhere := [each.car for each in self.starts if each.line is None]:
            message = (
                f"Nothing says where to find {first_few(nowhere, MOST_NAMED)}, so no time is allowed to reach the "
                "first test. Give each car's line and milepost, or name the car in its runs."
            )
            yield Notice(code="car_position_unknown", pointer="/cars", message=message)
        if unknown := sorted({name for name in self._off.car.tolist() if name and name.casefold() not in self.numbers}):
            message = f"There are days off for {first_few(unknown, MOST_NAMED)}, but no such car. Correct the name."
            yield Notice(code="unknown_car", pointer="/days_off", message=message)
        recent = self._runs.cars_since(self._horizon.start_date - timedelta(_RECENT_DAYS))
        if unknown := sorted(name for name in recent if name.casefold() not in self.numbers):
            message = (
                f"Runs of the last {_RECENT_DAYS} days name {first_few(unknown, MOST_NAMED)}, which the cars table "
                "lacks. If that is one of its cars, use one spelling, or the car may start in the wrong place."
            )
            yield Notice(code="unknown_car", pointer="/cars", message=message)

    def _assumed_speeds(self, row: int) -> str:
        """Those of a car's speeds that its record does not give, in words."""
        rows, car = self._rows, self.cars[row]
        speeds = (
            (rows.test_miles_per_day[row], f"{car.test_miles_per_day:g} of testing"),
            (rows.travel_miles_per_day[row], f"{car.travel_miles_per_day:g} of travel"),
        )
        return " and ".join(words for given, words in speeds if math.isnan(given))

    def _car(self, row: int, start: LinePoint | None, usual_test_miles: float) -> RoutedCar:
        rows, works = self._rows, self._work_days(row, self._horizon)
        if self.starts[row].last_run_date == self._horizon.start_date:  # it has already done today's work
            works[0] = False
        test, travel, road = (
            None if math.isnan(each[row]) else float(each[row])
            for each in (rows.test_miles_per_day, rows.travel_miles_per_day, rows.road_miles_per_day)
        )
        test = test or min(usual_test_miles, travel or math.inf)
        return RoutedCar(
            start, test, travel or max(USUAL_TRAVEL_MILES_PER_DAY, test), days_in(works), road, self._territory(row)
        )

    def _work_days(self, row: int, horizon: Horizon) -> Mask:
        rows, off = self._rows, self._off
        works = horizon.on_weekdays(read_work_days(rows.work_days[row]) or MONDAY_TO_FRIDAY)
        works &= horizon.between(rows.lease_from[row].item(), rows.lease_to[row].item())
        for name, first, last in zip(off.car.tolist(), off.from_date.tolist(), off.to_date.tolist(), strict=True):
            if name.casefold() in ("", rows.car[row].casefold()):
                works &= ~horizon.between(first, last)
        return works

    def _territory(self, row: int) -> frozenset[int] | None:
        if not (text := self._rows.lines[row]):
            return None
        names = [text] if self._lines.numbers_of(text) else re.split(";" if ";" in text else ",", text)
        found = {name.strip(): self._lines.numbers_of(name.strip()) for name in names if name.strip()}
        for name in (name for name, numbers in found.items() if not numbers):
            message = f"{self.names[row]} may test line {quoted(name)}, but there is no such line. Correct the name."
            self._doubts.append(("unknown_line", message))
        return frozenset(number for numbers in found.values() for number in numbers)

    def _start(self, row: int) -> tuple[CarStart, LinePoint | None]:
        """The latest sign counts: the cars table, the last run, or the last itinerary as far as it was run."""
        rows, name = self._rows, self.names[row]
        post, stated_on = post_in_row(rows, "milepost", row), rows.position_date[row].item()
        stated = (
            f"{rows.line[row]}, MP {post.text()}{f', on {stated_on}' if stated_on else ''}" if rows.line[row] else ""
        )
        in_table = self._lines.point(rows.line[row], post) if stated else None
        stood = (stated_on, in_table) if stated_on and in_table else None
        run_date, run_end = self._runs.last_of(name, stood) or (None, None)
        if stated_on and stated_on > self._horizon.start_date:
            message = f"{name} is taken to stand on line {stated}, although that day is still to come. Check the date."
            self._doubts.append(("car_misplaced", message))
        if stated and in_table is None:
            self._doubts.append(("car_misplaced", f"{name} stands on line {stated}, which is no place on the network."))
        before = (
            next((each for each in self._last.starts if each.car.casefold() == name.casefold()), None)
            if self._last
            else None
        )
        is_restated = in_table and (before is None or before.stated != stated)
        point, source = None, "nothing"
        if is_restated and (stated_on >= (run_date or date.min) if stated_on else not run_date):
            point, source = in_table, "cars_table"
        elif before and (followed := self._followed(row, before, run_date)):
            point, source = followed, "last_itinerary"
        elif run_end or in_table:
            point, source = run_end or in_table, "last_run" if run_end else "cars_table"
        line = self._lines.lines[point.line] if point else None
        place: dict[str, Any] = point_fields(line.numbering.post_at(round(point.at, 6)) if line and point else None)
        known = {"known_from": source, "last_run_date": run_date, "stated": stated}
        return CarStart.model_validate({"car": name, "line": line and line.name} | place | known), point

    def _followed(self, row: int, before: CarStart, run_date: date | None) -> LinePoint | None:
        """Where the last itinerary has left a car, or None if a later run shows that it went elsewhere.

        Nobody records travel, so it is taken to have been made up to the first test that was not.
        """
        assert self._last is not None
        today, first = self._horizon.start_date, self._last.start_date
        past = Horizon(first, (today - first).days + 1)
        legs = [leg for leg in self._last.legs if leg.car == before.car and leg.date <= today]
        driven = [
            at
            for at, leg in enumerate(legs)
            if leg.segment_id and self._runs.covers(leg.segment_id, true_span(leg), first, by=leg.car)
        ]
        if run_date != before.last_run_date and not (driven and run_date and run_date <= legs[driven[-1]].date):
            return None
        post = post_of(before)
        point = self._end_of(legs[driven[-1]]) if driven else post and self._lines.point(before.line or "", post)
        worked = self._work_days(row, past)
        for leg in legs[driven[-1] + 1 if driven else 0 :]:
            if leg.kind == "test" or leg.date > today - timedelta(1) or not worked[past.day_of(leg.date)]:
                break
            point = self._end_of(leg)
        return point or None

    def _end_of(self, leg: Leg) -> LinePoint | None:
        ends = ends_of(leg)
        return ends and self._lines.point(leg.to_line or leg.line, ends[1])
