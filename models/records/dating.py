"""When a record happened. This decides which records a plan for a given day may use, and how date filters apply."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.days import days_of, month_ends
from models.numerics import Ints
from models.records.arrays import Fields


@dataclass(frozen=True)
class ByDay:
    """Each record has a date, in a required column."""

    column: str = "date"

    @property
    def columns(self) -> dict[str, str]:
        """The columns that the table must have, with the kind of each."""
        return {self.column: "date"}

    def counts_from(self, rows: Any) -> Ints:
        """For each row, the first day on which a plan uses it."""
        return days_of(getattr(rows, self.column))

    def first_day(self, fields: Fields) -> str:
        """The date by which one record is listed and filtered, as YYYY-MM-DD."""
        return str(fields[self.column])


@dataclass(frozen=True)
class ByMonthOrYear:
    """Each record covers a `month` of a `year`, or the whole year if it gives no month."""

    @property
    def columns(self) -> dict[str, str]:
        """The columns that the table must have, with the kind of each."""
        return {"year": "year", "month": "month"}

    def counts_from(self, rows: Any) -> Ints:
        """For each row, the first day on which a plan uses it: the last day of its month or year."""
        return month_ends(12 * (rows.year - 1970) + np.where(rows.month == 0, 11, rows.month - 1))

    def first_day(self, fields: Fields) -> str:
        """The date by which one record is listed and filtered: the first day of its month or year."""
        return f"{fields['year']}-{fields.get('month', 1):02}-01"
