"""Turn a draft into a request, and map each fault in that request back to the control that caused it."""

from collections.abc import Iterable
from typing import Any

from scenarios.core.faults import Fault, InputError, pointer_to, quoted
from scenarios.core.limits import Limits
from service.json_request import read_json
from service.web.forms.draft import Draft, is_within
from service.web.forms.page_text import page_text
from service.web.forms.path_labels import dotted_label, dotted_path
from service.web.forms.shapes import Choice, Document, Either, Field, Record, Rows, Shape, Text, Ticks, Values
from service.web.forms.typed_units import has_unit, unit_fault
from service.web.forms.typed_values import percent_hint, picked_value, takes_percent, typed_value, typed_values

_BLANK: Any = object()
_REQUIRED = "This field is required."
_NUMBERS = (Text("number"), Text("integer"))
# These fields hold values of another input, which their row names.
_IN_THE_INPUTS_UNIT = ("value", "values", "low", "high", "mean", "median", "min", "max", "minimum", "maximum")
# These are in the unit that the field `unit` chooses.
_IN_THE_CHOSEN_UNIT = ("interval", "action_time", "times")


class FormRequest:
    """The request in a draft. Blank controls and rows are left out. Unreadable text is added to the draft's faults."""

    def __init__(self, form: Record, draft: Draft, limits: Limits) -> None:
        self._draft, self._limits = draft, limits
        self._names: dict[str, str] = {"": ""}  # control names, by pointer into the request
        self._input = ""  # the name of the input that the row being read is about
        self._chosen_unit = ""
        self._bare_shares: set[str] = set()  # the controls that would take a % sign, and have none
        self.request: dict[str, Any] = self._record(form, "", "")

    def control_of(self, pointer: str) -> tuple[str, str]:
        """The name of the innermost control that contains the pointer, and the rest of the pointer."""
        held = pointer
        while held not in self._names:
            held = held.rpartition("/")[0]
        return self._names[held], pointer.removeprefix(held)

    def show(self, faults: Iterable[Fault]) -> None:
        unreadable = set(self._draft.faults)
        for pointer, message in faults:
            name, rest = self.control_of(pointer)
            text = page_text(message)
            if name in self._bare_shares:
                text += percent_hint(text)
            if rest[1:].isdecimal():
                text = f"Value {int(rest[1:]) + 1}: {text}"
            elif rest and name:
                text = f"{dotted_label(rest[1:].replace('/', '.'))}: {text}"
            if not any(is_within(found, name) for found in unreadable if name):
                self._draft.add_fault(name, text)

    def _read(self, shape: Shape, name: str, pointer: str, field: Field) -> Any:
        self._names[pointer] = name
        text = self._draft.text(name)
        match shape:
            case Either():
                return self._either(shape, name, pointer, field)
            case Record():
                value = self._record(shape, name, pointer)
                return value if field.required or value != shape.fixed else _BLANK
            case Rows():
                return self._rows(shape, name, pointer, field)
            case Ticks():
                ticked = (self._draft.text(f"{name}/{number}") for number in range(len(shape.values)))
                return [picked_value(one, shape.values) for one in ticked if one] or ([] if field.required else _BLANK)
            case Values() if not text.strip() and field.required and shape.least == 0:
                return []
        if "%" not in text and takes_percent(self._unit_name(field)):
            self._bare_shares.add(name)
        try:
            return self._typed(shape, text, field) if text.strip() else _BLANK
        except ValueError as error:
            self._draft.add_fault(name, str(error))
            return text

    def _unit_name(self, field: Field) -> str:
        """The name that gives the unit of a field's values."""
        name = self._input if self._input and field.name in _IN_THE_INPUTS_UNIT else field.name
        return f"{name}_{self._chosen_unit}" if self._chosen_unit and name in _IN_THE_CHOSEN_UNIT else name

    def _typed(self, shape: Text | Choice | Values | Document, text: str, field: Field) -> Any:
        name = self._unit_name(field)
        match shape:
            case Text() | Values():
                value = typed_value(text, shape, name) if isinstance(shape, Text) else typed_values(text, shape, name)
                if (unread := _not_a_number(shape, value)) and (fault := unit_fault(unread, name)):
                    raise ValueError(fault)
                return value
            case Choice():
                return picked_value(text, shape.values)
        try:
            return read_json(text.encode(errors="replace"), most_levels=self._limits.max_json_levels)
        except InputError as error:
            raise ValueError(f"This file cannot be read. {error}") from None

    def _either(self, shape: Either, name: str, pointer: str, field: Field) -> Any:
        key = self._draft.picked(shape, name)
        if inner := shape.shape_of(key):
            value = self._read(inner, name, pointer, field._replace(required=True))
            # The scenario would list every form that the API takes, though the user has already picked one.
            unread = _not_a_number(inner, value)
            if unread and unread not in shape.names and name not in self._draft.faults:
                self._draft.add_fault(name, f"Must be a number, not {quoted(unread)}.")
            return value
        return shape.names[int(key.removeprefix("name-"))] if key else _BLANK

    def _record(self, record: Record, name: str, pointer: str) -> dict[str, Any]:
        values, outer_input = dict(record.fixed), self._input
        own_name = pointer.rpartition("/")[2]  # a distribution's figures are in the unit of the input that it is for
        self._input = _last_step(self._draft.text(f"{name}/input")) or (own_name if has_unit(own_name) else outer_input)
        if unit := next((field for field in record.fields if field.name == "unit"), None):
            self._chosen_unit = self._draft.text(f"{name}/unit") or unit.default or ""
        for field in self._draft.fields(record, name):
            inner = f"{name}/{field.name}"
            if isinstance(field.shape, Rows) and field.is_curve:
                values |= self._curve(field.shape, inner, pointer)
                continue
            if field.alternatives:
                self._names |= {f"{pointer}/{one.name}": inner for one in field.variants}
            given = self._draft.variant(field, name)
            if (value := self._read(given.shape, inner, f"{pointer}/{given.name}", given)) is not _BLANK:
                values[given.name] = value
        self._input = outer_input
        return values

    def _filled_rows(self, shape: Rows, name: str) -> list[str]:
        if not shape.columns:
            return [f"{name}/{number}" for number in range(self._draft.row_count(shape, name))]
        return [f"{name}/{number}" for number, row in enumerate(self._draft.cells(shape, name)) if "".join(row).strip()]

    def _needed(self, shape: Shape, name: str, pointer: str, field: Field) -> Any:
        value = self._read(shape, name, pointer, field._replace(required=True))
        if value is _BLANK:
            self._draft.add_fault(name, _REQUIRED)
            return None
        return value

    def _rows(self, shape: Rows, name: str, pointer: str, field: Field) -> Any:
        rows = self._filled_rows(shape, name)
        parts = shape.item.fields if isinstance(shape.item, Record) else []
        if shape.packing == "map":
            return self._map(rows, pointer, *parts)
        if shape.packing == "tuples":
            return [
                [
                    self._needed(part.shape, f"{row}/{part.name}", f"{pointer}/{i}/{j}", part)
                    for j, part in enumerate(parts)
                ]
                for i, row in enumerate(rows)
            ]
        return [self._needed(shape.item, row, f"{pointer}/{number}", field) for number, row in enumerate(rows)]

    def _map(self, rows: list[str], pointer: str, key: Field, value: Field) -> dict[str, Any]:
        entries, outer_input = {}, self._input
        for row in rows:
            key_name = f"{row}/{key.name}"
            text = self._draft.text(key_name).strip()
            text = str(picked_value(text, key.shape.values)) if isinstance(key.shape, Choice) else dotted_path(text)
            if not text or text in entries:
                self._draft.add_fault(key_name, f"{quoted(text)} is given twice. Give it once." if text else _REQUIRED)
            self._input = _last_step(text)
            entries[text] = self._needed(value.shape, f"{row}/{value.name}", pointer + pointer_to(text), value)
        self._input = outer_input
        return entries

    def _curve(self, shape: Rows, name: str, pointer: str) -> dict[str, Any]:
        rows, lists = self._filled_rows(shape, name), {}
        for column in shape.columns:
            self._names |= {pointer + pointer_to(one.name): name for one in column.variants}
            field = self._draft.variant(column, name)
            cells = [f"{row}/{column.name}" for row in rows]
            while cells and not self._draft.text(cells[-1]).strip():
                cells.pop()
            if cells:
                at = pointer + pointer_to(field.name)
                lists[field.name] = [
                    self._needed(field.shape, cell, f"{at}/{i}", field) for i, cell in enumerate(cells)
                ]
        return lists


def _last_step(path: str) -> str:
    return dotted_path(path).rpartition(".")[2] if path else ""


def _not_a_number(shape: Shape, value: Any) -> str | None:
    """The first text that is left where this control should have given a number."""
    if (shape.item if isinstance(shape, Values) else shape) not in _NUMBERS:
        return None
    return next((one for one in (value if isinstance(value, list) else [value]) if isinstance(one, str)), None)
