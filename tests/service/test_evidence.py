"""`railcadence validate` and `reference`, and that the manual's pages are what they print today."""

import json
import math
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scenarios.registry import SCENARIOS
from scenarios.validation import crack_growth
from scenarios.validation.cases import every_case
from service.cli.main import app
from service.manual import validation

DOCS = Path(__file__).parents[2] / "docs"


def railcadence(*arguments):
    return CliRunner().invoke(app, arguments)


@pytest.fixture(scope="module")
def report():
    return validation.recompute()


@pytest.mark.parametrize("source", sorted({case.source for case in every_case()}))
def test_every_case_of_a_source_is_met(report, source):
    assert [case.cells() for case in report.by_source()[source] if not case.met] == []


def test_the_manuals_validation_page_is_up_to_date(report):
    def without_ours(page):  # whose last digits may differ from one processor to another
        return re.sub(r"\| [^|]+ (\| [^|]+ \| met \|)$", r"\1", page, flags=re.MULTILINE).splitlines()

    saved = (DOCS / "validation.md").read_text(encoding="utf-8")
    assert without_ours(saved) == without_ours(validation.validation_page(report)), "Run `make docs`"


@pytest.mark.parametrize("ours", [3_084_252.0, math.nan])
def test_a_miss_is_shown_last_and_exits_1(monkeypatch, ours):
    (case,) = (case for case in crack_growth.CASES if case.expected == 3_084_251)
    monkeypatch.setattr(validation, "every_case", lambda: [case, case._replace(ours=lambda ask: ours)])
    shown = railcadence("validate")
    assert shown.exit_code == 1
    assert re.search(
        r"Broek and Rice 1981.*Eq\. 3\.4 .* 3,084,251 +3,084,25[01]\.\d+ +0\.5 +met", shown.stdout, re.DOTALL
    )
    assert re.search(r"Errata in the sources.*Missed: Broek.*MISSED.*1 of 2 values are MISSED", shown.stdout, re.DOTALL)
    as_json = railcadence("validate", "--json")
    assert (as_json.exit_code, [each["met"] for each in json.loads(as_json.stdout)["cases"]]) == (1, [True, False])

    monkeypatch.setattr(validation, "every_case", lambda: [case])
    assert railcadence("validate").exit_code == 0


def test_each_form_of_the_report_says_which_values_are_printed_and_which_are_ours(monkeypatch):
    cases = [
        {case.basis: case for case in crack_growth.CASES}[basis] for basis in ("printed", "recomputed", "closed form")
    ]
    monkeypatch.setattr(validation, "every_case", lambda: cases)
    for options in ([], ["--markdown"]):
        assert "Of the 3, the sources print 1, and 2 are ours." in railcadence("validate", *options).stdout
    page = railcadence("validate", "--markdown").stdout
    assert all(f"| {origin} |" in page for origin in ("printed", "ours, recomputed", "ours, closed form"))
    result = json.loads(railcadence("validate", "--json").stdout)
    assert (result["printed_values"], result["our_values"]) == (1, 2)
    assert {each["basis"]: (each["origin"], each["published"]) for each in result["cases"]} == {
        "printed": ("source", 0.5),
        "recomputed": ("ours", 3_084_251),
        "closed form": ("ours", 1),
    }


def test_the_manuals_reference_is_up_to_date():
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == railcadence("reference").stdout, "Run `make docs`"


def test_one_scenarios_reference_has_its_fields_and_the_objects_that_they_take():
    page = railcadence("reference", "foot-crack").stdout
    assert all(f"| `{field}` |" in page for field in SCENARIOS["foot-crack"].inputs.model_fields)
    assert "| `initial_depth_mm` | number from 0.01 to 150 | `5.0` |" in page
    assert "### OwnVehicle" in page
    assert "next-interval" not in page
    unknown = railcadence("reference", "foot-crak")
    assert (unknown.exit_code, '"foot-crack"' in unknown.stderr) == (2, True)
