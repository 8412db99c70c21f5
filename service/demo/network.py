"""Generating a synthetic network of any size, and the records that its railroad would keep."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

import numpy as np

from models.days import day_of, month_ends
from models.numerics import DAYS_PER_YEAR
from models.records import NO, YES, Columns, Defects, Records, Relays, Runs, Segments, Tonnage
from service.demo.simulation import WARM_UP_MONTHS, Track, Truth, follow_defects, monthly_traffic, scheduled_runs

Table = TypeVar("Table", bound=Columns)

_SEGMENTS_A_LINE = 10
_TYPES = {"detail_fracture": 0.7, "transverse_fissure": 0.1, "defective_weld": 0.15, "compound_fissure": 0.05}


@dataclass
class SyntheticSegment:
    segment_id: str
    line: str
    track_class: str
    passenger: bool
    hazmat: bool
    track: Track


@dataclass(frozen=True)
class RecordedDays:
    """The days that the records cover."""

    first: int
    last: int


def random_segments(
    rng: np.random.Generator,
    count: int,
    *,
    last_day: date,
    years: int,
    ages_mgt: tuple[float, float] = (150, 700),
    intervals_mgt: tuple[float, float] = (12, 26),
) -> tuple[list[SyntheticSegment], RecordedDays]:
    """Random segments of 20 to 50 miles.

    Each one's defect rate is the rate for its rail's age, times a gamma-distributed factor with mean 1 and shape 6.
    """
    last_month = 12 * (last_day.year - 1970) + last_day.month - 1
    months = np.arange(last_month + 1 - 12 * years - WARM_UP_MONTHS, last_month + 1)
    warm_up, first = (int(day) + 1 for day in month_ends(months[[0, WARM_UP_MONTHS]] - 1))
    segments, milepost = [], 0.0
    for number in range(count):
        line, place = divmod(number, _SEGMENTS_A_LINE)
        if place == 0:
            milepost, line_mgt = 0.0, rng.uniform(20, 80)
            passenger, hazmat = rng.random() < 0.25, rng.random() < 0.5
        limits = (milepost, round(milepost + rng.uniform(20, 50), 1))
        annual_mgt = line_mgt * rng.uniform(0.85, 1.15)
        days_apart = min(DAYS_PER_YEAR * rng.uniform(*intervals_mgt) / annual_mgt, 330)
        track = Track(
            limits=limits,
            months=months,
            month_mgt=monthly_traffic(rng, months, annual_mgt),
            start_age_mgt=max(0.0, rng.uniform(*ages_mgt) - annual_mgt * WARM_UP_MONTHS / 12),
            rate_factor=rng.gamma(6, 1 / 6),
            runs=scheduled_runs(rng, limits, warm_up, day_of(last_day), days_apart),
        )
        name = f"L{line + 1}"
        segments.append(
            SyntheticSegment(f"{name}-{place + 1:02}", name, "5" if line_mgt > 55 else "4", passenger, hazmat, track)
        )
        milepost = limits[1]
    return segments, RecordedDays(first, day_of(last_day))


def as_records(rng: np.random.Generator, segments: list[SyntheticSegment], span: RecordedDays, truth: Truth) -> Records:
    """Simulate the segments' defects and return all their records. Each defect is repaired on the day it is found."""

    def table(kind: type[Table], columns_of: Callable[[SyntheticSegment], dict[str, Any] | None]) -> Table:
        parts = [kind.of(line=each.line, track="1", **columns) for each in segments if (columns := columns_of(each))]
        return (
            kind(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(kind.of())})
            if parts
            else kind.of()
        )

    def segment(each: SyntheticSegment) -> dict[str, Any]:
        age_mgt = each.track.start_age_mgt + each.track.month_mgt[:WARM_UP_MONTHS].sum()
        return {
            "segment_id": each.segment_id,
            **dict(zip(("from_mp", "to_mp"), each.track.limits, strict=True)),
            "rail_age_mgt": round(age_mgt),
            "rail_age_date": span.first - 1,
            "track_class": each.track_class,
            "passenger": YES if each.passenger else NO,
            "hazmat": YES if each.hazmat else NO,
        }

    def tonnage(each: SyntheticSegment) -> dict[str, Any]:
        year, month = np.divmod(each.track.months[WARM_UP_MONTHS:], 12)
        from_mp, to_mp = each.track.limits
        return {
            "from_mp": from_mp,
            "to_mp": to_mp,
            "year": year + 1970,
            "month": month + 1,
            "mgt": each.track.month_mgt[WARM_UP_MONTHS:],
        }

    def tests(each: SyntheticSegment) -> dict[str, Any] | None:
        runs = [run for run in each.track.runs if span.first <= run.day <= span.last]
        method = "continuous" if each.track_class == "5" else "stop_and_verify"
        columns = dict(zip(("date", "from_mp", "to_mp", "valid"), zip(*runs, strict=True), strict=False))
        return columns | {"method": method} if runs else None

    def defects(each: SyntheticSegment) -> dict[str, Any] | None:
        found = follow_defects(rng, each.track, truth)
        rows = [row for row in np.lexsort((found.milepost, found.day)) if span.first <= found.day[row] <= span.last]
        columns = {
            "milepost": np.floor(found.milepost[rows] * 100) / 100,
            "date": found.day[rows],
            "found_by": np.where(found.service[rows], "service", "test"),
            "broken": np.where(found.service[rows], YES, NO),
            "defect_id": [f"{each.segment_id}-{number + 1:04}" for number in range(len(rows))],
            "type": rng.choice(list(_TYPES), len(rows), p=list(_TYPES.values())),
            "size_pct": np.round(found.size_pct[rows]),
            "rail": rng.choice(["left", "right"], len(rows)),
            "repaired_date": found.day[rows],
        }
        return columns if rows else None

    def relays(each: SyntheticSegment) -> dict[str, Any] | None:
        relay = each.track.relay
        return relay and {
            "date": relay[0],
            "from_mp": relay[1][0],
            "to_mp": relay[1][1],
            "rail": "both",
            "rail_age_mgt": 0,
        }

    return Records(
        segments=table(Segments, segment),
        tonnage=table(Tonnage, tonnage),
        tests=table(Runs, tests),
        defects=table(Defects, defects),
        relays=table(Relays, relays),
    )
