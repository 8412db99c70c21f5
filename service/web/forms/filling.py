"""Fill a form from a request. A value that fits no control is left out, and the scenario reports it as a fault."""

import json
from itertools import zip_longest
from typing import Any

from service.web.forms.draft import Draft
from service.web.forms.path_labels import dotted_label
from service.web.forms.shapes import Choice, Document, Either, Field, Record, Rows, Shape, Text, Ticks, Values
from service.web.forms.typed_values import as_text, list_as_text


def filled(form: Record, request: Any) -> Draft:
    draft = Draft()
    fill(draft, form, "", request)
    return draft


def fill(draft: Draft, shape: Shape, name: str, value: Any) -> None:
    match shape, value:
        case Either(), _:
            _fill_either(draft, shape, name, value)
        case _, None:
            if isinstance(shape, Choice) and None in shape.values:
                draft.entries[name] = as_text(None)
        case Record(), dict():
            _fill_record(draft, shape, name, value)
        case Rows(), list() | dict():
            # One row over the limit is enough for the request to be refused.
            rows = _as_rows(draft, shape, name, value)[: shape.most + 1]
            draft.add_rows(name, len(rows))
            for number, row in enumerate(rows):
                fill(draft, shape.item, f"{name}/{number}", row)
        case Values(), list():
            draft.entries[name] = list_as_text(value, shape)
        case Ticks(), list():
            draft.entries.update({f"{name}/{number}": as_text(one) for number, one in enumerate(value)})
        case Document(), _:
            draft.entries[name] = json.dumps(value)
        case Text(type="path"), str():
            draft.entries[name] = dotted_label(value)
        case Text() | Choice() | Values(), _:
            draft.entries[name] = as_text(value)


def best_fit(shape: Either, value: Any) -> str | None:
    """The key of the alternative that fits this value best, or None if none can hold it."""
    for number, name in enumerate(shape.names):
        if name == value and isinstance(name, bool) == isinstance(value, bool):
            return f"name-{number}"
    misfits = {f"shape-{number}": _misfit(option, value) for number, option in enumerate(shape.shapes)}
    possible = {key: misfit for key, misfit in misfits.items() if misfit is not None}
    return min(possible, key=possible.__getitem__, default=None)


def _fill_either(draft: Draft, shape: Either, name: str, value: Any) -> None:
    if key := best_fit(shape, value):
        draft.entries[f"{name}:pick"] = key
        if inner := shape.shape_of(key):
            fill(draft, inner, name, value)


def _fill_record(draft: Draft, record: Record, name: str, value: dict[str, Any]) -> None:
    for field in record.fields:  # choices first, since one of them may decide another field's shape
        if isinstance(field.shape, Choice) and field.name in value:
            fill(draft, field.shape, f"{name}/{field.name}", value[field.name])
    for field in draft.fields(record, name):
        if field.is_curve:
            fill(draft, field.shape, f"{name}/{field.name}", value)
        elif field.alternatives:
            fill(draft, field.shape, f"{name}/{field.name}", _of_any_variant(draft, field, name, value))
        elif field.name in value:
            fill(draft, field.shape, f"{name}/{field.name}", value[field.name])


def _of_any_variant(draft: Draft, field: Field, within: str, values: dict[str, Any]) -> Any:
    given = next((one.name for one in field.variants if values.get(one.name) is not None), field.name)
    if field.alternatives:
        draft.entries[f"{within}/{field.name}:unit"] = given
    return values.get(given)


def _as_rows(draft: Draft, shape: Rows, name: str, value: Any) -> list[Any]:
    names = [field.name for field in shape.item.fields] if isinstance(shape.item, Record) else []
    match shape.packing, value:
        case "list", list():
            return value
        case "tuples", list():
            return [dict(zip(names, row, strict=False)) for row in value if isinstance(row, list)]
        case "map", dict():
            return [dict(zip(names, pair, strict=True)) for pair in value.items()]
        case "curve", dict():
            given = (_of_any_variant(draft, column, name, value) or column.default for column in shape.columns)
            lists = [cells if isinstance(cells, list) else [] for cells in given]
            return [dict(zip(names, row, strict=True)) for row in zip_longest(*lists)]
    return []


def _misfit(shape: Shape, value: Any) -> int | None:
    """A score for how badly the value fits this shape: 0 is a perfect fit, and None means that it cannot hold the
    value.
    """
    match shape, value:
        case Text(), str():
            return int(shape.type in ("number", "integer"))
        case Text(), int() | float():
            return int(shape.type not in ("number", "integer"))
        case Values() | Ticks(), list():
            return sum(isinstance(one, dict | list) for one in value)
        case Values(or_single=True), int() | float():
            return 0
        case Rows(packing="map") | Document(), dict():
            return 1
        case Rows(packing="list" | "tuples"), list():
            return sum(_misfit(shape.item, one) != 0 for one in value[:1]) if shape.packing == "list" else 0
        case Record(), dict():
            return _record_misfit(shape, value)
        case Either(), _:
            return 0 if best_fit(shape, value) else None
    return None


def _record_misfit(record: Record, value: dict[str, Any]) -> int:
    fields = [field for outer in record.fields for field in outer.held]
    allowed = {field.name: field.shape.values for field in fields if isinstance(field.shape, Choice)}
    allowed |= {name: (only,) for name, only in record.fixed.items()}
    wrong_kind = sum(name in value and value[name] not in values for name, values in allowed.items())
    unknown = value.keys() - {field.name for field in fields} - record.fixed.keys()
    missing = [field for field in fields if field.required and field.name not in value]
    return 100 * wrong_kind + 10 * len(unknown) + 2 * len(missing) + len(record.fixed.keys() - value.keys())
