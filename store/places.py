"""The records near one place, without reading the rest of a network's."""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import JSON, ColumnElement, Connection, and_, cast, func, literal_column, or_, true, type_coerce

from store import records
from store.records import Revision
from store.tables import record_revisions as revisions


class Place(NamedTuple):
    """On any of these lines or segments, and not known to lie outside these mileposts."""

    lines: Collection[str]
    segment_ids: Collection[str]
    mileposts: tuple[float, float] | None = None


def records_at(
    connection: Connection, network: int, table: str, place: Place, *, voided: bool = False
) -> list[Revision]:
    """In the order in which they were added."""
    within: ColumnElement[bool] = true()
    if place.mileposts:
        ends = ("milepost", "milepost") if table in ("defects", "actions") else ("from_mp", "to_mp")
        start, end = (_fields(connection)[name].as_float() for name in ends)
        within = or_(start.is_(None), and_(start <= place.mileposts[1], end >= place.mileposts[0]))
    found: set[Revision] = set()
    for column, names in ((revisions.c.line, place.lines), (revisions.c.segment_id, place.segment_ids)):
        # A partial index serves only a query that spells out its condition.
        named = and_(column != literal_column("''"), column.in_({name.casefold() for name in names}))
        found.update(records.matching(connection, network, table, and_(named, within), voided=voided))
    return sorted(found)


def actions_on(
    connection: Connection, network: int, defect_ids: Collection[str], *, voided: bool = False
) -> list[Revision]:
    """Those that name one of these defects, and no place."""
    named = _fields(connection)["defect_id"].as_string()
    # SQLite lowers ASCII alone, so the spelling as given is also tried.
    matches = or_(named.in_(set(defect_ids)), func.lower(named).in_({name.lower() for name in defect_ids}))
    placeless = and_(revisions.c.line == "", revisions.c.segment_id == "")
    return records.matching(connection, network, "actions", and_(placeless, matches), voided=voided)


def _fields(connection: Connection) -> ColumnElement[Any]:
    if connection.dialect.name == "sqlite":
        return type_coerce(revisions.c.fields, JSON)
    return cast(revisions.c.fields, JSON)
