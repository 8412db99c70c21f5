"""A result's table as a sheet, with numbers where the page has text such as "1,250", "95%" or "0.093 ±0.005"."""

import re
from collections.abc import Sequence

from scenarios.core.declarations import Table
from service.exports.spreadsheets import Sheet

_NUMBER = r"[-+]?\$?(?:\d{1,15}|\d{1,3}(?:,\d{3}){1,4})(?:\.\d+)?(?:e[-+]?\d{1,3})?"
_CELL = re.compile(
    rf"(?P<value>{_NUMBER})(?P<percent>%?)"
    rf"(?: ±(?P<margin>{_NUMBER})%?| \((?P<low>{_NUMBER})%? to (?P<high>{_NUMBER})%?\)| (?P<note>best|\*))?",
    re.ASCII,
)
_RANGE = re.compile(rf"(?P<low>{_NUMBER}) to (?P<high>{_NUMBER})", re.ASCII)
_NO_FIGURE = ("", "none", "-", "\N{EN DASH}")

_Column = tuple[str, list[object]]


def table_sheet(table: Table, own_names: set[str]) -> Sheet:
    """The table's own columns keep their places, since programs read them. Margins and intervals follow them."""
    own, added = [], []
    for number, heading in enumerate(table.columns):
        texts = [row[number] for row in table.rows]
        first, *more = _columns(heading, texts, own_names, holds_names=number == 0)
        own.append(first)
        added += more
    headings, columns = zip(*own, *added, strict=True)
    return Sheet(table.title or "Table", headings, list(zip(*columns, strict=True)))


def _columns(heading: str, texts: Sequence[str], own_names: set[str], *, holds_names: bool) -> list[_Column]:
    """A column's values, then a column for each other part that any of its cells has."""

    def parts(text: str) -> dict[str, str]:
        is_a_name = text in own_names and (holds_names or not re.fullmatch(_NUMBER, text))
        found = None if is_a_name else _CELL.fullmatch(text) or _RANGE.fullmatch(text)
        return {name: part for name, part in found.groupdict().items() if part} if found else {}

    cells = [parts(text) for text in texts]
    in_percent = bool(cells) and all("percent" in cell for cell in cells)
    # Where only some cells are percentages, the sign is all that tells them from the rest.
    cells = [cell if in_percent or "percent" not in cell else {} for cell in cells]
    has_numbers = any("value" in cell for cell in cells)
    values: list[object] = [
        _number(cell["value"])
        if "value" in cell
        else None
        if has_numbers and text in _NO_FIGURE and text not in own_names
        else text
        for text, cell in zip(texts, cells, strict=True)
    ]
    heading += ", %" * in_percent
    columns = [(heading, values)]
    for part in ("margin", "low", "high", "note"):
        if any(part in cell for cell in cells):
            read = str if part == "note" else _number
            columns.append((f"{heading}, {part}", [read(cell[part]) if part in cell else None for cell in cells]))
    return columns


def _number(text: str) -> float:
    digits = text.replace(",", "").replace("$", "")
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)
