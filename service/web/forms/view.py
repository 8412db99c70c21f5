"""A draft prepared for the templates: the order of its fields, their labels and hints, and its faults."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile
from typing import Any, NamedTuple

from scenarios.core.declarations import Scenario
from scenarios.registry import SCENARIOS
from service.web.forms.draft import Draft, calculation_chooser, is_within
from service.web.forms.editing import parts
from service.web.forms.labels import choice_label, label
from service.web.forms.listed_values import entries, stated
from service.web.forms.page_text import page_text
from service.web.forms.pasting.long_tables import LongTable, long_table
from service.web.forms.path_labels import BETWEEN
from service.web.forms.schema import CURVE, form_of
from service.web.forms.shapes import Choice, Either, Field, Record, Rows, Shape, Text, Ticks, Values
from service.web.forms.suggestions import suggestions
from service.web.forms.typed_values import as_text, list_as_text, picked_value
from service.web.wording import counted

_MOST_ROWS_AS_CELLS = 100  # a longer table is shown as text, because a page with that many cells would be slow
_NEEDED, _RARE = 0.0, 1.0  # the lowest and highest rank of a field
_FEWEST_FOLDED = 3
_MOST_COMMON = 10
_MOST_NARROW_COLUMNS = 4
_MOST_NARROW_LETTERS = 22
_MOST_NARROW_VALUES = 20
_MOST_DEFAULTS = 5
_MOST_FAULTS = 20


class PlacedFault(NamedTuple):
    control: str
    where: str
    message: str


class DraftView:
    def __init__(self, root: Record, draft: Draft) -> None:
        self.root, self.draft = root, draft

    def sections(self, record: Record, name: str) -> tuple[list[Field], list[Field]]:
        """The common fields, and those that are folded away."""
        return self.draft.fields(record, name), []

    def given(self, fields: list[Field], within: str) -> list[str]:
        """The labels of the fields that have a value. A fold lists them, so that it hides nothing important."""

        def holds_something(found: Field) -> bool:
            name = f"{within}/{found.name}"
            if isinstance(found.shape, Either) and self.draft.picked(found.shape, name) != found.shape.initial:
                return True
            return any(
                text and ":" not in entry and is_within(entry, name) for entry, text in self.draft.entries.items()
            )

        return [self.label(found) for found in fields if holds_something(found)]

    def is_at_fault(self, fields: list[Field], within: str) -> bool:
        return any(is_within(name, f"{within}/{found.name}") for name in self.draft.faults for found in fields)

    def faults(self, within: str = "") -> list[PlacedFault]:
        """The faults inside the control `within`, each with its place in words, relative to that control."""
        found = (
            PlacedFault(name, _place(name.removeprefix(within)), message)
            for name, messages in self.draft.faults.items()
            if is_within(name, within)
            for message in messages
        )
        return list(islice(found, _MOST_FAULTS))

    def label(self, field: Field) -> str:
        return "Table" if field.is_curve else field.label

    def hint(self, field: Field) -> str:
        """The text below a control: the field's description, and its default if that is too large to show inside."""
        sentences = [page_text(field.description).rstrip(".")]
        if isinstance(field.shape, Either | Ticks) and isinstance(field.default, dict | list):
            sentences.append(f"By default: {_summary(field.default)}")
        return ". ".join(filter(None, sentences))

    def about(self, record: Record) -> str:
        scenario = SCENARIOS.get(record.fixed.get("kind", ""))
        return f"{scenario.summary}." if scenario else record.description

    def blank(self, field: Field, record: Record | None = None, within: str = "") -> str:
        """The placeholder of a control: what it means while nothing is typed or picked in it."""
        if field.required:
            return ""
        if record and any(found.name == "preset" for found in record.fields) and self.draft.text(f"{within}/preset"):
            return "From the preset" if field.name != "preset" and (field.default is not None or within) else ""
        match field.shape, field.default:
            case _, None:
                return ""
            case Values() as shape, list():
                return list_as_text(field.default, shape)
            case Text() | Values(), _:
                return as_text(field.default)
            case Either(), int() | float():
                return as_text(field.default)
        return "Default" if isinstance(field.default, dict | list) else f"Default: {choice_label(field.default)}"

    def options(self, shape: Choice, name: str) -> tuple[dict[str, str], str]:
        """A dropdown's labels by posted text, and the text that is picked.

        An invalid choice is kept so that it shows.
        """
        text = self.draft.text(name)
        picked = as_text(picked_value(text, shape.values)) if text.strip() else ""
        labels = {as_text(value): choice_label(value) for value in shape.values}
        return labels | ({picked: picked} if picked and picked not in labels else {}), picked

    def ticks(self, shape: Ticks, name: str) -> Iterator[tuple[str, str, bool]]:
        ticked = {self.draft.text(f"{name}/{number}") for number in range(len(shape.values))}
        return ((as_text(value), choice_label(value), as_text(value) in ticked) for value in shape.values)

    def is_roomy(self, shape: Shape) -> bool:
        """Whether its control needs a whole line."""
        if isinstance(shape, Choice):
            return max(len(choice_label(value)) for value in shape.values) > _MOST_NARROW_LETTERS
        return shape == Text("path") or (isinstance(shape, Values) and shape.most > _MOST_NARROW_VALUES)

    def item(self, shape: Rows) -> Field:
        return Field("", shape.item, required=True)

    def item_label(self, shape: Rows, number: int) -> str:
        return f"{shape.item.title if isinstance(shape.item, Record) and shape.item.title else 'No.'} {number + 1}"

    def rows_shown(self, shape: Rows, name: str) -> int:
        return max(self.draft.row_count(shape, name), shape.least, bool(shape.columns))

    def is_long(self, shape: Rows, name: str) -> bool:
        return self.draft.row_count(shape, name) > _MOST_ROWS_AS_CELLS or bool(self.draft.text(f"{name}:sheet"))

    def long_table(self, shape: Rows, name: str) -> LongTable:
        return long_table(self.draft, shape, name)

    def redraws(self, record: Record | None, field: Field) -> bool:
        """Whether the rest of the form depends on this choice."""
        return record is not None and (field.name == "preset" or calculation_chooser(record) == field)


class FormView(DraftView):
    """A scenario's form, which also folds its rarer inputs away and suggests paths."""

    def __init__(self, scenario: Scenario[Any, Any], draft: Draft, request: dict[str, Any]) -> None:
        super().__init__(form_of(scenario.name), draft)
        self._scenario, self._request = scenario, request
        # The suggested paths by field name, filled in as the controls are drawn.
        self.suggested: dict[str, list[str]] = {}
        # The scenario of each record that is a whole request. Its example and presets show which fields matter most.
        self._scenario_at = {"": scenario.name}
        for name, shape, _ in parts(draft, self.root):
            if isinstance(shape, Record) and (chosen := draft.calculation(shape, name)):
                inner = (found for found in draft.fields(shape, name) if found.shape is form_of(chosen))
                self._scenario_at |= {f"{name}/{found.name}": chosen for found in inner}

    @property
    def is_wide(self) -> bool:
        """Whether it has a table that needs the page's whole width."""
        shapes = (shape for _, shape, _ in parts(self.draft, self.root))
        return any(isinstance(shape, Rows) and len(shape.columns) > _MOST_NARROW_COLUMNS for shape in shapes)

    def sections(self, record: Record, name: str) -> tuple[list[Field], list[Field]]:
        fields = self.draft.fields(record, name)
        whole = self._scenario_at.get(name) or record.fixed.get("kind")
        if whole not in SCENARIOS:
            return fields, []
        first = sorted(fields, key=lambda found: _rank(found, whole))
        needed = [found for found in first if _rank(found, whole) <= _NEEDED]
        wanted = [found for found in first if _NEEDED < _rank(found, whole) < _RARE]
        common = {found.name for found in needed + wanted[: max(_MOST_COMMON - len(needed), 0)]}
        if len(fields) - len(common) < _FEWEST_FOLDED:
            return _small_ones_together(fields), []
        return (
            _small_ones_together([found for found in fields if found.name in common]),
            _small_ones_together([found for found in fields if found.name not in common]),
        )

    def list_of(self, field: Field) -> str:
        """The id of the list of suggestions for a path. It also adds that list to `suggested`."""
        if field.name not in self.suggested:
            studied = self.draft.calculation(self.root, "")
            self.suggested[field.name] = suggestions(self._scenario, self._request, studied, field)
        return f"suggested-{field.name}"


def _rank(field: Field, scenario_name: str) -> float:
    ranks = _ranks(scenario_name)
    return _NEEDED if field.required else min(ranks.get(one.name, _RARE) for one in field.held)


@cache
def _ranks(scenario_name: str) -> dict[str, float]:
    """How rarely each input is needed.

    The first input and the example's are always needed; others go by the presets.
    """
    scenario = SCENARIOS[scenario_name]
    presets = Counter(name for preset in scenario.presets.values() for name in preset)
    needed = [next(iter(scenario.inputs.model_fields)), *scenario.example]
    return {name: _RARE / (1 + count) for name, count in presets.items()} | dict.fromkeys(needed, _NEEDED)


def _small_ones_together(fields: list[Field]) -> list[Field]:
    """Move optional fields that take whole lines to the end, unless they come first, so that they leave no gaps."""

    def is_large(field: Field) -> bool:
        return not isinstance(field.shape, Text | Choice | Values)

    leading = list(takewhile(is_large, fields))
    return leading + sorted(fields[len(leading) :], key=lambda field: is_large(field) and not field.required)


def _summary(default: dict[str, Any] | list[Any]) -> str:
    if isinstance(default, list):
        is_plain = not any(isinstance(one, dict | list) for one in default)
        return stated(default) if is_plain else f"{counted(len(default), 'row')}, which you can open here and change"
    found = list(entries(default))
    each = (stated(value) if path[-1] == "kind" else f"{label(str(path[-1]))} {stated(value)}" for path, value in found)
    return "; ".join(islice(each, _MOST_DEFAULTS)) + "; and more" * (len(found) > _MOST_DEFAULTS)


def _place(name: str) -> str:
    steps = (step for step in name.split("/") if step and not step.startswith(f"{CURVE}-"))
    return BETWEEN.join(f"Row {int(step) + 1}" if step.isdecimal() else label(step) for step in steps)
