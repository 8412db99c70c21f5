"""Asking a scenario a question in this process, and reading the answer as a caller would."""

import json

import pytest

from scenarios.core.faults import InputError
from scenarios.core.limits import Limits
from scenarios.registry import SCENARIOS
from workers.local import answer_here


def ask(name, **request):
    scenario = SCENARIOS[name]
    result = answer_here(scenario, scenario.admit(request, Limits())[0])
    assert scenario.present(result).headline  # every answer can also be shown
    return json.loads(result.model_dump_json())


def refusal(name, **request):
    """The first fault."""
    with pytest.raises(InputError) as refused:
        SCENARIOS[name].admit(request, Limits())
    return refused.value.faults[0]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def printed(text):
    """Equal to whatever rounds to this printed figure."""
    return pytest.approx(float(text), abs=0.5001 * 10 ** -len(text.partition(".")[2]))
