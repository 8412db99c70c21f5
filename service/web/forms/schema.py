"""Convert the JSON Schema of a scenario's inputs to the shapes of its form."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

from scenarios.core.descriptions import Description, path_target_of
from scenarios.registry import SCENARIOS
from service.web.forms.described_schema import described_schema
from service.web.forms.labels import split_unit, title
from service.web.forms.shapes import Choice, Document, Either, Field, Record, Rows, Shape, Text, Ticks, Values

Schema = dict[str, Any]

CURVE = "curve"  # the prefix of the name of the table that holds a curve's lists
_MOST_ITEMS = 10_000  # the limit on a list whose schema sets none
_SHORT_LIST = 100  # a list limited to this length holds values to try, and not the points of a curve
_LIKE_UNITS = ({"in", "mm", "m", "pct"}, {"ksi", "mpa"}, {"ksi_sqrt_in", "mpa_sqrt_m"})


@cache
def form_of(scenario_name: str) -> Record:
    return shapes_of(described_schema(SCENARIOS[scenario_name].inputs))


def shapes_of(schema: Schema) -> Record:
    return _Translator(schema.get("$defs", {})).record(schema)


class _Translator:
    def __init__(self, definitions: dict[str, Schema]) -> None:
        self._definitions = definitions
        self._records: dict[int, Record] = {}

    def record(self, schema: Schema) -> Record:
        schema = self._resolved(schema)
        if id(schema) not in self._records:
            description = " ".join(schema.get("description", "").partition("\n\n")[0].split())
            record = self._records[id(schema)] = Record(
                title(schema.get("title", "").removesuffix("Input")), description
            )
            for name, inner in schema["properties"].items():
                if "const" in inner:
                    record.fixed[name] = inner["const"]
                else:
                    record.fields.append(self._field(name, inner, required=name in schema.get("required", ())))
            record.fields = _with_curves(_with_units(record.fields))
        return self._records[id(schema)]

    def _field(self, name: str, schema: Schema, *, required: bool) -> Field:
        forms, default = list(self._forms(schema)), schema.get("default")
        if default is None:  # null then means the same as leaving the field out
            forms = [form for form in forms if form.get("type") != "null"] or forms
        shape = self._one_of(forms)
        if not required:
            shape = _optional(shape, default, nullable="default" in schema and default is None)
        description = schema.get("description") or forms[0].get("description", "")
        if shape == Text("string") and path_target_of(description):
            shape = Text("path")
        return Field(name, shape, description, required, default)

    def _resolved(self, schema: Schema) -> Schema:
        return self._definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema

    def _forms(self, schema: Schema) -> Iterator[Schema]:
        schema = self._resolved(schema)
        if members := schema.get("anyOf", schema.get("oneOf")):
            for member in members:
                yield from self._forms(member)
        else:
            yield schema

    def _shape(self, schema: Schema) -> Shape:
        return self._one_of(list(self._forms(schema)))

    def _one_of(self, forms: list[Schema]) -> Shape:
        names = tuple(name for form in forms for name in _names(form))
        shapes = tuple(dict.fromkeys(self._single(form) for form in forms if not _names(form)))
        match shapes:
            case ():
                return Choice(names)
            case (only,) if not names:
                return only
            case (Text() as one, Values() as many) | (Values() as many, Text() as one) if (
                many.item == one and not names
            ):
                return replace(many, or_single=True)
        typed = _typed_key(shapes)
        return Either(names, shapes, initial=typed or ("name-0" if names else "shape-0"))

    def _single(self, schema: Schema) -> Shape:
        match schema:
            case {"properties": _}:
                return self.record(schema)
            case {"type": "array"}:
                return self._list(schema)
            case {"type": "number" | "integer"}:
                return Text(schema["type"])
            case {"type": "string"}:
                return Text("date" if schema.get("format") == "date" else "string")
            case {"additionalProperties": dict(value)} if value:
                key = self._shape({"type": "string"} | schema.get("propertyNames", {}))
                key = Text("path") if key == Text("string") else key
                pair = [Field("name", key, required=True), Field("value", self._shape(value), required=True)]
                return Rows(Record(fields=pair), 0, schema.get("maxProperties", _MOST_ITEMS), "map")
        return Document()

    def _list(self, schema: Schema) -> Shape:
        least, most = schema.get("minItems", 0), schema.get("maxItems", _MOST_ITEMS)
        inner = self._resolved(schema.get("items", {}))
        if parts := inner.get("prefixItems"):
            fields = [self._field(f"value_{number}", part, required=True) for number, part in enumerate(parts, 1)]
            return Rows(Record(fields=fields), least, most, "tuples")
        item = self._shape({"anyOf": schema["prefixItems"]} if "prefixItems" in schema else inner)
        if isinstance(item, Text) and item.type != "string":
            return Values(item, least, most)
        if isinstance(item, Choice) and most <= len(item.values):
            return Ticks(item.values)
        return Rows(item, least, most)


def _names(schema: Schema) -> list[Any]:
    """Every value that the schema allows, if it lists them."""
    by_type: dict[str, list[Any]] = {"boolean": [True, False], "null": [None]}
    return [schema["const"]] if "const" in schema else schema.get("enum") or by_type.get(schema.get("type", ""), [])


def _typed_key(shapes: tuple[Shape, ...]) -> str:
    return next((f"shape-{number}" for number, shape in enumerate(shapes) if isinstance(shape, Text)), "")


def _optional(shape: Shape, default: Any, *, nullable: bool) -> Shape:
    """The shape for an input that may be left out.

    A blank box leaves a simple input out. A larger input goes behind a choice, which starts at its default.
    """
    match shape:
        case Either():
            is_typed = isinstance(default, int | float | None) and default not in shape.names
            return replace(shape, initial=_typed_key(shape.shapes) if is_typed else "")
        case Record() if not nullable and _blank_means(shape, default):
            return shape
        case Record() | Rows():
            return Either((), (shape,), initial="")
    return shape


def _blank_means(record: Record, default: dict[str, Any] | None) -> bool:
    own = {found.name: found.default for found in record.fields} | record.fixed
    agree = all(own.get(name) == value for name, value in (default or {}).items())
    return agree and not any(found.required for found in record.fields)


def _with_units(fields: list[Field]) -> list[Field]:
    """Merge the fields that give one quantity in different units into one field, in the position of the first."""
    merged: dict[object, Field] = {}
    for found in fields:
        stem, unit = split_unit(found.name)
        family = next((number for number, units in enumerate(_LIKE_UNITS) if unit in units), None)
        may_be_left_out = not found.required and found.default is None and isinstance(found.shape, Text | Values)
        key = (stem, family, found.shape) if family is not None and may_be_left_out else found.name
        first = merged.get(key)
        merged[key] = first._replace(alternatives=(*first.alternatives, found)) if first else found
    return list(merged.values())


def _with_curves(fields: list[Field]) -> list[Field]:
    """Merge neighbouring lists that have the same bounds on their length into one table, as its columns."""

    def length(field: Field) -> tuple[int, int] | None:
        shape = field.shape
        return (shape.least, shape.most) if isinstance(shape, Values) and not shape.or_single else None

    merged: list[Field] = []
    for bounds, grouped in groupby(fields, length):
        neighbours = list(grouped)
        columns = _columns(neighbours) if bounds and 0 < bounds[0] < bounds[1] and bounds[1] > _SHORT_LIST else []
        if bounds and len(columns) > 1:
            rows = Rows(Record(fields=columns), *bounds, "curve")
            merged.append(Field(f"{CURVE}-{len(merged)}", rows, required=any(found.required for found in columns)))
        else:
            merged += neighbours
    return merged


def _columns(lists: list[Field]) -> list[Field]:
    """The columns for these lists. A list that replaces another (see `in_place_of`) shares that one's column."""
    columns: dict[str, Field] = {}
    for found in lists:
        cell, *twins = (
            one._replace(shape=one.shape.item, alternatives=())
            for one in found.variants
            if isinstance(one.shape, Values)
        )
        replaced = found.description.replaces if isinstance(found.description, Description) else None
        if replaced and (first := columns.get(replaced)):
            columns[first.name] = first._replace(alternatives=(*first.alternatives, cell, *twins))
        else:
            columns[found.name] = cell._replace(alternatives=tuple(twins))
    return list(columns.values())
