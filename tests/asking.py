"""Running a scenario in the test's own process, and reading its result as JSON, as a caller of the API would."""

import json

import pytest

from scenarios.core.faults import InputError
from scenarios.core.limits import Limits
from scenarios.registry import SCENARIOS
from workers.local import answer_here


def ask(name, **request):
    scenario = SCENARIOS[name]
    result = answer_here(scenario, scenario.admit(request, Limits())[0])
    assert scenario.present(result).headline  # checks that the result can also be displayed
    return json.loads(result.model_dump_json())


def refusal(name, **request):
    """Returns the first input error for which the scenario refuses the request."""
    with pytest.raises(InputError) as refused:
        SCENARIOS[name].admit(request, Limits())
    return refused.value.faults[0]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def printed(text):
    """Compares equal to any number that rounds to this figure, as a publication prints it."""
    return pytest.approx(float(text), abs=0.5001 * 10 ** -len(text.partition(".")[2]))
