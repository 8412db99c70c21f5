"""Every declared scenario, by name. Routes, commands and reference pages are all made from these."""

import importlib
import pkgutil
from typing import Any

import scenarios
from scenarios.core.declarations import Calculation, Scenario, Simulation
from scenarios.core.faults import choices_hint, quoted

# Every other module or package in `scenarios` must declare a scenario, so one that forgets to fails on import.
_NOT_SCENARIOS = {
    "core",
    "inputs",
    "network_itinerary",
    "network_budget",
    "renewal",
    "scorecard",
    "what_if",
    "packet",
    "plan",
    "registry",
    "restrictions",
    "rule_sets",
    "validation",
}


def _declared() -> dict[str, Scenario[Any, Any]]:
    modules = (
        importlib.import_module(f"scenarios.{found.name}{'.scenario' if found.ispkg else ''}")
        for found in pkgutil.iter_modules(scenarios.__path__)
        if found.name not in _NOT_SCENARIOS
    )
    return {module.SCENARIO.name: module.SCENARIO for module in modules}


SCENARIOS = _declared()
CALCULATIONS = {name: found for name, found in SCENARIOS.items() if isinstance(found, Calculation)}
SIMULATIONS = {name: found for name, found in SCENARIOS.items() if isinstance(found, Simulation)}


def no_such_scenario(name: str) -> str:
    return f"There is no calculation or simulation {quoted(name)}. {choices_hint(name, SCENARIOS)}"
