"""A message keeps the names of its fields as data wherever it goes, and reads as plain text in the API."""

import ast
import json
import pickle
import re
from pathlib import Path

import pytest

import scenarios
from scenarios.core.faults import InputError
from scenarios.core.limits import Limits
from scenarios.core.messages import Message, Term, field_name, joined, parts_of
from scenarios.core.schemas import Notice
from scenarios.core.stored_warnings import warning_parts, with_marks
from scenarios.registry import SCENARIOS
from service.web.forms.path_labels import vocabulary
from tests.asking import refusal

LOWER = Message("Lower {field:track_miles}, not {}.", "{field:years}")
YEAR = {"annual_mgt": 80, "rail_age_mgt": 300, "tests_per_year": 4}

# A stored network's messages are not shown on a calculator's page, and the rule book's name the keys of a file.
_NOT_FOR_CALCULATORS = ("plan", "renewal", "what_if", "validation", "rule_sets", "inputs/rules.py", "core/messages.py")
_ROOT = Path(scenarios.__file__).parent
SOURCES = [
    path for path in _ROOT.rglob("*.py") if not path.relative_to(_ROOT).as_posix().startswith(_NOT_FOR_CALCULATORS)
]


def marked(text):
    return [part.text for part in parts_of(text) if isinstance(part, Term)]


def test_the_api_quotes_a_name_and_an_argument_is_never_read_as_a_template():
    assert LOWER == 'Lower "track_miles", not {field:years}.'
    assert marked(LOWER) == ["track_miles"]


def test_combining_messages_keeps_their_marks():
    combined = "First: " + Message("{} Or {}", LOWER, joined(" or ", map(field_name, ["a", "b"]))) + "."
    assert combined == f'First: {LOWER} Or "a" or "b".'
    assert marked(combined) == ["track_miles", "a", "b"]


def test_errors_and_warnings_keep_their_marks_when_pickled_for_a_subprocess():
    error, notice = pickle.loads(pickle.dumps((InputError("/x", LOWER), Notice(code="c", message=LOWER, pointer=""))))
    assert parts_of(error.faults[0].message) == parts_of(notice.message) == LOWER.parts


def test_a_warning_is_a_plain_string_in_json_and_gets_its_marks_back_from_the_stored_parts():
    notice = Notice(code="c", message=LOWER, pointer="")
    stored = {"warnings": [json.loads(notice.model_dump_json())]}
    assert stored["warnings"] == [{"code": "c", "message": str(LOWER), "pointer": ""}]
    assert with_marks(stored, warning_parts([notice]))["warnings"][0]["message"].parts == LOWER.parts
    assert with_marks(stored, None) == stored


@pytest.mark.parametrize(
    ("change", "names"),
    [
        ({"min_interval_mgt": 40}, ["max_interval_mgt"]),  # an InputError from a validator
        ({"formation": "heavy-hall"}, ["heavy-haul"]),  # a ValueError from a validator
        ({"miss_model": {"kind": "other"}}, ["kind", "linear", "physical"]),  # no member of a union fits
        ({"rail_age": 1}, ["rail_age_mgt"]),  # one of pydantic's own errors
    ],
)
def test_marks_survive_pydantics_validation(change, names):
    assert marked(refusal("inspection-schedule", **YEAR | change).message) == names


def test_marks_survive_being_quoted_in_another_error():
    ranges = [{"input": "min_interval_mgt", "minimum": 1, "maximum": 40}]
    fault = refusal(
        "sensitivity", calculation="inspection-schedule", request=YEAR, output="breaks_per_mile", ranges=ranges
    )
    assert marked(fault.message) == ["inspection-schedule", "min_interval_mgt", "max_interval_mgt"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_advice_on_a_request_that_is_too_large_keeps_its_marks(name):
    scenario = SCENARIOS[name]
    advice = scenario.admit(scenario.example, Limits())[1].advice
    with pytest.raises(InputError) as refused:
        scenario.admit(scenario.example, Limits(max_calculation_seconds=1e-9, max_simulation_seconds=1e-9))
    assert marked(refused.value.faults[0].message) == marked(advice)


def literals(path):
    """Each string literal in a file, apart from docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str) and n not in docstrings]


def test_no_message_in_the_source_names_a_field_without_marking_it():
    """This also covers the errors and warnings that no other test provokes."""
    unmarked = [
        (path.name, text)
        for path in SOURCES
        for text in literals(path)
        if " " in text and vocabulary().fields & set(re.findall(r'"(\w+)"', text))
    ]
    assert unmarked == []


def test_every_mark_in_the_source_names_something_that_exists():
    batch_fields = {"cases", "base", "grid"}
    known = {"field": vocabulary().fields | batch_fields, "choice": vocabulary().choices, "scenario": SCENARIOS}
    marks = {
        mark
        for path in SOURCES
        for text in literals(path)
        for mark in re.findall(r"\{(field|choice|scenario):(.*?)\}", text)
    }
    assert marks
    assert [(kind, name) for kind, name in marks if name not in known[kind]] == []
