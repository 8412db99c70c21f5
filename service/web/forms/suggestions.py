"""What may be typed into a control that names another input, or a figure of the result."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from pydantic import BaseModel

from scenarios.core.declarations import Scenario
from scenarios.core.faults import InputError, parse
from scenarios.core.paths import numeric_outputs
from scenarios.core.precision import PrecisionInputs
from scenarios.registry import CALCULATIONS
from service.web.forms.prose import dotted_label
from service.web.forms.shapes import Field

_MOST = 300


def suggestions(scenario: Scenario[Any, Any], request: dict[str, Any], studied: str | None, field: Field) -> list[str]:
    """`studied` is the calculation whose request this one holds. The field's description says what it names."""
    if "estimate" in field.description:
        inputs = _parsed(scenario, request)
        paths = list(inputs.figures()) if isinstance(inputs, PrecisionInputs) else []
    elif "result" in field.description:
        result: type[BaseModel] = (CALCULATIONS[studied] if studied else scenario).result
        paths = list(numeric_outputs(result))
    else:
        paths = list(islice(_number_paths(_inputs_named(scenario, request, studied, field)), _MOST))
    return [dotted_label(path) for path in paths[:_MOST]]


def _inputs_named(scenario: Scenario[Any, Any], request: dict[str, Any], studied: str | None, field: Field) -> Any:
    if studied:
        inner = next((value for value in request.values() if isinstance(value, dict)), {})
        return _parsed(CALCULATIONS[studied], inner).model_dump(mode="json")
    inputs = _parsed(scenario, request).model_dump(mode="json")
    return next((inputs[name] for name in re.findall(r"`(\w+)`", field.description) if name in inputs), inputs)


def _parsed(scenario: Scenario[Any, Any], request: dict[str, Any]) -> Any:
    """A form that is half filled in stands for itself without the inputs at fault, or else for the example."""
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
