"""Finding a sheet's header under any title rows, and telling which table it holds: by the header, then by name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import PurePath

from service.records.reading.choices import IGNORE, Choices, setting
from service.records.reading.headers import MOST_COLUMNS, PLAIN, Match, known_headers, lacks_unit, matches, settled
from service.records.reading.report import COLUMNS_OPTION, SheetReport, UnreadableError, counted
from service.records.reading.sheets import MOST_TITLE_ROWS, Cell, Row, Sheet, cell_text, shown
from service.records.reading.tables import TABLES, squashed

# A name that disagrees with the header is overruled only by more than one column.
_DECISIVE = 2 * PLAIN
_CAPTION = re.compile(r":$|\d[-/.]\d+[-/.]\d")


class NoTableError(UnreadableError):
    """Nothing in the sheet looks like a header. Beside other sheets, it is a cover or a page of notes."""


@dataclass(frozen=True)
class Layout:
    table: str
    headers: list[str]
    mapping: dict[str, Match]
    rows: Iterator[Row]  # those below the header


def recognise(sheet: Sheet, choices: Choices) -> Layout | None:
    """None for a sheet that is to be left out."""
    report = sheet.report
    chosen = choices.table_of(report.file, report.sheet)
    if chosen == IGNORE or (sheet.hidden and not chosen):
        reason = "as asked" if chosen else f"as it is hidden. To read it, name its table in {_naming(sheet, 'tests')}"
        report.notes.append(f"Left out, {reason}.")
        return None
    filled = ((number, cells) for number, cells in sheet.rows if any(map(cell_text, cells)))
    top = list(islice(filled, 1 if report.format == "json" else MOST_TITLE_ROWS))
    above = _header(sheet, top, choices)
    titles, below = top[:above], top[above + 1 :]
    number, headers = top[above][0], _texts(top[above][1])
    table = chosen or _table(sheet, headers, choices)
    if missing := _missing(table, matches(table, headers, choices)):
        choice = setting("THEIR HEADER", f'"{re.split("[|+]", missing[0])[0]}"')
        needed = "; and ".join(need.replace("|", ", or ").replace("+", " with ") for need in missing)
        raise UnreadableError(
            f"This looks like the {table} table, but no header gives {needed}. The headers are: "
            f"{', '.join(filter(None, headers[:40]))}. Rename one, or map it in {choice}."
            + (f" To leave the sheet out: {_naming(sheet, IGNORE)}." if report.sheet else ""),
            row=number or None,
        )
    mapping = settled(table, headers, choices, " ".join(text for _, cells in titles for text in _texts(cells)))
    _check_titles(titles, mapping)
    if below and _gives_units(below[0], mapping):
        report.notes.append(f"Left out as a row of units: row {below.pop(0)[0]}.")
    used = {match.position for match in mapping.values()}
    report.table, report.header_row = table, number or None
    report.mapping = {match.header: name for name, match in mapping.items()}
    report.columns_ignored = [header for position, header in enumerate(headers) if header and position not in used]
    if titles:
        report.notes.append(f"Passed over {counted(len(titles), 'title row')} above the header.")
    _note_ignored(report, table, choices)
    return Layout(table, headers, mapping, chain(below, sheet.rows))


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [shown(cell) for cell in cells]


def _check_titles(titles: list[Row], mapping: dict[str, Match]) -> None:
    """Sorting a file can move its header down among the records."""
    figures = [match.position for match in mapping.values() if match.column.kind in ("number", "date", "year")]
    for number, cells in titles:
        texts = _texts(cells)
        given = [texts[position] for position in figures if position < len(texts) and texts[position]]
        is_full = len(given) >= 2 or (given and sum(map(bool, texts)) >= len(mapping))
        if is_full and all(re.match(r"(?i)(mp ?)?[.\d]", text) for text in given):
            raise UnreadableError("This looks like a record, but is above the header. Move the header up.", row=number)


def _gives_units(row: Row, mapping: dict[str, Match]) -> bool:
    """Whether the row under the header holds units. They must be the ones in which the columns will be read."""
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
            choice = setting(match.header, f'{{"unit": "{unit or quantity.ours}"}}')
            raise UnreadableError(
                f"Units are not read from a row of their own. Put this one in the header, or in {choice}.",
                row=number,
                column=match.header,
                value=texts[match.position],
            )
    return True


def _note_ignored(report: SheetReport, table: str, choices: Choices) -> None:
    mapping = set(report.mapping.values())
    if table in ("tests", "relays") and "from_mp" not in mapping:
        report.notes.append("With no mileposts, each row covers its whole segment.")
    for header in report.columns_ignored:
        name = lacks_unit(table, header)
        if name and name not in mapping and choices.for_header(table, header).column != IGNORE:
            choice = setting(header, f'{{"column": "{name}", "unit": "{name.rpartition("_")[2]}"}}')
            report.notes.append(f"{header} is ignored, as it names no unit. To read it, give one in {choice}.")


def _header(sheet: Sheet, top: list[Row], choices: Choices) -> int:
    """The first row that has all that some table needs; failing that, the nearest to it, to explain the refusal."""
    seen = [(number, _texts(cells)) for number, cells in top]
    captions = []
    for position, (number, headers) in enumerate(seen):
        if sum(map(bool, headers)) > MOST_COLUMNS:
            raise UnreadableError(f"The row has over {MOST_COLUMNS:,} cells. Delete unused columns.", row=number)
        if any(not _missing(table, matches(table, headers, choices)) for table in TABLES):
            # "Segment:, 1-A, Date:, 2013-02-25" has all that a run needs, and is only a title.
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
    choice = setting("THEIR HEADER", '"date"')
    # A sheet named for a table is no cover, however strange its header.
    is_named = len(seen) > 1 and sheet.report.sheet and _tables_named(sheet.report.sheet)
    raise (UnreadableError if is_named else NoTableError)(
        f"No row is the header of a known table ({', '.join(TABLES)}). Add a header, or map its columns in {choice}.",
        row=number or None,
        value=shown(", ".join(headers)),
    )


def _table(sheet: Sheet, headers: list[str], choices: Choices) -> str:
    found = {table: matches(table, headers, choices) for table in TABLES}
    scores = {table: sum(min(each[0].strength, PLAIN) for each in found[table].values()) for table in TABLES}
    # Runs and relays ask for so little that a list of defects would pass for either.
    marks = ("milepost", "defect_id", "found_by", "size_pct")
    of_defects = any(found["defects"][name][0].strength >= PLAIN for name in marks if name in found["defects"])
    if of_defects:
        scores["tests"] = scores["relays"] = 0
    best = max(scores.values())
    leaders = [table for table in TABLES if scores[table] == best]
    complete = [table for table in TABLES if scores[table] and not _missing(table, found[table])]
    named = _tables_named(sheet.report.sheet or "") or _tables_named(PurePath(sheet.report.file).stem)
    if len(agreed := [table for table in leaders if table in named]) == 1:
        return agreed[0]
    leaders = [table for table in leaders if table in complete] or leaders[:1]
    rivals = [table for table in named if table in complete and best - scores[table] < _DECISIVE]
    possible = list(dict.fromkeys(rivals + leaders))
    if len(possible) > 1:
        raise UnreadableError(
            f"The header fits {' and '.join(possible)}, and the name does not settle which. "
            f"Say which in {_naming(sheet, possible[0])}."
        )
    if named and possible[0] not in named:
        sheet.report.notes.append(f"Read as {possible[0]} by its header, though its name suggests {named[0]}.")
    return possible[0]


def _missing(table: str, found: dict[str, list[Match]]) -> list[str]:
    return [
        need for need in TABLES[table].needs if not any(found.keys() >= set(way.split("+")) for way in need.split("|"))
    ]


def _tables_named(name: str) -> list[str]:
    return [table for table, each in TABLES.items() if re.search(each.names, name.lower())]


def _naming(sheet: Sheet, table: str) -> str:
    name = ":".join(filter(None, (sheet.report.file, sheet.report.sheet)))
    return f'{COLUMNS_OPTION}: {{"files": {{"{name}": "{table}"}}}}'
