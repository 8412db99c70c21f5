"""A growth preset's warnings appear in the result of every scenario that uses the preset."""

import pytest

from scenarios.registry import CALCULATIONS, SCENARIOS
from tests.asking import ask

PLACES = [
    (name, field)
    for name in [*CALCULATIONS, "adaptive-schedule"]
    for field in ("growth", "miss_model", "winter")
    if field in SCENARIOS[name].inputs.model_fields and name != "minimum-action"  # whose example is in millimetres
]


def warnings_with(growth, name, field):
    physical = {"kind": "physical", "growth": growth}
    given = {"growth": growth, "miss_model": physical, "winter": {"miss_model": physical}}[field]
    return ask(name, **SCENARIOS[name].example | {field: given})["warnings"]


@pytest.mark.parametrize(
    ("growth", "code"),
    [("volpe-baseline", "assumed_constants"), ({"preset": "rfd-1999", "life_mgt": 40}, "fitted_growth_curve")],
)
@pytest.mark.parametrize(("name", "field"), PLACES)
def test_a_presets_warning_points_at_the_growth_input(name, field, growth, code):
    at = {"growth": "/growth", "miss_model": "/miss_model/growth", "winter": "/winter/miss_model/growth"}[field]
    assert [each["pointer"] for each in warnings_with(growth, name, field) if each["code"] == code] == [at]
