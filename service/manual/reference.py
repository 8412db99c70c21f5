"""The reference page: every scenario's fields, taken from the schemas that the API uses to check requests."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from pydantic.json_schema import models_json_schema

from models.records.declaration import RecordTable
from scenarios.core.declarations import Scenario, Table
from service.manual.markdown import anchor, table
from service.manual.record_tables import record_table_sections
from workers.declarations import AnyNetworkJob, NetworkJob

Schema = dict[str, Any]
Described = Scenario[Any, Any] | AnyNetworkJob

_LONGEST_DEFAULT = 70
_IN_EVERY_RESULT = ("inputs", "warnings", "model_version")
_OPENING = """# Reference

The inputs and outputs of every calculation, simulation and network job, and the columns of every
record table. `make docs` writes this page from the code, and `railcadence reference NAME` prints one
part. Each result also has `inputs`, `warnings` and `model_version`: see the [API's conventions](api.md). The other
routes for jobs and networks are described at `/docs` of a running service."""


def reference_page(scenarios: Sequence[Described], tables: Sequence[RecordTable[Any]] = ()) -> str:
    ordered = sorted(scenarios, key=lambda scenario: (scenario.kind, scenario.name))
    index = [(f"[`{each.name}`]({anchor(each.name)})", each.kind, each.summary) for each in ordered]
    inputs, results = _Objects(ordered, "validation"), _Objects(ordered, "serialization")
    sections = [part for scenario in ordered for part in _section(scenario, inputs, results)]
    return "\n\n".join(
        [
            _OPENING,
            table(Table("", ("name", "kind", "answers"), index)),
            *sections,
            "## Objects in requests",
            *inputs.sections(),
            "## Objects in results",
            *results.sections(),
            *record_table_sections(tables),
        ]
    )


def _section(scenario: Described, inputs: "_Objects", results: "_Objects") -> Iterator[str]:
    yield f"## {scenario.name}"
    yield f"{scenario.summary}. Source: {scenario.source}. Model version {scenario.model_version}."
    path = scenario.path if isinstance(scenario, NetworkJob) else f"/v1/{scenario.kind}s/{scenario.name}"
    yield f"`POST {path}`, for example with `{json.dumps(scenario.example)}`"
    yield inputs.fields(inputs.of(scenario))
    yield results.fields(results.of(scenario), leaving_out=_IN_EVERY_RESULT)


class _Objects:
    """The schemas of either the requests or the results. It remembers the nested objects that its tables link to."""

    def __init__(self, scenarios: Sequence[Described], mode: Literal["validation", "serialization"]) -> None:
        self._mode, self._requests = mode, mode == "validation"
        self._roots, whole = models_json_schema([(self._model(each), mode) for each in scenarios])
        self._defined: dict[str, Schema] = whole["$defs"]
        self._linked: set[str] = set()

    def _model(self, scenario: Described) -> Any:
        return scenario.inputs if self._requests else scenario.result

    def of(self, scenario: Described) -> Schema:
        return self._defined[_name(self._roots[self._model(scenario), self._mode])]

    def fields(self, model: Schema, leaving_out: Sequence[str] = ()) -> str:
        rows = [
            (f"`{name}`", self._type(field), *[_default(model, name)] * self._requests, field.get("description", ""))
            for name, field in model["properties"].items()
            if name not in leaving_out
        ]
        columns = ("input", "takes", "default", "is") if self._requests else ("output", "type", "is")
        return table(Table("", columns, rows))

    def sections(self) -> list[str]:
        """A section for each object that has been linked to, including those that these sections link to."""
        written: dict[str, str] = {}
        while waiting := self._linked - written.keys():
            for name in waiting:
                model = self._defined[name]
                parts = f"### {self._heading(name)}", model.get("description"), self.fields(model)
                written[name] = "\n\n".join(filter(None, parts))
        return [written[name] for name in sorted(written)]

    def _heading(self, name: str) -> str:
        """An object's heading. If two models have the same name, pydantic adds the module, and so does this."""
        *module, own = name.split("__")
        return " ".join([own, *(f"({part})" for part in module[-1:]), *["output"] * (not self._requests)])

    def _type(self, field: Schema) -> str:
        if "$ref" in field:
            self._linked.add(name := _name(field))
            return f"[{name.split('__')[-1]}]({anchor(self._heading(name))})"
        if forms := field.get("anyOf", field.get("oneOf")):
            shown = [form for form in forms if not (self._requests and form.get("type") == "null")]
            return ", ".join(dict.fromkeys(map(self._type, shown)))
        if "enum" in field or "const" in field:
            return ", ".join(f"`{json.dumps(value)}`" for value in field.get("enum", [field.get("const")]))
        if field.get("type") == "array":
            most = f" up to {field['maxItems']:,}" if self._requests and "maxItems" in field else ""
            return f"list of{most} ({self._type(field.get('items', {}))})"
        if isinstance(field.get("additionalProperties"), dict):
            return f"object of ({self._type(field['additionalProperties'])})"
        return str(field.get("format", field.get("type", "any"))) + _bounds(field) * self._requests


def _name(reference: Schema) -> str:
    return str(reference["$ref"].rpartition("/")[2])


def _bounds(field: Schema) -> str:
    words = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "to", "exclusiveMaximum": "below"}
    return "".join(f" {word} {_bound(field[key])}" for key, word in words.items() if key in field)


def _bound(value: float) -> str:
    return f"{int(value):,}" if value == int(value) else str(value)


def _default(model: Schema, name: str) -> str:
    if name in model.get("required", ()):
        return "required"
    if (default := model["properties"][name].get("default")) is None:
        return ""
    return f"`{text}`" if len(text := json.dumps(default)) <= _LONGEST_DEFAULT else "see `inputs` in a result"
