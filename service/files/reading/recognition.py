"""Finding a sheet's header under any title rows, and telling which table it holds: by the header, then by name."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath

from service.files.reading.choices import IGNORE, Choices, setting
from service.files.reading.headers import PLAIN, Match, known_headers, lacks_unit, matches, settled
from service.files.reading.report import COLUMNS_OPTION, UnreadableError, counted
from service.files.reading.sheets import MOST_TITLE_ROWS, Sheet, cell_text, shown
from service.files.reading.tables import TABLES

# A name that disagrees with the header is overruled only by more than one column.
_DECISIVE = 2 * PLAIN


class NoTableError(UnreadableError):
    """Nothing in the sheet looks like a header. Beside other sheets, it is a cover or a page of notes."""


@dataclass(frozen=True)
class Layout:
    table: str
    headers: list[str]
    mapping: dict[str, Match]


def recognise(sheet: Sheet, choices: Choices) -> Layout | None:
    """Reads the sheet up to its header. None for a sheet that is to be left out."""
    report = sheet.report
    chosen = choices.table_of(report.file, report.sheet)
    if chosen == IGNORE or (sheet.hidden and not chosen):
        reason = "as asked" if chosen else f"as it is hidden. To read it, name its table in {_naming(sheet, 'tests')}"
        report.notes.append(f"Left out, {reason}.")
        return None
    number, headers, titles = _header(sheet, choices)
    table = chosen or _table(sheet, headers, choices)
    if missing := _missing(table, matches(table, headers, choices)):
        choice = setting("THEIR HEADER", f'"{re.split("[|+]", missing[0])[0]}"')
        needed = "; and ".join(need.replace("|", ", or ").replace("+", " with ") for need in missing)
        raise UnreadableError(
            f"This looks like the {table} table, but no header gives {needed}. The headers are: "
            f"{', '.join(filter(None, headers[:40]))}. Rename one, or map it in {choice}.",
            row=number or None,
        )
    mapping = settled(table, headers, choices, " ".join(titles))
    used = {match.position for match in mapping.values()}
    report.table, report.header_row = table, number or None
    report.mapping = {match.header: name for name, match in mapping.items()}
    report.columns_ignored = [header for position, header in enumerate(headers) if header and position not in used]
    if titles:
        report.notes.append(f"Passed over {counted(len(titles), 'title row')} above the header.")
    for header in report.columns_ignored:
        name = lacks_unit(table, header)
        if name and name not in mapping and choices.for_header(table, header).column != IGNORE:
            choice = setting(header, f'{{"column": "{name}", "unit": "{name.rpartition("_")[2]}"}}')
            report.notes.append(f"{header} is ignored, as it names no unit. To read it, give one in {choice}.")
    return Layout(table, headers, mapping)


def _header(sheet: Sheet, choices: Choices) -> tuple[int, list[str], list[str]]:
    """The first row that has all that some table needs; failing that, the nearest to it, to explain the refusal."""
    filled = ((number, cells) for number, cells in sheet.rows if any(map(cell_text, cells)))
    seen: list[tuple[int, list[str]]] = []
    for number, cells in islice(filled, 1 if sheet.report.format == "json" else MOST_TITLE_ROWS):
        headers = [shown(cell) for cell in cells]
        if any(not _missing(table, matches(table, headers, choices)) for table in TABLES):
            return number, headers, [" ".join(title) for _, title in seen]
        seen.append((number, headers))
    if not seen:
        raise NoTableError("There are no rows. Export it again, or leave it out.")
    number, headers = max(seen, key=lambda row: known_headers(row[1], choices))
    if known_headers(headers, choices) >= 2:
        return number, headers, []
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
    possible = list(dict.fromkeys(leaders + rivals))
    if len(possible) > 1:
        raise UnreadableError(
            f"The header fits {' and '.join(possible)}, and the name does not settle which. "
            f"Say which in {_naming(sheet, possible[0])}."
        )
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
