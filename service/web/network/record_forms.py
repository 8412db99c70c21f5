"""A form for one record, built from its table's declaration."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fastapi import Request

from models.records import TABLES
from models.records.arrays import Fields
from models.records.declaration import RecordTable
from models.records.sizes import may_be_a_fraction
from scenarios.core.faults import InputError, pointer_to, quoted
from service.web.forms.page_text import page_text
from service.web.network.typed_sizes import SIZE_COLUMN, SIZE_CONFIRMED, DoubtfulSizeError, typed_size
from service.web.network.whole_mileposts import MILEPOST_COLUMNS, MILEPOST_HINT, typed_milepost, with_whole_mileposts
from service.web.wording import words

_NUMBERS = ("number", "year", "month")
_INPUT_TYPES = {**dict.fromkeys(_NUMBERS, "number"), "date": "date"}
# Columns that few railroads fill in. While they are blank, a form folds them away unless its table asks for them.
_SELDOM_USED = {
    *("vendor", "car", "time", "status", "meets_rule", "size_word", "curve_degree"),
    *("rail_weight", "year_rolled", "secondhand", "both_tracks"),
}


class FormInput(NamedTuple):
    name: str
    label: str
    type: str  # the type of an HTML input, or "select"
    options: Mapping[str, str]
    value: str
    error: str | None
    required: bool
    hint: str
    folded: bool


@dataclass
class RecordForm:
    table: str
    names: Sequence[str]
    values: Mapping[str, str]
    required: Sequence[str] = ()
    errors: dict[str, str] = field(default_factory=dict)  # by column, with "" for an error in the whole record
    place_to_confirm: str = ""  # the value of a box that the form then shows, by which the user confirms a place
    size_to_confirm: str = ""  # the same for a size that may be a fraction
    prefix: str = ""  # for the ids of its inputs, if a page has several forms of one table

    def inputs(self) -> list[FormInput]:
        return [self._input(name) for name in self.names]

    def row(self) -> Fields:
        """What the user typed, as a JSON row. It still has to pass the checks that every JSON row does."""
        row: Fields = {}
        for name in self.names:
            text, kind = self.values.get(name, "").strip(), TABLES[self.table].columns[name].kind
            if text and name in MILEPOST_COLUMNS:
                try:
                    row |= typed_milepost(name, text)
                except ValueError as error:
                    raise InputError(pointer_to(name), str(error)) from None
            elif text and name == SIZE_COLUMN:
                row[name] = self._size(text)
            elif text and kind in _NUMBERS:
                try:
                    row[name] = float(text)
                except ValueError:
                    raise InputError(pointer_to(name), f"Must be a number, not {quoted(text)}.") from None
            elif text:
                row[name] = {"yes": True, "no": False}.get(text, text) if kind == "flag" else text
            elif name in self.required:
                raise InputError(pointer_to(name), "Fill this in.")
        return row

    def refuse(self, error: InputError) -> None:
        """Show each of an error's messages beside the input that it is about."""
        for pointer, message in error.faults:
            name = pointer.rpartition("/")[2]
            if column := TABLES[self.table].columns.get(name):
                name = column.part_of or name
            self.errors.setdefault(name if name in (*self.names, "defect", "reason") else "", page_text(message))

    def _size(self, text: str) -> float:
        confirmed = self.values.get(SIZE_CONFIRMED, "")
        self.size_to_confirm = text if text == confirmed else ""  # it stays ticked if something else is refused
        try:
            return typed_size(text, confirmed)
        except DoubtfulSizeError:
            self.size_to_confirm = text
            raise

    def _input(self, name: str) -> FormInput:
        column, value = TABLES[self.table].columns[name], self.values.get(name, "")
        codes = column.values
        # The present value is offered too, because it may be a code of the railroad's own.
        options = {code: words(code) for code in (*codes, value) if code} if codes else {}
        kind = "select" if options else _INPUT_TYPES.get(column.kind, "text")
        form, error, hint = TABLES[self.table].form, self.errors.get(name), column.hint
        if column.kind == "moment":  # the browser's own input would drop a date with no time, or an offset from UTC
            kind = "datetime-local" if re.fullmatch(r"(\d{4}-\d\d-\d\dT\d\d:\d\d)?", value) else "text"
        if name in MILEPOST_COLUMNS:
            kind, hint = "text", MILEPOST_HINT * (name not in ("to_mp", "ahead_mp"))
        if name == SIZE_COLUMN:  # the browser's own input would not take a % sign
            kind = "text"
        folded = name in _SELDOM_USED and not (value or error or (form and name in form.columns))
        return FormInput(name, column.label, kind, options, value, error, name in self.required, hint, folded)


def typed_columns(table: RecordTable[Any]) -> list[str]:
    """The columns that a form can have. The others are part of one of these, or are stored beside the record."""
    return [name for name, column in table.columns.items() if not column.part_of and name != "external_id"]


async def posted_text(request: Request) -> dict[str, str]:
    async with request.form() as form:
        return {name: value for name, value in form.items() if isinstance(value, str)}


def as_typed(fields: Mapping[str, Any]) -> dict[str, str]:
    """A record's fields as the text of a form's inputs, so that saving the form unchanged changes nothing."""
    typed = {
        name: ("yes" if value else "no") if isinstance(value, bool) else _without_point(value)
        for name, value in with_whole_mileposts(fields).items()
        if value is not None
    }
    if may_be_a_fraction(fields.get(SIZE_COLUMN) or 0):
        typed[SIZE_COLUMN] += "%"
    return typed


def _without_point(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
