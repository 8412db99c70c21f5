"""`railcadence run`: one request, answered in this process."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

from scenarios.core.batch import with_value
from scenarios.core.declarations import Simulation
from scenarios.core.faults import InputError, quoted
from scenarios.core.limits import MEGABYTE, Work
from scenarios.registry import CALCULATIONS, SCENARIOS, no_such_scenario
from service.cli.display import show_result
from service.cli.setup import stop
from service.files.json_request import BrokenJsonError, read_json
from service.kernel_cache import use_kernel_cache
from service.settings import Settings, usable_cores
from workers.local import run_here


def run_scenario(name: str, file: str | None, assignments: list[str], settings: Settings, *, as_json: bool) -> None:
    if name not in SCENARIOS:
        stop(no_such_scenario(name))
    scenario = SCENARIOS[name]
    try:
        request = scenario.example if file is None else _read(file, settings)
        for assignment in assignments:
            request = _assigned(request, assignment, settings)
        inputs, work = scenario.admit(request, settings)
    except InputError as error:
        stop(*(f"{at[1:].replace('/', '.')}: {why}" if at else why for at, why in error.faults))
    if file is None and not as_json:
        print(f"No FILE was given, so this is the example: {json.dumps(request)}\n", file=sys.stderr)
    if isinstance(scenario, Simulation):
        result = _simulate(scenario, inputs, work, settings.workers or usable_cores())
    else:
        result = CALCULATIONS[name].calculate(inputs)
    if as_json:
        print(result.model_dump_json())
    else:
        show_result(scenario.present(result), result.warnings, scenario.source)


def _read(file: str, settings: Settings) -> dict[str, Any]:
    most_bytes = int(settings.max_body_mb * MEGABYTE)
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as stream:
            raw = stream.read(most_bytes + 1)
    except OSError as error:
        stop(f"Cannot read {file}: {error.strerror}.")
    if len(raw) > most_bytes:
        stop(f"{file} is over {settings.max_body_mb:g} MB (RAILCADENCE_MAX_BODY_MB).")
    request = read_json(raw, most_levels=settings.max_json_levels)
    if not isinstance(request, dict):
        stop(f"The request must be a JSON object, not {quoted(request)}.")
    return request


def _assigned(request: dict[str, Any], assignment: str, settings: Settings) -> dict[str, Any]:
    """The value is JSON, or else plain text: a preset's name or a date needs no quotes."""
    field, equals, text = (part.strip() for part in assignment.partition("="))
    if not field or not equals or field.count(".") >= settings.max_json_levels:
        stop(f"--set takes FIELD=VALUE, not {quoted(assignment)}.")
    try:
        value = read_json(os.fsencode(text), most_levels=settings.max_json_levels)
    except BrokenJsonError as error:
        if text.startswith(("{", "[")):
            stop(f"--set {field}: {error}")
        value = text
    return with_value(request, field, value)


def _simulate(simulation: Simulation[Any, Any], inputs: Any, work: Work, workers: int) -> Any:
    use_kernel_cache()
    console = Console(stderr=True)
    columns = (simulation.name, BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=work.seconds)
        return run_here(
            simulation, inputs, workers=workers, on_block=lambda block: progress.advance(bar, block.seconds)
        )
