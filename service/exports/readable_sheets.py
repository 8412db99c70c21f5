"""Sheets for people: a workbook has words for headings and rounded figures, where a CSV file has the API's own."""

from collections.abc import Iterable

from service.exports.field_labels import label
from service.exports.spreadsheets import Sheet

_DIGITS = 6
_NAME_COLUMNS = (["figure", "value"], ["name", "value"])  # such a sheet has its fields' names down the side


def readable(sheets: Iterable[Sheet]) -> list[Sheet]:
    """These sheets must have fields' names as their columns. Never use it for one that is to be imported again."""
    return [Sheet(sheet.name, [heading(column) for column in sheet.columns], _rows(sheet)) for sheet in sheets]


def heading(path: str) -> str:
    """`window.tonnage_mgt` becomes "Window: tonnage (MGT)"."""
    first, *rest = map(label, path.split("."))
    return ": ".join([first, *(part if part[:2].isupper() else part[:1].lower() + part[1:] for part in rest)])


def rounded(value: object) -> object:
    """A figure to six decimals, which keeps a milepost or a longitude whole, or to six digits if it is under 1."""
    if not isinstance(value, float):
        return value
    return round(value, _DIGITS) if abs(value) >= 1 else float(f"{value:.{_DIGITS}g}")


def _rows(sheet: Sheet) -> list[list[object]]:
    if list(sheet.columns) in _NAME_COLUMNS:
        return [[heading(str(name)), rounded(value)] for name, value in sheet.rows]
    in_dollars = [column.endswith("_usd") for column in sheet.columns]
    return [
        [
            round(value, 2) if is_money and isinstance(value, float) else rounded(value)
            for value, is_money in zip(row, in_dollars, strict=True)
        ]
        for row in sheet.rows
    ]
