"""`railcadence run`: one request, answered in this process."""

import json
import sys
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

from scenarios.core.declarations import Block, Simulation
from scenarios.core.faults import InputError
from scenarios.core.limits import Work, usable_cores
from scenarios.registry import CALCULATIONS, SCENARIOS, no_such_scenario
from service.cli.arguments import assigned, read_object, stop_at_faults
from service.cli.display import show_result
from service.cli.setup import stop
from service.settings import Settings
from workers.local import run_here


def run_scenario(name: str, file: str | None, assignments: list[str], settings: Settings, *, as_json: bool) -> None:
    if name not in SCENARIOS:
        stop(no_such_scenario(name))
    scenario = SCENARIOS[name]
    try:
        request = scenario.example if file is None else read_object(file, settings)
        for assignment in assignments:
            request = assigned(request, assignment, settings)
        inputs, work = scenario.admit(request, settings)
    except InputError as error:
        stop_at_faults(error)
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


def _simulate(simulation: Simulation[Any, Any], inputs: Any, work: Work, workers: int) -> Any:
    console = Console(stderr=True)
    columns = (simulation.name, BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=work.seconds)

        def advance(block: Block) -> None:
            progress.update(bar, advance=block.seconds, total=min(work.seconds, block.job_seconds))

        return run_here(simulation, inputs, workers=workers, on_block=advance)
