"""Checking a table's declaration when it is imported, so that a mistake stops the program and loses no records."""

import re
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, get_args

from models.records.arrays import TableRows
from models.records.columns import ARRAY_TYPES, NOT_IN_FILES, RecordColumn
from models.records.dating import ByDay
from models.records.declaration import RecordTable, alternatives
from models.records.places import TRACK_COLUMNS, Columns
from models.records.spellings import fits, squashed

_NAME = "[a-z][a-z0-9_]{0,15}"  # the database's column for it holds 16 characters


def check_declaration(table: RecordTable[Any]) -> None:
    """Raise TypeError if the declaration is incomplete or contradicts itself."""
    # Each step relies on those before it.
    for step in (_class_faults, _unknown_columns, _column_faults, _table_faults):
        _refuse(table, list(step(table)))


def check_headers(table: RecordTable[Any]) -> None:
    """The same for its patterns of headers. They are slow to compile, so only the code that reads files checks them."""
    _refuse(table, list(_header_faults(table)))


def _refuse(table: RecordTable[Any], faults: list[str]) -> None:
    if faults:
        raise TypeError(f'The declaration of the table "{table.name}" is wrong. {" ".join(faults)}')


def _class_faults(table: RecordTable[Any]) -> Iterator[str]:
    rows = table.rows
    if not issubclass(rows, TableRows) or "__dataclass_fields__" not in vars(rows):
        yield f"{rows.__name__} must inherit from TableRows and be decorated with @dataclass(frozen=True)."
        return
    for each in fields(rows):
        array, column = (*get_args(each.type), None, None)[:2]
        if column is NOT_IN_FILES:
            continue
        if not isinstance(column, RecordColumn):
            yield f"Declare {each.name} as Annotated[its array type, RecordColumn(...)]."
        elif array != ARRAY_TYPES.get(column.kind):
            yield f'The array type of {each.name} does not suit its kind, "{column.kind}". See ARRAY_TYPES.'
    if table.place and not issubclass(rows, table.place.base):
        yield f"Its place requires {rows.__name__} to inherit from {table.place.base.__name__}."
    if not table.place and issubclass(rows, Columns):
        yield f"{rows.__name__} has the columns of a place, so set place to STRETCH or POINT."


def _unknown_columns(table: RecordTable[Any]) -> Iterator[str]:
    key, form = table.key, table.form
    named = {
        "key": [*key.all_columns, *key.defaults, *(name for each in key.variants for name in each.when_given)],
        "key's pairing": [*key.told_apart_by, *key.measurements],
        "dated": table.dated.columns if table.dated else (),
        "example": table.example,
        "needs_one_of": [name for need in table.needs_one_of for way in alternatives(need) for name in way],
        "telltale_columns": table.telltale_columns,
        "header_doubts": [name for each in table.header_doubts for name in (each.read_as, each.beside)],
        "cautious_flag": [table.cautious_flag],
        "lasting_flags": table.lasting_flags,
        "deciding_details": table.deciding_details,
        "largest_counts": table.largest_counts or (),
        "columns_once_unread": table.columns_once_unread,
        "dated_when_stored": table.dated_when_stored or (),
        "names_a_defect": ("defect_id", "defect_date", "milepost") if table.names_a_defect else (),
        "listed_first": table.listed_first,
        "listed_by": [table.listed_by],
        "form": [*form.columns, *form.required, *form.defaults] if form else (),
    }
    known = {None, *(each.name for each in fields(table.rows))}
    for setting, names in named.items():
        yield from (f'Its {setting} names "{name}", which is not a column.' for name in names if name not in known)


def _column_faults(table: RecordTable[Any]) -> Iterator[str]:
    for name, column in table.columns.items():
        if not (column.label and column.description):
            yield f"Give {name} a label and a description."
        if (column.kind == "number") != (column.quantity is not None and column.most > 0):
            yield f"Check {name}: a number needs a quantity and a largest value (most), and no other kind has them."
        if column.kind in ("code", "open_code") and not column.spellings:
            yield f"List the values of {name} in its spellings."
        if name in TRACK_COLUMNS and column.kind != "identifier":
            yield f"{name} must be an identifier, because records are filtered by it."


def _header_faults(table: RecordTable[Any]) -> Iterator[str]:
    for name, column in table.columns.items():
        units = "|".join(unit.spellings for unit in column.quantity.units.values()) if column.quantity else ""
        # The importer compiles the first of these anyway, and it is nearly always enough.
        patterns = column.headers, f"({column.headers}|{column.vague_headers})({units})?"
        if not any(fits(pattern, squashed(name)) for pattern in patterns):
            yield f'The headers of {name} must match "{squashed(name)}", or its own template could not be imported.'


def _table_faults(table: RecordTable[Any]) -> Iterator[str]:
    columns, dated, key = table.columns, table.dated, table.key
    if not re.fullmatch(_NAME, table.name):
        yield "Its name must be at most 16 lower-case letters, digits or underscores."
    if not (table.record_name and table.description and table.file_names):
        yield "Give it a record_name, a description and file_names."
    if not key.columns:
        yield "Its key needs at least one column."
    if any(not set(each.when_given) <= set(each.columns) for each in key.variants):
        yield "Each variant of its key must include the columns in its when_given."
    if not table.needs:
        yield "Make a column required, or any file would be taken for this table."
    for need in table.needs:
        if not any(table.example.keys() >= set(way) for way in alternatives(need)):
            yield f"Its example must give {need}."
    dating = dated.columns.items() if dated else ()
    for name, kind in (*dating, (table.cautious_flag, "flag"), (table.listed_by, "date")):
        if name and columns[name].kind != kind:
            yield f'{name} must be of the kind "{kind}".'
    if isinstance(dated, ByDay) and not (columns[dated.column].required or columns[dated.column].part_of):
        yield f"Make {dated.column} required, because no plan would ever use a row that lacks it."
    if not dated and "date" in columns:
        yield "It has a date column, so set dated=ByDay(), or a plan for a past day would use later records."
    if table.form and (absent := [n for n, each in columns.items() if each.required and n not in table.form.columns]):
        yield f"Its form must include {', '.join(absent)}."
