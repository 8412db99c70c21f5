"""The check of a car's, a junction's or a closure's mileposts. These lie on a line, and not on a segment.

A yard or a junction may lie beyond the track that is tested, so such a place is questioned and never refused.
"""

from typing import Any

from models.records import TABLES
from models.records.arrays import Fields
from models.records.declaration import RecordTable
from models.records.places import letters_of
from models.records.tables import junctions
from scenarios.core.faults import quoted
from scenarios.network_itinerary.lines import LAYOUT_TABLES, NetworkLines
from service.web.network.record_forms import RecordForm
from service.web.network.record_limits import OR_CONFIRM, ROUNDING, DoubtfulPlaceError, confirming_place
from service.web.network.visit import Visit
from service.web.network.whole_mileposts import stored_post
from service.web.wording import mileposts
from store import records

_MILEPOSTS = ("milepost", "from_mp", "to_mp")


def line_place_columns(table: RecordTable[Any]) -> tuple[str, ...]:
    """The columns that put a record on a line. There are none for a table that is placed on segments."""
    posts = [name for name in _MILEPOSTS if name in table.columns]
    return ("line", *posts, *letters_of(*posts)) if posts and "line" in table.columns and not table.place else ()


def check_place_on_line(visit: Visit, form: RecordForm, fields: Fields) -> None:
    """Raises DoubtfulPlaceError if a form's record lies off its line, and the user has not confirmed that."""
    table = TABLES[form.table]
    if columns := line_place_columns(table):
        with confirming_place(form, fields, columns) as confirmed:
            if not confirmed:
                _doubt_a_place_off_the_line(visit, table, fields)


def _doubt_a_place_off_the_line(visit: Visit, table: RecordTable[Any], fields: Fields) -> None:
    """The lines are those of the latest plan, as an itinerary's are."""
    if not (fields.get("line") and visit.has_plan and visit.reading.rows):
        return
    with visit.context.database.read() as connection:
        layout = records.load_tables(connection, visit.network.number, visit.network.revision, LAYOUT_TABLES)
    lines, line = NetworkLines(layout, visit.reading.rows), fields["line"]
    numbers = lines.numbers_of(line)
    if not numbers and table is not junctions.TABLE:  # junctions are what adds a line that is only travelled over
        raise DoubtfulPlaceError("/line", f"No segment or junction is on the line {quoted(line)}. {OR_CONFIRM}")
    extents = {number: lines.extents[number] for number in numbers if number in lines.extents}
    for name in _MILEPOSTS if extents else ():
        if not (post := stored_post(fields, name)):
            continue
        point = lines.point(line, post)
        ends = extents.get(point.line) if point else None
        if not (point and ends and ends[0] - ROUNDING <= point.at <= ends[1] + ROUNDING):
            known = " and from ".join(mileposts(lines.numbering(line).ends_of(*each)) for each in extents.values())
            fault = f"This place is on no segment. The line's segments run from {known}."
            raise DoubtfulPlaceError(f"/{name}", f"{fault} {OR_CONFIRM}")
