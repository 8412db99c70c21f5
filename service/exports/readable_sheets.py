"""Sheets for people: a workbook has words and rounded figures, where a CSV file has the API's names and codes."""

from collections.abc import Callable, Iterable

from service.exports.code_words import code_words, status_words
from service.exports.field_labels import label
from service.exports.spreadsheets import Sheet

_DIGITS = 6
_NAME_COLUMNS = (["figure", "value"], ["name", "value"])  # such a sheet has its fields' names down the side
_CODE_FIELDS = (
    *("verdict", "network_verdict", "plan_verdict", "code", "kind", "table", "type", "rail", "found_by", "method"),
    *("limited_by", "schedule", "frequency", "deadline_for", "cause", "outcome", "first_remedy", "result"),
    *("covers", "by", "known_from", "lower_speed_unless"),
)
# Codes are told by their field and never by their look, because a segment may be called "clear".
WORDS_BY_FIELD: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(_CODE_FIELDS, code_words),
    **dict.fromkeys(("status", "rule_status"), status_words),
    **dict.fromkeys(("figure", "column"), label),
    "warnings": lambda codes: "; ".join(map(code_words, codes.split())),
}


def readable(sheets: Iterable[Sheet]) -> list[Sheet]:
    """These sheets must have fields' names as their columns. Never use it for one that is to be imported again."""
    return [Sheet(sheet.name, [heading(column) for column in sheet.columns], _rows(sheet)) for sheet in sheets]


def heading(path: str) -> str:
    """`window.tonnage_mgt` becomes "Window: tonnage (MGT)"."""
    first, *rest = map(label, path.split("."))
    return ": ".join([first, *(part if part[:2].isupper() else part[:1].lower() + part[1:] for part in rest)])


def readable_cell(value: object, field: str = "") -> object:
    """A value as a workbook has it. `field` is the name of its field, which tells a code or money from the rest."""
    if isinstance(value, float):
        return round(value, 2) if field.endswith("_usd") else _rounded(value)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return WORDS_BY_FIELD[field](value) if isinstance(value, str) and field in WORDS_BY_FIELD else value


def _rounded(figure: float) -> float:
    """To six decimals, which keeps a milepost or a longitude whole, or to six digits if it is under 1."""
    return round(figure, _DIGITS) if abs(figure) >= 1 else float(f"{figure:.{_DIGITS}g}")


def _rows(sheet: Sheet) -> list[list[object]]:
    if list(sheet.columns) in _NAME_COLUMNS:
        return [[heading(str(name)), readable_cell(value, str(name))] for name, value in sheet.rows]
    return [[readable_cell(*cell) for cell in zip(row, sheet.columns, strict=True)] for row in sheet.rows]
