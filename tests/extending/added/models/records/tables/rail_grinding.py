"""A made-up table that has a place and a date."""

from dataclasses import dataclass
from typing import Annotated

from models.days import Dates
from models.numerics import Floats
from models.records import units
from models.records.arrays import Texts
from models.records.columns import RecordColumn, date_column
from models.records.dating import ByDay
from models.records.declaration import EntryForm, RecordTable
from models.records.keys import RecordKey
from models.records.places import STRETCH, STRETCH_COLUMNS, Stretches
from models.records.spellings import spelt

_PATTERN = RecordColumn(
    "code",
    "Pattern",
    "Why the rail was ground",
    "pattern|strategy",
    required=True,
    spellings=spelt({"preventive": "prev", "corrective": "corr"}),
)
_REMOVED = RecordColumn(
    "number",
    "Metal removed, in",
    "The depth of metal removed",
    "removed|cut",
    quantity=units.INCHES,
    most=1,
    phrase="{} in removed",
)


@dataclass(frozen=True)
class Grinding(Stretches):
    date: Annotated[Dates, date_column("The day of the pass", "ground|grind")]
    pattern: Annotated[Texts, _PATTERN]
    removed_in: Annotated[Floats, _REMOVED]


def _check_values(rows):
    deep = (rows.columns["pattern"] == "preventive") & (rows.columns["removed_in"] > 0.1)
    rows.refuse(deep, "A preventive pass removes at most 0.1 in.", "removed_in")


TABLE = RecordTable(
    name="rail_grinding",
    record_name="grinding",
    description="Each row is one pass of a rail grinder.",
    rows=Grinding,
    place=STRETCH,
    dated=ByDay(),
    key=RecordKey((*STRETCH_COLUMNS, "date")),
    file_names="grind",
    example={"segment_id": "A", "date": "2025-04-01", "pattern": "preventive"},
    check_values=_check_values,
    form=EntryForm("A grinding pass", "Save the pass", ("date", "from_mp", "to_mp", "pattern", "removed_in")),
)
