"""Finding a sheet's header below any title rows, and deciding which table it holds: by its header, then its name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from pathlib import PurePath
from typing import Any

from models.records import TABLES
from models.records.columns import RecordColumn
from models.records.declaration import RecordTable, alternatives
from models.records.spellings import squashed
from scenarios.core.messages import Message, joined
from service.records.reading.choices import IGNORE, Choices
from service.records.reading.headers import (
    MOST_COLUMNS,
    PLAIN,
    VAGUE,
    HeaderMatch,
    known_headers,
    lacks_unit,
    map_headers,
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

# If a file's name suggests another table than its headers do, the headers win only by at least two columns.
_DECISIVE = 2 * PLAIN
_CAPTION = re.compile(r":$|\d[-/.]\d+[-/.]\d")

Found = dict[str, list[HeaderMatch]]  # for each of a table's columns, the headers that fit it best


class NoTableError(UnreadableError):
    """Nothing in the sheet looks like a header. If the file has other sheets, this one is taken for a cover page."""


@dataclass(frozen=True)
class SheetLayout:
    table: RecordTable[Any]
    headers: list[str]
    mapping: dict[str, HeaderMatch]
    rows: Iterator[Row]  # the rows below the header
    unexplained: list[int]  # the positions of the columns that are not used, and that the user has not left out


def recognise(sheet: SourceSheet, choices: Choices) -> SheetLayout | None:
    """Find the sheet's table and map its headers. Returns None for a sheet that is to be left out."""
    report = sheet.report
    chosen = choices.table_of(report.file, report.sheet)
    if sheet.hidden and not chosen and _tables_named(report.sheet or ""):
        cause = "This sheet is hidden, but its name suggests records. Choose its table {}. To leave it out, give {}."
        raise UnreadableError(Message(cause, table_hint(_name_of(sheet)), NULL))
    if chosen == IGNORE or (sheet.hidden and not chosen):
        hidden = Message(
            "This sheet is hidden, so it was left out. To read it, choose its table {}.", table_hint(_name_of(sheet))
        )
        report.notes.append("Left out, as the mapping asks." if chosen else hidden)
        return None
    filled = ((number, cells) for number, cells in sheet.rows if any(map(cell_text, cells)))
    top = list(islice(filled, 1 if report.format == "json" else MOST_TITLE_ROWS))
    above = _header(sheet, top, choices)
    titles, below = top[:above], top[above + 1 :]
    number, headers = top[above][0], _texts(top[above][1])
    table = TABLES[chosen or _table(sheet, headers, choices)]
    if missing := _missing(table, matches(table, headers, choices)):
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
            cause += _other_table(sheet)
        if report.sheet:
            cause += Message(" To leave the sheet out, say so in {}.", file_hint(_name_of(sheet), f'"{IGNORE}"'))
        raise UnreadableError(cause, row=number or None)
    mapping = map_headers(table, headers, choices, " ".join(text for _, cells in titles for text in _texts(cells)))
    _check_titles(titles, mapping)
    if below and _gives_units(below[0], mapping):
        report.notes.append(f"Left out as a row of units: row {below.pop(0)[0]}.")
    used = {match.position for match in mapping.values()}
    report.table, report.header_row = table.name, number or None
    report.mapping = {match.header: name for name, match in mapping.items()}
    report.columns_ignored = [header for position, header in enumerate(headers) if header and position not in used]
    if titles:
        report.notes.append(f"Skipped {counted(len(titles), 'title row')} above the header.")
    _note_ignored(report, table, choices)
    if not chosen:
        _note_lookalike(sheet, table, headers, choices)
    unexplained = [
        position
        for position, header in enumerate(headers)
        if position not in used and choices.for_header(table.name, header).column != IGNORE
    ]
    return SheetLayout(table, headers, mapping, chain(below, sheet.rows), unexplained)


def _way(table: RecordTable[Any], names: list[str]) -> Message:
    """One set of columns that would meet a need."""
    condition = table.columns[names[0]].if_alone if len(names) == 1 else ""
    return column_names(table, names, " with ") + f" {condition}".rstrip()


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [shown(cell) for cell in cells]


def _check_titles(titles: list[Row], mapping: dict[str, HeaderMatch]) -> None:
    """Refuse a title row that looks like a record. Sorting a file can move its header down among the records."""
    figures = [match.position for match in mapping.values() if match.column.kind in ("number", "date", "year")]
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


def _header(sheet: SourceSheet, top: list[Row], choices: Choices) -> int:
    """The position of the first row that has all the headers some table needs.

    If there is none, this gives the row with the most known headers, so that the refusal can say what it lacks.
    """
    seen = [(number, _texts(cells)) for number, cells in top]
    captions = []
    for position, (number, headers) in enumerate(seen):
        if sum(map(bool, headers)) > MOST_COLUMNS:
            raise UnreadableError(f"The row has over {MOST_COLUMNS:,} cells. Delete unused columns.", row=number)
        if any(not _missing(table, matches(table, headers, choices)) for table in TABLES.values()):
            # "Segment:, 1-A, Date:, 2013-02-25" has every header that a test needs, but it is only a title.
            if not any(_CAPTION.search(header) for header in headers):
                return position
            captions.append(position)
    if captions:
        return captions[0]
    if not seen:
        raise NoTableError("There are no rows. Export it again, or leave it out.")
    known = [known_headers(headers, choices) for _, headers in seen]
    if max(known) >= 2:
        return known.index(max(known))
    number, headers = max(seen, key=lambda row: sum(map(bool, row[1])))
    choice = header_hint("YOUR HEADER", '"COLUMN"')
    # A sheet that is named after a table is not a cover page, so it must not be left out in silence.
    is_named = len(seen) > 1 and sheet.report.sheet and _tables_named(sheet.report.sheet)
    raise (UnreadableError if is_named else NoTableError)(
        Message(
            "No row is the header of a known table ({}). Add a header, or say what each column holds in {}.",
            joined(", ", map(code_name, TABLES)),
            choice,
        ),
        row=number or None,
        value=shown(", ".join(headers)),
    )


def _table(sheet: SourceSheet, headers: list[str], choices: Choices) -> str:
    """The name of the table that these headers fit best."""
    found = {name: matches(table, headers, choices) for name, table in TABLES.items()}
    scores = {table: sum(min(each[0].strength, PLAIN) for each in found[table].values()) for table in TABLES}
    named = _suggested_by_name(sheet)
    for name, table in TABLES.items():
        if name not in named and not _is_distinct(table, headers, found, named):
            scores[name], found[name] = 0, {}
    # Tests and relays need so few columns that a list of defects would pass for either.
    if any(_has_telltale(table, found[name]) for name, table in TABLES.items()):
        scores |= {
            name: 0 for name, table in TABLES.items() if table.needs_little and not _has_telltale(table, found[name])
        }
    best = max(scores.values())
    leaders = [table for table in TABLES if scores[table] == best]
    complete = [table for table in TABLES if scores[table] and not _missing(TABLES[table], found[table])]
    if len(agreed := [table for table in leaders if table in named]) == 1:
        return agreed[0]
    leaders = [table for table in leaders if table in complete] or leaders[:1]
    rivals = [table for table in named if table in complete and best - scores[table] < _DECISIVE]
    possible = list(dict.fromkeys(rivals + leaders))
    if len(possible) > 1 or (possible[0] not in named and _is_contested(possible[0], headers, found)):
        cause = "The headers fit more than one table, and the file's name does not settle it. Choose its table {}."
        raise UnreadableError(Message(cause, table_hint(_name_of(sheet))))
    if named and possible[0] not in named:
        note = "Read as {} because of its header, though its name suggests {}."
        sheet.report.notes.append(Message(note, code_name(possible[0]), code_name(named[0])))
    return possible[0]


def _is_distinct(table: RecordTable[Any], headers: list[str], found: dict[str, Found], named: list[str]) -> bool:
    """Whether these headers are enough to take a file for this table, when the file's name does not suggest it."""
    if not table.distinctive_headers:
        return True
    own = found[table.name]
    if _distinctive(table, headers):
        return _has_telltale(table, own) or not _missing(table, own)
    others = [found[name] for name, other in TABLES.items() if not _missing(other, found[name])]
    return not (named or _missing(table, own) or any(_reads_more(each, own, PLAIN) for each in others))


def _is_contested(winner: str, headers: list[str], found: dict[str, Found]) -> bool:
    """Whether the file has the signs both of slow orders and of a table such as tests, so that a count cannot
    decide.
    """
    complete = [table for name, table in TABLES.items() if not _missing(table, found[name])]
    return any(
        _reads_more(found[plain.name], found[table.name], PLAIN if _distinctive(table, headers) else VAGUE)
        for table, plain in product(complete, complete)
        if table.distinctive_headers and plain.needs_little and winner in (table.name, plain.name)
        if not _has_telltale(table, found[table.name])
    )


def _note_lookalike(sheet: SourceSheet, table: RecordTable[Any], headers: list[str], choices: Choices) -> None:
    """Say so where one header is all that tells slow orders from test runs, or is ignored in a file of test runs."""
    report = sheet.report
    if table.distinctive_headers and table.name not in _suggested_by_name(sheet):
        note = Message("Read as {} because of its headers alone.", code_name(table.name))
        report.notes.append(note + _other_table(sheet))
    if not table.needs_little:
        return
    unused = [each for each in report.columns_ignored if choices.for_header(table.name, each).column != IGNORE]
    for other in (each for each in TABLES.values() if each.distinctive_headers):
        found = matches(other, headers, choices)
        needed = [each[0].header for name, each in found.items() if other.columns[name].required]
        if signs := [each for each in unused if each in needed or _distinctive(other, [each])]:
            text = 'Read as {}, though the unused column "{}" is also found in {}.'
            note = Message(text, code_name(table.name), signs[0], code_name(other.name))
            report.notes.append(note + _other_table(sheet))


def _distinctive(table: RecordTable[Any], headers: list[str]) -> bool:
    return any(re.fullmatch(table.distinctive_headers, squashed(header)) for header in headers)


def _reads_more(found: Found, other: Found, strength: int) -> bool:
    """Whether one table reads a header, at least this surely, that the other table leaves unused."""
    used = {match.position for each in other.values() for match in each}
    return any(each[0].strength >= strength and each[0].position not in used for each in found.values())


def _has_telltale(table: RecordTable[Any], found: Found) -> bool:
    return any(found[name][0].strength >= PLAIN for name in table.telltale_columns if name in found)


def _missing(table: RecordTable[Any], found: Found) -> list[str]:
    """The entries of `table.needs` that the matched headers do not meet."""
    return [need for need in table.needs if not any(found.keys() >= set(way) for way in alternatives(need))]


def _tables_named(name: str) -> list[str]:
    return [table for table, each in TABLES.items() if re.search(each.file_names, name.lower())]


def _suggested_by_name(sheet: SourceSheet) -> list[str]:
    return _tables_named(sheet.report.sheet or "") or _tables_named(PurePath(sheet.report.file).stem)


def _name_of(sheet: SourceSheet) -> str:
    """The sheet's name in the column mapping."""
    return ":".join(filter(None, (sheet.report.file, sheet.report.sheet)))


def _other_table(sheet: SourceSheet) -> Message:
    return Message(" If it holds something else, choose its table {}.", table_hint(_name_of(sheet)))
