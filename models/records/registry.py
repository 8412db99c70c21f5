"""Every declared table by name, and `Records`, which holds one network's rows of all of them."""

from dataclasses import dataclass, field, fields, make_dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Self, cast

from models.discovery import declared_in
from models.records.arrays import TableRows
from models.records.consistency import check_declaration
from models.records.declaration import R, RecordTable
from models.records.provenance import Provenance
from models.records.tables.actions import Actions
from models.records.tables.defects import Defects
from models.records.tables.relays import Relays
from models.records.tables.segments import Segments
from models.records.tables.slow_orders import SlowOrders
from models.records.tables.tests import Runs
from models.records.tables.tonnage import Tonnage


@dataclass(frozen=True)
class _Records:
    """A network's records. There is an attribute for each declared table, which is empty unless it is given.

    The tables below are written out because their order as positional arguments is public. A new table need not be
    added: it gets its attribute from its declaration, and `rows_of` returns its rows with their type.
    """

    segments: Segments = field(default_factory=Segments.of)
    tonnage: Tonnage = field(default_factory=Tonnage.of)
    tests: Runs = field(default_factory=Runs.of)
    defects: Defects = field(default_factory=Defects.of)
    actions: Actions = field(default_factory=Actions.of)
    relays: Relays = field(default_factory=Relays.of)
    slow_orders: SlowOrders = field(default_factory=SlowOrders.of)
    provenance: Provenance = field(default=Provenance(), kw_only=True)

    def rows_of(self, table: RecordTable[R]) -> R:
        return cast(R, getattr(self, table.name))

    def tables(self) -> dict[str, TableRows]:
        """The rows of every table, by its name."""
        return {name: self.rows_of(table) for name, table in TABLES.items()}

    def up_to(self, day: int) -> Self:
        """The records that a plan made for this day may use. A table that has no dates is kept whole."""
        return replace(self, **{name: table.up_to(self.rows_of(table), day) for name, table in TABLES.items()})


def _declared_tables() -> dict[str, RecordTable[Any]]:
    tables: dict[str, RecordTable[Any]] = {}
    for table in declared_in("models.records.tables", "TABLE"):
        check_declaration(table)
        if tables.setdefault(table.name, table) is not table:
            raise TypeError(f'Two files in models/records/tables declare the table "{table.name}". Rename one.')
    return {each.name: tables[each.name] for each in fields(_Records) if not each.kw_only} | tables


TABLES = _declared_tables()

if TYPE_CHECKING:
    Records = _Records
    TableName = str
else:
    Records = make_dataclass(
        "Records",
        [(name, table.rows, field(default_factory=table.rows.of)) for name, table in TABLES.items()],
        bases=(_Records,),
        namespace={"__doc__": _Records.__doc__},
        frozen=True,
    )
    Records.__module__ = __name__  # so that it can be pickled
    TableName = Literal[*TABLES]
