"""Asking what "L" means under "Rail", when a file does not show it and the railroad also writes L for the low rail."""

from collections.abc import Sequence

from models.records.spellings import squashed
from service.records.reading.choices import Choices
from service.records.reading.parsed_sheets import ParsedSheet
from service.records.reading.sheet_mappings import SheetMapping


def writes_l_for_low(sheet: ParsedSheet) -> bool:
    return sheet.has_header("rail") and "low" in sheet.columns["rail"][sheet.says("rail", "l")]


def check_lone_l(sheets: Sequence[ParsedSheet], saved: Sequence[SheetMapping], given: Choices) -> None:
    is_ever_low = any(map(writes_l_for_low, sheets)) or any(
        entry.get("values", {}).get("l") == "low" for mapping in saved for entry in mapping.choices.values()
    )
    answered = {
        (mapping.table, squashed(header))
        for mapping in saved
        for header, entry in mapping.choices.items()
        if entry.get("values", {}).get("l") == "left"
    }
    for sheet in sheets if is_ever_low else ():
        header, name = sheet.header_of("rail"), sheet.table.name
        if header is None or "l" in given.for_header(name, header).values:
            continue
        # R shows that L is left. So L is in doubt if it was read as left with no R, or as low beside an R.
        has_r = sheet.says("rail", "r").any()
        if has_r or (name, squashed(header)) not in answered:
            doubtful = sheet.says("rail", "l") & (sheet.columns["rail"] == ("low" if has_r else "left"))
            sheet.ask(doubtful, "L could be the left rail here, but other files have it for the low rail.", "rail")
