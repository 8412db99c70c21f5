"""Suggestions for a control whose value is the path to another input, or to a figure in the result."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from pydantic import BaseModel

from scenarios.core.declarations import Scenario
from scenarios.core.descriptions import PathTarget, path_target_of
from scenarios.core.faults import InputError, parse
from scenarios.core.paths import numeric_outputs
from scenarios.core.precision import PrecisionInputs
from scenarios.registry import CALCULATIONS
from service.web.forms.path_labels import dotted_label
from service.web.forms.shapes import Field

_MOST = 300


def suggestions(scenario: Scenario[Any, Any], request: dict[str, Any], studied: str | None, field: Field) -> list[str]:
    """The labels of the paths that `field` may hold. `studied` is the calculation whose request this one holds."""
    target = path_target_of(field.description) or PathTarget("input")
    if target.kind == "estimate":
        inputs = _parsed(scenario, request)
        paths = list(inputs.figures()) if isinstance(inputs, PrecisionInputs) else []
    elif target.kind == "output":
        result: type[BaseModel] = (CALCULATIONS[studied] if studied else scenario).result
        paths = list(numeric_outputs(result))
    else:
        paths = list(islice(_number_paths(_inputs_named(scenario, request, studied, target)), _MOST))
    return [dotted_label(path) for path in paths[:_MOST]]


def _inputs_named(
    scenario: Scenario[Any, Any], request: dict[str, Any], studied: str | None, target: PathTarget
) -> Any:
    if studied:
        inner = next((value for value in request.values() if isinstance(value, dict)), {})
        return _parsed(CALCULATIONS[studied], inner).model_dump(mode="json")
    inputs = _parsed(scenario, request).model_dump(mode="json")
    return inputs[target.within] if target.within else inputs


def _parsed(scenario: Scenario[Any, Any], request: dict[str, Any]) -> Any:
    """Parse a request that may be half filled in: without the inputs that are at fault, or else use the example."""
    try:
        return parse(scenario.inputs, request)
    except InputError as error:
        at_fault = {fault.pointer.split("/")[1] for fault in error.faults if fault.pointer}
    with suppress(InputError):
        return parse(scenario.inputs, {name: value for name, value in request.items() if name not in at_fault})
    return parse(scenario.inputs, scenario.example)


def _number_paths(value: Any, path: str = "") -> Iterator[str]:
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _number_paths(inner, f"{path}.{name}")
    elif type(value) in (int, float):
        yield path[1:]
