"""The kinds of input that a form can show. `templates/calculators/controls.html` has a macro for each."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from service.web.forms.labels import as_words, choice_label, label, split_unit, unit_label


@dataclass(frozen=True)
class Text:
    """One value in a text box."""

    kind: ClassVar = "text"
    type: Literal["number", "integer", "date", "string", "path"]  # a path names an input or output


@dataclass(frozen=True)
class Choice:
    kind: ClassVar = "choice"
    values: tuple[Any, ...]


@dataclass(frozen=True)
class Values:
    """A list of numbers or dates, in one box."""

    kind: ClassVar = "values"
    item: Text
    least: int
    most: int
    or_single: bool = False  # whether a single value may also be given without a list


@dataclass(frozen=True)
class Ticks:
    """A set of checkboxes, of which any may be ticked."""

    kind: ClassVar = "ticks"
    values: tuple[Any, ...]


@dataclass(frozen=True)
class Document:
    """An object whose schema does not describe it. The user uploads it as a JSON file."""

    kind: ClassVar = "document"


class Field(NamedTuple):
    name: str
    shape: "Shape"
    description: str = ""
    required: bool = False
    default: Any = None
    alternatives: tuple[
        "Field", ...
    ] = ()  # fields that may be given instead, such as the same quantity in another unit

    @property
    def variants(self) -> tuple["Field", ...]:
        return self, *self.alternatives

    @property
    def differs_by_unit(self) -> bool:
        return bool(self.alternatives) and len({split_unit(one.name)[0] for one in self.variants}) == 1

    @property
    def label(self) -> str:
        return as_words(split_unit(self.name)[0]) if self.differs_by_unit else label(self.name)

    @property
    def variant_labels(self) -> dict[str, str]:
        return {one.name: (unit_label if self.differs_by_unit else label)(one.name) for one in self.variants}

    @property
    def is_curve(self) -> bool:
        return isinstance(self.shape, Rows) and self.shape.packing == "curve"

    @property
    def held(self) -> list["Field"]:
        """The fields of the request that this field of the form covers."""
        columns = self.shape.columns if isinstance(self.shape, Rows) and self.is_curve else [self]
        return [one for column in columns for one in column.variants]


@dataclass(eq=False)
class Record:
    """An object with named fields. They are added after it is made, because a schema may be recursive."""

    kind: ClassVar = "record"
    title: str = ""
    description: str = ""
    fields: list[Field] = field(default_factory=list)
    fixed: dict[str, Any] = field(default_factory=dict)  # constant fields such as `kind`, which need no control


@dataclass(frozen=True)
class Rows:
    """A list of items of one shape. `packing` says how the request holds it.

    - `list`: as it is.
    - `tuples`: each row as a list.
    - `map`: as an object, from each row's `name` to its `value`.
    - `curve`: as a list for each column, among the fields of the object around it.
    """

    kind: ClassVar = "rows"
    item: "Shape"
    least: int
    most: int
    packing: Literal["list", "tuples", "map", "curve"] = "list"

    @cached_property
    def columns(self) -> list[Field]:
        """The columns of the table, or an empty list if some value of a row does not fit in a cell."""
        fields = self.item.fields if isinstance(self.item, Record) else []
        fit = all(isinstance(found.shape, Text | Choice | Values) and not found.alternatives for found in fields)
        return fields if fit or self.packing == "curve" else []


@dataclass(frozen=True)
class Either:
    """A choice between alternatives, each either a name or a shape to fill in. Only the one picked is shown."""

    kind: ClassVar = "either"
    names: tuple[Any, ...]
    shapes: tuple["Shape", ...]
    initial: str  # the key of what is picked at first; empty to leave the input out

    @cached_property
    def options(self) -> dict[str, str]:
        """The label of each alternative, by its key."""
        names = {f"name-{number}": choice_label(name) for number, name in enumerate(self.names)}
        return names | {f"shape-{number}": self._label(shape) for number, shape in enumerate(self.shapes)}

    def shape_of(self, key: str) -> "Shape | None":
        return self.shapes[int(key.removeprefix("shape-"))] if key.startswith("shape-") else None

    def _label(self, shape: "Shape") -> str:
        match shape:
            case Text():
                return {"date": "A date", "string": "A name", "path": "A name"}.get(shape.type, "A number")
            case Record() if shape.fixed:
                return choice_label(next(iter(shape.fixed.values())))
            case Record() if _adjusts_a_preset(shape):
                return "A preset, adjusted"
            case Record():
                others = [found for found in self.shapes if isinstance(found, Record) and not _adjusts_a_preset(found)]
                return "Your own figures" if others == [shape] and len(self.shapes) < 3 else shape.title
            case Rows() if shape.columns:
                return "A table"
            case Document():
                return "From a file"
        return "A list"


Shape = Text | Choice | Values | Ticks | Document | Record | Rows | Either


def _adjusts_a_preset(record: Record) -> bool:
    return any(found.name == "preset" and found.required for found in record.fields)
