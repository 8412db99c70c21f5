"""Comparing, repeating, mistyping and downloading on the calculators' pages. No browser is needed."""

import csv
import html
import io
import re

import openpyxl
import pytest
from fastapi.testclient import TestClient

from scenarios.core.declarations import Table
from scenarios.core.limits import Limits
from scenarios.registry import CALCULATIONS, SCENARIOS, SIMULATIONS
from service.app import create_app
from service.context import Context
from service.exports.readable_sheets import readable
from service.exports.spreadsheets import Sheet, csv_bytes
from service.settings import Settings
from service.web.calculators.answers import calculated
from service.web.calculators.job_gists import simulation_gist
from service.web.calculators.live_estimates import LiveEstimates
from service.web.calculators.paired_figures import paired_figures
from service.web.calculators.table_sheets import table_sheet
from service.web.case_links import calculator_link, packed
from service.web.forms.filling import filled
from service.web.forms.reading import FormRequest
from service.web.forms.schema import form_of
from service.web.forms.shapes import Text
from service.web.forms.typed_values import typed_value
from store import schema
from store.database import Database
from workers.local import answer_here


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """No worker runs, so a job stays queued."""
    database = Database(tmp_path_factory.mktemp("trials") / "railcadence.db")
    schema.upgrade(database)
    app = create_app(Context(Settings(), database, lambda: None))
    yield TestClient(app, base_url="http://127.0.0.1", headers={"Accept": "text/html"})
    database.close()


def posted(client, name, changes):
    entries = filled(form_of(name), SCENARIOS[name].example).entries
    return client.post(f"/calculators/{name}", data=entries | changes | {"action": "run"})


def hidden_fields(page, action):
    form = re.search(f'<form[^>]*action="[^"]*/{action}">(.*?)</form>', page.text, re.DOTALL)[1]
    return dict(re.findall(r'<input type="hidden"[^>]*name="(\w+)" value="([^"]*)"', form))


def test_a_comparison_of_annual_costs_leads_with_the_total(client):
    example = SCENARIOS["annual-cost"].example
    cases = [f"annual-cost.{packed(example | {'track_miles': miles})}" for miles in (200, 600)]
    page = client.get("/results/compare", params={"of": cases}).text
    differing, _, same = page.partition("Figures that differ")[2].partition("<details>")
    name, *_, change = re.findall(r"<td[^>]*>([^<]*)", differing)[:5]
    assert (name, change) == ("Total cost ($), at the cheapest", "+200.0%")
    assert ">Same<" not in differing
    assert "Cheapest number of tests a year" in same


def test_rows_are_compared_with_their_namesakes_wherever_they_stand():
    budget = CALCULATIONS["test-budget"]
    requests = budget.example, budget.example | {"segments": budget.example["segments"][::-1]}
    figures = paired_figures(*(calculated(budget, request, Limits()) for request in requests))
    by_segment = [figure for figure in figures if "for segment" in figure.name]
    assert by_segment
    assert not any(figure.differs for figure in by_segment)


def test_a_running_job_shows_every_policy():
    simulation, live = SIMULATIONS["delayed-action"], LiveEstimates("delayed-action", {})
    live.add(0.5, answer_here(simulation, simulation.inputs(replicates=4, years=1, seed=1)))
    assert [row[0] for row in live.table.rows if "% of detected" in row[0]] == [
        "Service defects (% of detected), repairing at once",
        "Service defects (% of detected), delaying repairs",
        "Service defects (% of detected), delaying minus repairing at once",
    ]
    assert [trace["name"] for trace in live.plot.data] == ["Repairing at once", "Delaying repairs"]


@pytest.mark.parametrize("name", SIMULATIONS)
def test_presets_look_different_in_the_list_of_jobs_even_once_changed(name):
    simulation = SIMULATIONS[name]
    cases = [simulation.inputs.model_validate(case).model_dump(mode="json") for case in simulation.presets.values()]
    assert [simulation_gist(name, case).split(" · ")[0] for case in cases] == list(simulation.presets)
    if name == "delayed-action":
        assert len({simulation_gist(name, case | {"track_miles": 7}) for case in cases}) == len(cases)


@pytest.mark.parametrize(
    ("changed", "gist"),
    [
        ({}, "A third test (Fig. 4)"),
        ({"seed": 5, "replicates": 20}, "A third test (Fig. 4) · Replicates: 20 · Seed: 5"),
        ({"years": 2}, "Years: 2 · Otherwise as in “A third test (Fig. 4)”"),
    ],
)
def test_a_job_is_listed_with_only_what_tells_it_apart(changed, gist):
    simulation = SIMULATIONS["delayed-action"]
    inputs = simulation.inputs.model_validate(simulation.presets["A third test (Fig. 4)"] | changed)
    assert simulation_gist("delayed-action", inputs.model_dump(mode="json")) == gist


def test_a_cancelled_case_b_keeps_case_a_and_a_double_click_runs_it_once(client):
    first = posted(client, "delayed-action", {}).url.path.rpartition("/")[2]
    second = posted(client, "delayed-action", {"beside": first})
    cancelled = client.post(f"{second.url.path}/cancel", data=hidden_fields(second, "cancel"))
    assert re.search(f'beside={first}">Change the inputs', cancelled.text)

    def again(page):
        return client.post(f"{second.url.path}/again", data=hidden_fields(page, "again") | {"new_seed": "true"}).url

    assert again(cancelled) == again(cancelled) != again(client.get(cancelled.url))
    assert again(cancelled).params["beside"] == first


def test_an_impossible_date_is_kept_and_named(client):
    page = posted(client, "remedial-action", {"/found_on": "2027-02-30"}).text
    box = re.search(r'<input id="f/found_on"[^>]*>', page)[0]
    assert 'value="2027-02-30"' in box
    assert 'type="date"' not in box  # a browser would blank it
    assert "There is no such day as 2027-02-30" in page


def test_a_unit_picked_beside_a_blank_is_kept_but_a_link_cannot_change_a_numbers_unit(client):
    def picked(page, control):
        return re.search(f'name="{control}:unit".*?value="(\\w+)" selected', page.text, re.DOTALL)[1]

    fields = [field for field in form_of("crack-growth").fields if field.alternatives]
    entries = filled(form_of("crack-growth"), SCENARIOS["crack-growth"].example).entries
    blank = next(field for field in fields if f"/{field.name}" not in entries)
    page = posted(client, "crack-growth", {f"/{blank.name}:unit": blank.alternatives[0].name})
    assert (page.status_code, picked(page, f"/{blank.name}")) == (200, blank.alternatives[0].name)

    link = calculator_link("crack-growth", SCENARIOS["crack-growth"].example)
    given = next(field for field in fields if f"/{field.name}" in entries)
    unit = entries[f"/{given.name}:unit"]
    other = next(one.name for one in given.variants if one.name != unit)
    assert picked(client.get(f"{link}&unit=/{given.name}:unit={other}"), f"/{given.name}") == unit


@pytest.mark.parametrize(
    ("field", "value"),
    [("false_discovery_rate", 0.05), ("ceiling", 0.05), ("min_ratio", 0.05), ("percentiles", 5), ("factor_pct", 5)],
)
def test_a_percentage_is_read_in_the_fields_own_terms(field, value):
    assert typed_value("5%", Text("number"), field) == value


def test_a_percentage_in_a_range_is_read_in_the_terms_of_the_input_that_it_varies():
    ranges = [{"input": path, "minimum": "5%", "maximum": 9} for path in ("tax_fraction", "size_pct", "annual_mgt")]
    draft = filled(form_of("sensitivity"), SCENARIOS["sensitivity"].example | {"ranges": ranges})
    request = FormRequest(form_of("sensitivity"), draft, Limits()).request
    assert [row["minimum"] for row in request["ranges"]] == [0.05, 5, "5%"]
    assert list(draft.faults) == ["/ranges/2/minimum"]


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("minimum-action", {"/interval": "none"}, "This is empty. Give at least 1."),
        ("foot-crack", {"/rail_temp_c": "cold"}, 'Must be a number, not "cold".'),
        ("minimum-action", {"/interval": "1", "/unit": "days", "/annual_mgt": "40"}, "Test every 1 day and"),
    ],
)
def test_a_page_speaks_in_a_forms_words(client, name, changes, words):
    assert words in html.unescape(posted(client, name, changes).text)


def test_a_missing_job_sends_a_person_to_the_jobs_page(client):
    page = client.get("/jobs/gone")
    assert (page.status_code, "The Jobs page" in page.text, "GET /v1" in page.text) == (404, True, False)


def test_estimates_are_downloaded_as_numbers_under_the_tables_own_headings():
    rows = [("007", "1,250.5 ±0.3", "0.1 (0.02 to 0.5)"), ("B", "none", "2 (1 to 3)")]
    text = csv_bytes(table_sheet(Table("", ("Name", "Cost", "Share"), rows), {"007"})).decode()
    assert list(csv.reader(io.StringIO(text))) == [
        ["Name", "Cost", "Share", "Cost, margin", "Share, low", "Share, high"],
        ["007", "1250.5", "0.1", "0.3", "0.02", "0.5"],
        ["B", "", "2", "", "1", "3"],
    ]


def test_a_calculators_workbook_has_labels_in_its_tables(client):
    reference = f"sensitivity.{packed(SCENARIOS['sensitivity'].example)}"
    book = openpyxl.load_workbook(io.BytesIO(client.get("/results/download", params={"of": reference}).content))
    assert "Rail age (MGT)" in [cell.value for cell in book.worksheets[1]["A"]]


def test_a_workbook_is_for_people_and_a_csv_file_keeps_its_names_and_its_digits():
    sheet = Sheet("Segments", ["window.tonnage_mgt", "rate", "cost_usd"], [[2.040999999999997, 1 / 3, 10 / 3]])
    assert readable([sheet]) == [
        Sheet("Segments", ["Window: tonnage (MGT)", "Rate", "Cost ($)"], [[2.041, 0.333333, 3.33]])
    ]
    assert csv_bytes(sheet).decode().split() == ["window.tonnage_mgt,rate,cost_usd", f"2.041,{1 / 3},{10 / 3}"]
