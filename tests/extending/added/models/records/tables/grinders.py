"""A made-up table that has neither a place nor a date."""

from dataclasses import dataclass
from typing import Annotated

from models.numerics import Floats
from models.records import units
from models.records.arrays import Flags, TableRows, Texts
from models.records.columns import RecordColumn
from models.records.declaration import RecordTable
from models.records.keys import RecordKey


@dataclass(frozen=True)
class Grinders(TableRows):
    machine: Annotated[Texts, RecordColumn("identifier", "Machine", "Its name", "machine|grinder(no)?", required=True)]
    pace_mph: Annotated[
        Floats,
        RecordColumn("number", "Pace, mph", "Its working speed", "(working)?pace", quantity=units.SPEED, most=30),
    ]
    leased: Annotated[Flags, RecordColumn("flag", "Leased", "Whether it is leased", "leased|hired")]


TABLE = RecordTable(
    name="grinders",
    record_name="grinder",
    description="Each row is one grinding machine.",
    rows=Grinders,
    place=None,
    dated=None,
    key=RecordKey(("machine",)),
    file_names="grinder|machine",
    example={"machine": "RG-1", "pace_mph": 8},
)
