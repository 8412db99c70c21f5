"""Quantities whose unit, bounds and description are declared once."""

import re
from datetime import date
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from scenarios.core.faults import quoted
from scenarios.core.numbers import WHOLE

TrackMiles = Annotated[float, Field(ge=0.001, le=200_000, description="Length of track, counting each track once")]
AnnualMgt = Annotated[float, Field(ge=0.001, le=1000, description="Traffic a year, in million gross short tons")]
RailAgeMgt = Annotated[float, Field(ge=0, le=100_000, description="Tonnage that the rail has carried at the start")]
IntervalMgt = Annotated[float, Field(ge=0.001, le=10_000, description="Tonnage between two tests")]
TestsPerYear = Annotated[int, Field(ge=1, le=365, description="Tests of the whole track a year"), WHOLE]
DefectCount = Annotated[int, Field(ge=0, le=10_000_000), WHOLE]
SizePct = Annotated[float, Field(ge=0, le=100, description="Defect size, in percent of the rail head's area")]
SizeMm = Annotated[float, Field(ge=0, le=1000, description="Defect size, in millimetres")]
Inches = Annotated[float, Field(ge=0, le=1000)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=1e-9, le=1e9, description="How likely it is, relative to the others")]
Usd = Annotated[float, Field(ge=0, le=1e12)]


def _from_iso(value: object) -> object:
    if isinstance(value, date):
        return value
    if not (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII)):
        raise ValueError(f"Must be a date written as YYYY-MM-DD, not {quoted(value)}.")
    try:
        return date.fromisoformat(value)
    except ValueError:
        raise ValueError(f"There is no such day as {value}. The order is year, month, day.") from None


def _plausible(day: date) -> date:
    if not 1900 <= day.year <= 2200:
        raise ValueError(f"Must be in the years 1900 to 2200, not {day}.")
    return day


Day = Annotated[date, BeforeValidator(_from_iso), AfterValidator(_plausible)]
