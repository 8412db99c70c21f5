"""The speed restrictions in force as one table."""

from scenarios.restrictions.schema import Restriction, RestrictionList
from service.exports.plan_sheets import cells_of, columns_of
from service.exports.spreadsheets import Sheet

_ABOUT = ("as_of", "made_at", "records_revision")


def restrictions_sheet(found: RestrictionList) -> Sheet:
    """Each row says when it was made, and each doubt is a row, because a CSV has no other place for either.

    A limit that is about to fall counts as a doubt, if its cause has no row yet.
    """
    columns, about = columns_of(Restriction), cells_of(found, _ABOUT)
    listed = {(each.table, each.record_id) for each in found.restrictions}
    unlisted = [each for each in found.coming if (each.table, each.record_id) not in listed]
    doubts = [{"line": each.line, "kind": "doubt", "doubt": each.message} for each in found.doubts]
    doubts += [{"line": each.line, "kind": "doubt", "doubt": each.message} for each in unlisted]
    rows = [cells_of(each, columns) for each in found.restrictions] + [list(map(row.get, columns)) for row in doubts]
    return Sheet("Speed restrictions", [*columns, *_ABOUT], [[*row, *about] for row in rows])
