"""Calculator pages show labels in place of the API's names, and leave a user's own text alone. No browser is needed."""

import html
import json
import re

import pytest
from fastapi.testclient import TestClient

from scenarios.core.messages import Message
from scenarios.registry import SCENARIOS
from service.app import create_app
from service.context import Context
from service.settings import Settings
from service.web.case_links import calculator_link
from service.web.forms.page_text import page_text
from service.web.forms.path_labels import vocabulary
from service.web.forms.schema import form_of
from service.web.forms.shapes import Either, Record, Rows
from store import jobs, schema
from store.database import Database
from tests.asking import ask

each_scenario = pytest.mark.parametrize("name", SCENARIOS)

ONE_POLICY = {"policies": ["delayed"], "replicates": 2, "years": 1, "seed": 1}


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("page_text") / "railcadence.db")
    schema.upgrade(database)
    yield Context(Settings(), database, lambda: None)
    database.close()


@pytest.fixture(scope="module")
def client(context):
    return TestClient(create_app(context), base_url="http://127.0.0.1")


def visible(response):
    """A page's text without its tags. It includes each plot's description, which names its axes."""
    descriptions = re.findall(r'role="img" aria-label="([^"]*)"', response.text)
    return html.unescape(" ".join([re.sub(r"<[^>]*>", " ", response.text), *descriptions]))


def raw_names(text):
    """The API's names in a text: anything in backticks, a field in straight quotes, or a name with an underscore."""
    known = vocabulary().fields | vocabulary().choices
    found = [name for name in re.findall(r"\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b", text) if name in known]
    return found + re.findall(r"`[^`]*`", text) + [name for name in re.findall(r'"(\w+)"', text) if name in known]


def descriptions(shape, seen):
    """Every description that a form can show, under any of its alternatives."""
    if isinstance(shape, Record) and shape not in seen:
        seen.add(shape)
        yield shape.description
        for field in (variant for each in shape.fields for variant in each.variants):
            yield field.description
            yield from descriptions(field.shape, seen)
    elif isinstance(shape, Either | Rows):
        for inner in shape.shapes if isinstance(shape, Either) else [shape.item]:
            yield from descriptions(inner, seen)


def test_a_page_words_each_kind_of_mark():
    message = Message("{field:formation.scale_mgt}, {choice:both_tracks}, {scenario:foot-crack}{api: A}{page: P}")
    assert message == '"formation.scale_mgt", "both_tracks", "foot-crack" A'
    assert (
        page_text(message)
        == "“Formation \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} Scale (MGT)”, “Both tracks”, “Foot crack” P"
    )
    assert (len(raw_names(message)), raw_names(page_text(message))) == (3, [])


@each_scenario
def test_no_description_on_a_form_holds_a_raw_name(name):
    assert raw_names(" ".join(map(page_text, descriptions(form_of(name), set())))) == []


@each_scenario
def test_no_calculator_page_holds_a_raw_name_with_any_preset(client, name):
    for preset in ({}, *({"preset": label} for label in SCENARIOS[name].presets)):
        response = client.get(f"/calculators/{name}", params=preset)
        assert (response.status_code, raw_names(visible(response))) == (200, []), preset


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("inspection-schedule", {"min_interval_mgt": 40}, "Must be at most “Maximum interval (MGT)”"),
        ("next-interval", {"annual_mgt": 60}, "A due date also needs “Last test date”"),
        ("crack-growth", {"initial_size_mm": 2}, "Give “Initial size (in)” or “Initial size (mm)”, not both"),
        ("sensitivity", {"output": "breaks_per_mil"}, "Did you mean “Breaks per mile”?"),
        ("delayed-action", {"replicates": 10**9}, "Lower “Replicates”, “Track miles” or “Years”"),
    ],
)
def test_errors_and_warnings_on_a_page_use_labels(client, name, change, words):
    text = visible(client.get(calculator_link(name, SCENARIOS[name].example | change)))
    assert words in text
    assert raw_names(text) == []


def test_a_segment_named_like_a_field_is_shown_as_it_was_given(client):
    segment = {"segment_id": "track_miles", "track_miles": 10, "annual_mgt": 40, "rail_age_mgt": 300}
    request = {"segments": [segment], "budget_test_miles": 40}
    text = visible(client.get(calculator_link("test-budget", request)))
    assert 'On segment "track_miles", “Tests per year” is not known' in text
    assert text.count("track_miles") == 3  # in the warning, the table of results and the table of inputs
    refused = visible(client.get(calculator_link("test-budget", request | {"segments": [segment, segment]})))
    assert '"track_miles" is given twice' in refused


def test_a_jobs_warning_has_the_name_in_the_api_and_the_label_on_its_page(server):
    address = server.submit(**ONE_POLICY)
    assert 'There is no "difference"' in str(json.loads(server.result_text(address))["warnings"])
    text = visible(server.client.get(address.removeprefix("/v1")))
    assert "There is no “Difference”" in text
    assert raw_names(text) == []


def test_a_result_that_was_stored_without_its_marks_still_shows_its_warnings(client, context):
    result = ask("delayed-action", **ONE_POLICY)
    with context.database.write() as connection:
        job = jobs.add(
            connection,
            name="delayed-action",
            model_version=result["model_version"],
            inputs=json.dumps(result["inputs"]),
            estimated_seconds=1,
            request_digest="",
            idempotency_key=None,
        )
        jobs.end(connection, job.number, "succeeded", result=json.dumps(result))
    assert 'There is no "difference"' in visible(client.get(f"/jobs/{job.id}"))


@pytest.mark.parametrize(
    ("method", "path", "said"),
    [
        ("GET", "/jobs/none", "The Jobs page lists"),
        ("GET", "/results/download?of=none", "The Jobs page lists"),
        ("GET", "/networks/none/feeds", "Import records to create it"),
        ("POST", "/networks/none/plans", "Import records to create it"),
        ("GET", "/admin/keys/revoke?name=none", "No key has that name."),
        ("GET", "/networks/none/plans", "cannot be opened in that way"),
        ("GET", "/jobs?status=none", "Status: "),
        ("GET", "/nowhere", 'nothing at "/nowhere".'),
    ],
)
def test_an_error_page_names_no_route_or_pointer(client, method, path, said):
    text = visible(client.request(method, path, headers={"Accept": "text/html"}))
    assert said in text
    assert re.findall(r"\b(?:GET|POST|PUT)\b|/v1|/docs|/query|`", text) == []


def test_a_program_is_still_told_the_route(client):
    assert "GET /v1/networks lists them" in client.get("/v1/networks/none").json()["detail"]
    assert "GET /v1/jobs lists" in client.get("/v1/jobs/none").json()["detail"]
