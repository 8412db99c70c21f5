"""Records in the words of the pages, from the labels and phrases in each table's declaration."""

from typing import Any

from models.records.columns import RecordColumn
from models.records.declaration import RecordTable, alternatives
from service.web.wording import words


def needs_of(table: RecordTable[Any]) -> str:
    """The columns that a file of this table must have, as sentences."""
    needs = (
        (" and ".join(table.columns[name].label for name in way) for way in alternatives(need)) for need in table.needs
    )
    return " ".join(", or ".join(ways) + "." for ways in needs)


def value_text(column: RecordColumn, value: object) -> str:
    """A stored value as a page prints it."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if column.kind in ("code", "open_code"):
        return words(str(value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def phrase_for(column: RecordColumn, value: object) -> str:
    """A value with enough words to say what it is, for a one-line summary of a record."""
    phrase, text = column.phrase_if_no if value is False else column.phrase, value_text(column, value)
    return phrase.format(text, lower=text.lower()) if phrase else f"{column.label}: {text}"
