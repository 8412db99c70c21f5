"""The `relays` table: where and when rail was replaced."""

from dataclasses import dataclass
from typing import Annotated

from models.days import Dates
from models.numerics import Floats
from models.records.arrays import Texts
from models.records.columns import date_column, rail_age_column, rail_column
from models.records.dating import ByDay
from models.records.declaration import RecordTable
from models.records.keys import RecordKey
from models.records.places import STRETCH, STRETCH_COLUMNS, Stretches
from models.records.spellings import LEFT_OR_RIGHT, spelt

_RAILS = LEFT_OR_RIGHT | spelt({"both": "b lr bothrails"})


@dataclass(frozen=True)
class Relays(Stretches):
    """The rows of the `relays` table."""

    date: Annotated[
        Dates, date_column("The day when the rail was laid", "relay|relaid|laid|renewal|renewed|installed|install")
    ]
    rail: Annotated[Texts, rail_column("Which rail was replaced. If it is not given, both were", _RAILS)]
    rail_age_mgt: Annotated[
        Floats, rail_age_column("The tonnage that the rail had carried before it was laid here. By default 0")
    ]


TABLE = RecordTable(
    name="relays",
    record_name="relay",
    description="Each row is a stretch on which one rail or both were replaced.",
    rows=Relays,
    place=STRETCH,
    dated=ByDay(),
    key=RecordKey((*STRETCH_COLUMNS, "date", "rail"), defaults={"rail": "both"}),
    file_names="relay|relaid|renewal|rerail",
    example={"line": "1", "track": "1", "from_mp": 0, "to_mp": 5, "date": "2025-08-15"},
)
