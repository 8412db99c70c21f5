"""Edits that redraw part of a form: picking an alternative, adding or removing rows, and pasting from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from pydantic import BaseModel

from scenarios.core.paths import numeric_outputs
from scenarios.registry import CALCULATIONS
from service.web.forms.draft import Draft, calculation_chooser, is_within
from service.web.forms.filling import best_fit, fill
from service.web.forms.labels import label
from service.web.forms.path_labels import dotted_label
from service.web.forms.shapes import Document, Either, Field, Record, Rows, Shape, Text


def posted_draft(form: Record, posted: dict[str, str]) -> Draft:
    """The draft that a browser posted, with the text of each long table split back into cells."""
    draft = Draft({name: text for name, text in posted.items() if name.startswith("/")})
    if any(name.endswith(":sheet") for name in draft.entries):
        for name, shape, _ in parts(draft, form):
            if isinstance(shape, Rows) and shape.columns and f"{name}:sheet" in draft.entries:
                _paste(draft, shape, name, draft.entries.pop(f"{name}:sheet"), first_row=0, first_column=0)
    return draft


def edit(draft: Draft, form: Record, action: str, pasted: str = "") -> None:
    """Apply an `action`, which is a verb and a control's name.

    An action that the form does not offer changes nothing.
    """
    verb, _, target = action.partition(" ")
    for name, shape, field in parts(draft, form):
        within = re.fullmatch(r"/(\d{1,6})(?:/(\w+))?", target.removeprefix(name)) if is_within(target, name) else None
        match verb, shape:
            case "pick", Either() if name == target:
                return _start_alternative(draft, shape, name, field)
            case "pick", Record() if (chooser := calculation_chooser(shape)) and target == f"{name}/{chooser.name}":
                return _start_request(draft, shape, name)
            case "add", Rows() if name == target:
                return draft.add_rows(name, min(draft.row_count(shape, name) + 1, shape.most))
            case "clear", Rows() | Document() if name == target:
                return _clear(draft, name, keeping_picks=True)
            case "remove", Rows() if within and not within[2]:
                return _remove_row(draft, name, int(within[1]))
            case "paste", Rows() if within and within[2] in (columns := [column.name for column in shape.columns]):
                row = min(int(within[1]), draft.row_count(shape, name))
                return _paste(draft, shape, name, pasted, first_row=row, first_column=columns.index(within[2]))
    return None


def parts(draft: Draft, shape: Shape, name: str = "", field: Field | None = None) -> Iterator[tuple[str, Shape, Field]]:
    """Each part that the form shows, with its control's name, outermost first. A table's cells are not included."""
    field = field or Field("", shape)
    yield name, shape, field
    match shape:
        case Either() if inner := shape.shape_of(draft.picked(shape, name)):
            yield from parts(draft, inner, name, field)
        case Record():
            for found in draft.fields(shape, name):
                yield from parts(draft, found.shape, f"{name}/{found.name}", found)
        case Rows() if not shape.columns:
            for number in range(draft.row_count(shape, name)):
                yield from parts(draft, shape.item, f"{name}/{number}")


def _clear(draft: Draft, name: str, *, keeping_picks: bool = False) -> None:
    def is_kept(entry: str) -> bool:
        return not is_within(entry, name) or (
            keeping_picks and bool(re.fullmatch(r":pick|/\D\w*:unit", entry[len(name) :]))
        )

    draft.entries = {entry: text for entry, text in draft.entries.items() if is_kept(entry)}


def _start_alternative(draft: Draft, shape: Either, name: str, field: Field) -> None:
    """Reset an input to the alternative just picked.

    It starts from the input's default if that is of the same kind. Names that were typed are kept, but numbers are not.
    """
    key = draft.picked(shape, name)
    inner = shape.shape_of(key)
    fields = inner.fields if isinstance(inner, Record) else []
    names = [f"{name}/{found.name}" for found in fields if found.shape in (Text("string"), Text("path"))]
    kept = {entry: draft.text(entry) for entry in names}
    _clear(draft, name)
    draft.entries |= kept | {f"{name}:pick": key}
    if isinstance(inner, Record | Rows) and best_fit(shape, field.default) == key:
        fill(draft, inner, name, field.default)
    elif isinstance(inner, Record):
        preset = field.default.get("preset") if isinstance(field.default, dict) else field.default
        fill(draft, inner, name, {"preset": preset} if isinstance(preset, str) else {})
    if isinstance(inner, Rows) and not draft.row_count(inner, name):
        draft.add_rows(name, max(inner.least, 1))


def _start_request(draft: Draft, record: Record, name: str) -> None:
    """Load the example of the calculation just picked, and drop the paths that referred to the previous one."""
    if not (chosen := draft.calculation(record, name)):
        return
    calculation = CALCULATIONS[chosen]
    for plain, field in zip(record.fields, draft.fields(record, name), strict=True):
        inner = f"{name}/{field.name}"
        if isinstance(plain.shape, Document):
            _clear(draft, inner)
            fill(draft, field.shape, inner, calculation.example)
        elif field.shape == Text("path"):
            result: type[BaseModel] = calculation.result
            draft.entries[inner] = dotted_label(next(iter(numeric_outputs(result)), ""))
        elif any(_has_a_column_of_paths(shape) for _, shape, _ in parts(draft, field.shape, inner)):
            _clear(draft, inner)


def _has_a_column_of_paths(shape: Shape) -> bool:
    return isinstance(shape, Rows) and any(column.shape == Text("path") for column in shape.columns)


def _remove_row(draft: Draft, name: str, row: int) -> None:
    def moved_up(found: re.Match[str]) -> str:
        return f"{name}/{int(found[1]) - (int(found[1]) > row)}"

    _clear(draft, f"{name}/{row}")
    numbered = re.compile(rf"^{re.escape(name)}/(\d{{1,6}})\b")
    draft.entries = {numbered.sub(moved_up, entry): text for entry, text in draft.entries.items()}


def _paste(draft: Draft, shape: Rows, name: str, text: str, *, first_row: int, first_column: int) -> None:
    """Paste cells to the right of and below the given one.

    If the first row is headings, they replace the whole table.
    """
    try:
        lines = (line for line in csv.reader(io.StringIO(text, newline=""), csv.excel_tab) if any(line))
        rows = list(islice(lines, shape.most + 2))
    except csv.Error:
        return draft.add_fault(name, "These cells cannot be read. Copy them from the spreadsheet again.")
    named = _named_columns(draft, shape, name, rows[0]) if rows else None
    columns: Sequence[Field | None] = named or shape.columns[first_column:]
    if named:
        _clear(draft, name, keeping_picks=True)
        rows, first_row = rows[1:], 0
    if first_row + len(rows) > shape.most:
        draft.add_fault(name, f"The table can have {shape.most:,} rows, so the rest were left out.")
    if any(any(row[len(columns) :]) for row in rows):
        draft.add_fault(name, "The pasted cells had more columns than fit here, so the extra ones were left out.")
    rows = rows[: shape.most - first_row]
    for number, row in enumerate(rows, start=first_row):
        cells = zip(columns, row, strict=False)
        draft.entries.update({f"{name}/{number}/{column.name}": cell for column, cell in cells if column})
    return draft.add_rows(name, first_row + len(rows))


def _named_columns(draft: Draft, shape: Rows, name: str, headings: list[str]) -> list[Field | None] | None:
    """The column for each heading, or None if the row is not headings.

    An alternative field's heading picks that field.
    """

    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    known = {
        plain(spelling): (column, one)
        for column in shape.columns
        for one in column.variants
        for spelling in (one.name, label(one.name))
    }
    matches = [known.get(plain(heading)) for heading in headings]
    if 2 * sum(map(bool, matches)) < len(headings):
        return None
    draft.entries |= {
        f"{name}/{column.name}:unit": one.name for column, one in filter(None, matches) if column.alternatives
    }
    if unknown := [heading for heading, match in zip(headings, matches, strict=True) if heading and not match]:
        draft.add_fault(name, f"The table has no column “{unknown[0][:60]}”, so it was left out.")
    return [match[0] if match else None for match in matches]
