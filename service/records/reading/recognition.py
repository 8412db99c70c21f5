"""Finding a sheet's header below any title rows, and deciding which table it holds: by its header, then its name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from models.records import TABLES
from models.records.columns import RecordColumn
from models.records.declaration import RecordTable, alternatives
from models.records.spellings import squashed
from scenarios.core.messages import Message, joined
from service.records.reading.choices import IGNORE, Choices
from service.records.reading.header_views import HeaderView, header_view
from service.records.reading.headers import (
    MOST_COLUMNS,
    HeaderMatch,
    known_headers,
    lacks_unit,
    matches,
)
from service.records.reading.hints import (
    NULL,
    file_hint,
    header_hint,
    table_hint,
    unit_hint,
)
from service.records.reading.names import code_name, column_name, column_names, unit_name
from service.records.reading.report import SheetReport, UnreadableError, counted
from service.records.reading.sheets import MOST_TITLE_ROWS, Cell, Row, SourceSheet, cell_text, shown
from service.records.reading.table_choice import (
    best_table,
    missing_needs,
    name_of,
    note_lookalike,
    other_table_hint,
    tables_named,
)

_CAPTION = re.compile(r":$|\d[-/.]\d+[-/.]\d")


class NoTableError(UnreadableError):
    """Nothing in the sheet looks like a header. If the file has other sheets, this one is taken for a cover page."""


@dataclass(frozen=True)
class SheetLayout:
    table: RecordTable[Any]
    headers: list[str]
    mapping: dict[str, HeaderMatch]
    rows: Iterator[Row]  # the rows below the header
    unexplained: list[int]  # the positions of the columns that are not used, and that the user has not left out
    view: HeaderView  # the dates and months that are spread over several columns


def recognise(sheet: SourceSheet, choices: Choices) -> SheetLayout | None:
    """Find the sheet's table and map its headers. Returns None for a sheet that is to be left out."""
    report = sheet.report
    chosen = choices.table_of(report.file, report.sheet)
    if sheet.hidden and not chosen and tables_named(report.sheet or ""):
        cause = "This sheet is hidden, but its name suggests records. Choose its table {}. To leave it out, give {}."
        raise UnreadableError(Message(cause, table_hint(name_of(sheet)), NULL))
    if chosen == IGNORE or (sheet.hidden and not chosen):
        hidden = Message(
            "This sheet is hidden, so it was left out. To read it, choose its table {}.", table_hint(name_of(sheet))
        )
        report.notes.append("Left out, as the mapping asks." if chosen else hidden)
        return None
    filled = ((number, cells) for number, cells in sheet.rows if any(map(cell_text, cells)))
    top = list(islice(filled, 1 if report.format == "json" else MOST_TITLE_ROWS))
    above = header_position(sheet, top, choices)
    titles, below = top[:above], top[above + 1 :]
    number, headers = top[above][0], _texts(top[above][1])
    table = TABLES[chosen or best_table(sheet, header_view(top[above][1], choices).headers, choices)]
    view = header_view(top[above][1], choices, table)
    if missing := missing_needs(table, matches(table, view.headers, choices)):
        needed = joined(
            "; and ", (joined(", or ", (_way(table, way) for way in alternatives(need))) for need in missing)
        )
        cause = Message(
            "{} the {} table, but no header gives {}. The headers are: {}. Rename one, or say what it holds in {}.",
            "This is to be read as" if chosen else "This comes closest to",
            code_name(table.name),
            needed,
            ", ".join(filter(None, headers[:40])),
            header_hint("YOUR HEADER", '"COLUMN"'),
        )
        if not chosen:
            cause += other_table_hint(sheet)
        if report.sheet:
            cause += Message(" To leave the sheet out, say so in {}.", file_hint(name_of(sheet), f'"{IGNORE}"'))
        raise UnreadableError(cause, row=number or None)
    mapping = view.mapping(table, choices, " ".join(text for _, cells in titles for text in _texts(cells)))
    _check_titles(titles, mapping)
    if below and _gives_units(below[0], mapping):
        report.notes.append(f"Left out as a row of units: row {below.pop(0)[0]}.")
    used = view.columns_read(mapping)
    report.table, report.header_row = table.name, number or None
    report.mapping = {headers[position]: name for position, name in used.items()}
    report.columns_ignored = [header for position, header in enumerate(headers) if header and position not in used]
    if titles:
        report.notes.append(f"Skipped {counted(len(titles), 'title row')} above the header.")
    _note_ignored(report, table, choices)
    if view.total:
        report.notes.append(Message("{} is not used, because it would count the months twice.", view.total.header))
    if not chosen:
        note_lookalike(sheet, table, view.headers, choices)
    unexplained = [
        position
        for position, header in enumerate(headers)
        if position not in used and choices.for_header(table.name, header).column != IGNORE
    ]
    return SheetLayout(table, headers, mapping, chain(below, sheet.rows), unexplained, view)


def _way(table: RecordTable[Any], names: list[str]) -> Message:
    """One set of columns that would meet a need."""
    condition = table.columns[names[0]].if_alone if len(names) == 1 else ""
    return column_names(table, names, " with ") + f" {condition}".rstrip()


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [shown(cell) for cell in cells]


def _check_titles(titles: list[Row], mapping: dict[str, HeaderMatch]) -> None:
    """Refuse a title row that looks like a record. Sorting a file can move its header down among the records."""
    kinds = ("number", "date", "moment", "year")
    figures = [match.position for match in mapping.values() if match.column.kind in kinds]
    for number, cells in titles:
        texts = _texts(cells)
        given = [texts[position] for position in figures if position < len(texts) and texts[position]]
        is_full = len(given) >= 2 or (given and sum(map(bool, texts)) >= len(mapping))
        if is_full and all(re.match(r"(?i)(mp ?)?[.\d]", text) for text in given):
            raise UnreadableError("This looks like a record, but is above the header. Move the header up.", row=number)


def _gives_units(row: Row, mapping: dict[str, HeaderMatch]) -> bool:
    """Whether the row under the header holds units. Raises if they differ from those in which the columns are read."""
    number, texts = row[0], _texts(row[1])
    spelt = [
        (match, quantity, quantity.unit_spelt(squashed(texts[match.position])))
        for match in mapping.values()
        if (quantity := match.column.quantity) and match.position < len(texts) and squashed(texts[match.position])
    ]
    if re.search(r"\d", "".join(texts)) or not any(unit for _, _, unit in spelt):
        return False
    for match, quantity, unit in spelt:
        if unit != (match.unit or quantity.ours) and not match.choice.unit:
            choice = unit_hint(match.header, quantity)
            raise UnreadableError(
                Message("Units cannot be read from a row of their own. Put this one in the header, or in {}.", choice),
                row=number,
                column=match.header,
                value=texts[match.position],
            )
    return True


def _note_ignored(report: SheetReport, table: RecordTable[Any], choices: Choices) -> None:
    mapping = set(report.mapping.values())
    if table.is_event_on_a_stretch and "from_mp" not in mapping:
        report.notes.append("The file has no mileposts, so each row covers its whole segment.")
    for header in report.columns_ignored:
        name = lacks_unit(table, header)
        if name and name not in mapping and choices.for_header(table.name, header).column != IGNORE:
            choice = header_hint(header, '{"column": "COLUMN", "unit": "UNIT"}')
            report.notes.append(
                Message(
                    "{} is ignored, as it names no unit. If it is {}, give its unit ({}) in {}.",
                    *(header, column_name(name, table.columns[name]), _units_of(table.columns[name]), choice),
                )
            )


def _units_of(column: RecordColumn) -> Message:
    assert column.quantity is not None
    return joined(", ", map(unit_name, column.quantity.units))


def _is_complete(headers: list[str], choices: Choices) -> bool:
    return any(not missing_needs(table, matches(table, headers, choices)) for table in TABLES.values())


def header_position(sheet: SourceSheet, top: list[Row], choices: Choices) -> int:
    """The position of the first row that has all the headers some table needs.

    If there is none, this gives the row with the most known headers, so that the refusal can say what it lacks.
    """
    seen, captions = [], []
    for position, (number, cells) in enumerate(top):
        seen.append((number, headers := _texts(cells)))
        if sum(map(bool, headers)) > MOST_COLUMNS:
            raise UnreadableError(f"The row has over {MOST_COLUMNS:,} cells. Delete unused columns.", row=number)
        if _is_complete(headers, choices):
            # "Segment:, 1-A, Date:, 2013-02-25" has every header that a test needs, but it is only a title.
            if not any(_CAPTION.search(header) for header in headers):
                return position
            captions.append(position)
    views = [header_view(cells, choices) for _, cells in top]
    # A title such as "Segment, Jan-26" has what tonnage needs too, so the row with the most months is the header.
    if spread := [
        at for at, view in enumerate(views) if view.headers != view.own and _is_complete(view.headers, choices)
    ]:
        best = max(spread, key=lambda at: (len(views[at].months), known_headers(views[at].headers, choices)))
        if not captions or len(views[best].months) != 1:
            return best
    if captions:
        return captions[0]
    if not seen:
        raise NoTableError("There are no rows. Export it again, or leave it out.")
    known = [known_headers(view.headers if len(view.months) > 1 else view.own, choices) for view in views]
    if max(known) >= 2:
        return known.index(max(known))
    number, headers = max(seen, key=lambda row: sum(map(bool, row[1])))
    choice = header_hint("YOUR HEADER", '"COLUMN"')
    # A sheet that is named after a table is not a cover page, so it must not be left out in silence.
    is_named = len(seen) > 1 and sheet.report.sheet and tables_named(sheet.report.sheet)
    raise (UnreadableError if is_named else NoTableError)(
        Message(
            "No row is the header of a known table ({}). Add a header, or say what each column holds in {}.",
            joined(", ", map(code_name, TABLES)),
            choice,
        ),
        row=number or None,
        value=shown(", ".join(headers)),
    )
