"""The `tonnage` table: the traffic that the track carried in each month or year."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from models.numerics import Floats, Ints
from models.records import units
from models.records.arrays import Flags, Texts
from models.records.columns import RecordColumn
from models.records.dating import ByMonthOrYear
from models.records.declaration import HeaderDoubt, RecordTable, RowsToCheck
from models.records.keys import RecordKey
from models.records.places import STRETCH, STRETCH_COLUMNS, Stretches
from models.records.spellings import ANNUAL, GROSS_TONNAGE

_MOST_MONTHLY_MGT = 100

_YEAR = RecordColumn(
    "year",
    "Year",
    "The calendar year. A file may leave it out if its months include the year, as 2013-02 does",
    "(calendar|cal|traffic)?(year|yr)|yyyy",
)
_MONTH = RecordColumn(
    "month",
    "Month",
    "The month, from 1 to 12. If it is not given, the row is for the whole year",
    "month|mon|mo|mth|monthno|yearmonth|yyyymm",
    vague_headers="period|date",
)
_MGT = RecordColumn(
    "number",
    "Tonnage, MGT",
    f"The tonnage in that month or year, in both directions together. At most {_MOST_MONTHLY_MGT} MGT in a month",
    f"(tot|total|monthly|{ANNUAL})?(dflt)?{GROSS_TONNAGE}(total)?",
    vague_headers="total|monthly|",
    required=True,
    if_missing="Give 0 if no trains ran.",
    quantity=units.TONNAGE,
    most=1000,
    phrase="{} MGT",
)
_CARRIER = RecordColumn(
    "identifier", "Carrier", "The railroad whose trains these were. Rows of different carriers add up", "carrier"
)
_DIRECTION = RecordColumn(
    "identifier", "Direction", "The direction of travel. Rows for different directions add up", "direction|dir"
)
_FORECAST = RecordColumn(
    "flag", "Forecast", "Whether this is expected tonnage, which actual tonnage later replaces", "(is)?forecast"
)


@dataclass(frozen=True)
class Tonnage(Stretches):
    """The rows of the `tonnage` table."""

    year: Annotated[Ints, _YEAR]
    month: Annotated[Ints, _MONTH]  # 0 for the whole year
    mgt: Annotated[Floats, _MGT]
    carrier: Annotated[Texts, _CARRIER]
    direction: Annotated[Texts, _DIRECTION]
    forecast: Annotated[Flags, _FORECAST]


def tonnage_days(tonnage: Tonnage) -> Ints:
    """For each row, the first day on which a plan uses it: the last day of its month or year."""
    return ByMonthOrYear().counts_from(tonnage)


def _check_values(rows: RowsToCheck) -> None:
    month = rows.columns["month"]
    too_much = (month > 0) & (rows.columns["mgt"] > _MOST_MONTHLY_MGT)
    rows.refuse(too_much, f"No track carries over {_MOST_MONTHLY_MGT} MGT in a month. Check the unit.", "mgt")
    if rows.has_header("month"):
        rows.note(np.equal(month, 0), "Rows with no month are read as the tonnage of the whole year")


TABLE = RecordTable(
    name="tonnage",
    record_name="tonnage",
    description="Each row is the traffic over a stretch in one month or one year.",
    rows=Tonnage,
    place=STRETCH,
    dated=ByMonthOrYear(),
    key=RecordKey((*STRETCH_COLUMNS, "year", "month")),
    file_names="tonnage|traffic|mgt",
    example={"line": "1", "track": "1", "from_mp": 0, "to_mp": 30, "year": 2025, "month": 5, "mgt": 3.4},
    needs_one_of=("year|month",),
    header_doubts=(
        HeaderDoubt(
            "quarter|qtr|week|wk|day|direction|dir",
            "Tonnage must be given by month or year, for both directions together. Add the rows up. "
            "If each row is already such a total, leave this column out",
            "null",
        ),
        HeaderDoubt(
            f"{ANNUAL}.*",
            "The header calls the tonnage annual, but the rows have months. If each value is for one month, say so",
            '"mgt"',
            read_as="mgt",
            beside="month",
        ),
    ),
    check_values=_check_values,
)
