"""Every calculator in Chromium, and what can be done with a result."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess

import openpyxl
import pytest
from playwright.sync_api import expect

from scenarios.registry import CALCULATIONS, SCENARIOS
from service.web.case_links import calculator_link
from service.web.forms.page_text import page_text
from tests.web.browsing import PHONE, TABLET, assert_accessible
from tests.web.networks import MARKUP, drawn, table_in
from workers.local import answer_here

PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def headline(page):
    return page.locator(".outcome .headline")


def calculate(page):
    page.locator("#run").click()
    expect(page.locator("#workbench")).to_have_attribute("aria-busy", "false")


@pytest.mark.parametrize("name", CALCULATIONS)
def test_a_link_to_a_calculations_example_gives_a_page_with_its_result(site, name):
    scenario = CALCULATIONS[name]
    expected = scenario.present(answer_here(scenario, scenario.inputs.model_validate(scenario.example)))
    text = site.client.get(calculator_link(name, scenario.example)).raise_for_status().text
    assert page_text(expected.headline) in html.unescape(text)


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_form_submitted_with_its_example_gives_the_scenarios_result(page, name):
    scenario = SCENARIOS[name]
    expected = scenario.present(answer_here(scenario, scenario.inputs.model_validate(scenario.example)))
    page.goto(f"/calculators/{name}")
    if scenario.kind == "simulation":
        assert_accessible(page)
    page.locator("#run").click()
    expect(page).to_have_url(re.compile("/jobs/" if scenario.kind == "simulation" else r"\?case="))
    expect(headline(page)).to_have_text(page_text(expected.headline))
    expect(page.locator(".plot[data-drawn]")).to_have_count(len(expected.plots))
    assert expected.plots
    assert_accessible(page)


def test_an_error_is_shown_by_its_field_the_input_is_kept_and_the_result_downloads(page):
    page.set_viewport_size(TABLET)
    page.goto("/calculators")
    assert_accessible(page)
    page.get_by_role("link", name="Next interval").click()
    miles = page.get_by_label("Track miles")
    miles.fill("-35")
    page.get_by_label("Service defects", exact=False).first.fill("0")
    page.keyboard.press("Enter")
    expect(miles).to_have_accessible_description(re.compile("Must be at least .*, not -35"))
    expect(miles).to_have_value("-35")
    expect(page.locator("#faults")).to_be_focused()
    assert_accessible(page)

    page.keyboard.press("Tab")
    page.keyboard.press("Enter")  # the fault's link leads to its field
    expect(miles).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("35\n")
    # 14 defects in 35 miles put the master curve at 33 MGT. The mean of that and the last 34 rounds to 34.
    expect(headline(page)).to_have_text("Test again within 34 MGT.")

    page.goto(page.get_by_label("Link", exact=True).input_value())
    expect(headline(page)).to_have_text("Test again within 34 MGT.")
    page.locator("summary", has_text="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Excel workbook").click()
    with download.value.path().open("rb") as file:
        rows = {row[:2] for sheet in openpyxl.load_workbook(file) for row in sheet.values}
    assert {("Next interval (MGT)", 34), ("Service defects", 0)} <= rows


@pytest.mark.skipif(shutil.which("curl") is None and not os.environ.get("CI"), reason="needs curl")
def test_the_curl_line_gives_the_same_result_whatever_characters_the_names_contain(page):
    request = SCENARIOS["test-budget"].example
    request = request | {"segments": [request["segments"][0] | {"segment_id": "it's $HOME"}]}
    page.goto(calculator_link("test-budget", request))
    words = shlex.split(page.locator("#curl").input_value())
    result = json.loads(subprocess.check_output([*words, "--silent", "--noproxy", "*"]))
    assert result["allocation"][0]["segment_id"] == "it's $HOME"
    expect(headline(page)).to_contain_text(f"{result['total_breaks']:,.2f} expected breaks")


def test_pasted_cells_fill_a_table_and_markup_in_them_is_text_in_the_plots(page):
    page.goto("/calculators/test-budget")
    cells = f"Segment ID\tTrack miles\tannual_mgt\tRail age (MGT)\n{MARKUP}\t40\t60\t500\n<b>B</b>\t20\t30\t200\n"
    page.get_by_label("Segment ID, row 1").evaluate(PASTE, cells)
    expect(page.get_by_label("Segment ID, row 2")).to_have_value("<b>B</b>")
    expect(page.get_by_label("Segment ID, row 3")).to_have_count(0)
    calculate(page)
    drawn(page)
    for name in (MARKUP, "<b>B</b>"):
        expect(page.locator(".plot text", has_text=name).first).to_be_visible()
        expect(page.locator(".result-table").get_by_role("cell", name=name).first).to_be_visible()
    expect(page.locator("main img, .plot b")).to_have_count(0)


def test_a_preset_fills_the_form_and_going_back_to_an_alternative_keeps_what_was_typed(page):
    page.goto("/calculators/rule-limits")
    page.locator("summary", has_text="Start from").click()
    page.get_by_role("button", name="High speed, class 7").click()
    expect(page.get_by_label("Track class")).to_have_value("7")

    page.goto("/calculators/annual-cost")
    model = page.get_by_label("Miss model", exact=True).first
    model.select_option(label="Linear")
    page.get_by_label("Slope").fill("0.02")
    model.select_option(label="Physical")
    expect(page.get_by_label("Slope")).to_have_count(0)
    model.select_option(label="Linear")
    expect(page.get_by_label("Slope")).to_have_value("0.02")


def test_two_results_are_compared_side_by_side(page):
    page.goto("/calculators/next-interval")
    page.get_by_role("link", name="Compare with another case").click()
    page.get_by_label("Service defects").first.fill("0")
    page.get_by_role("button", name="Calculate and compare").click()
    expect(headline(page)).to_have_text(["Test again within 28 MGT.", "Test again within 34 MGT."])
    assert table_in(page.get_by_role("region", name="Table of the inputs that differ")) == [
        {"Input": "Service defects", "A": "5", "B": "0"}
    ]
    figures = {row["Figure"]: row for row in table_in(page.get_by_role("region", name="Table of the figures"))}
    assert (figures["Next interval (MGT)"]["B minus A"], figures["Next interval (MGT)"]["Change"]) == ("+6", "+21.4%")
    drawn(page)
    assert_accessible(page)


def test_a_form_works_with_no_scripts(browser, site):
    with browser.new_context(base_url=site.url, java_script_enabled=False) as context:
        page = context.new_page()
        page.goto("/calculators/next-interval")
        page.get_by_label("Service defects").first.fill("0")
        page.get_by_role("button", name="Calculate").click()
        expect(headline(page)).to_have_text("Test again within 34 MGT.")


def test_a_link_that_is_cut_short_says_so(site):
    answer = site.client.get(calculator_link("next-interval", SCENARIOS["next-interval"].example)[:-9])
    assert (answer.status_code, "incomplete" in answer.text) == (422, True)


def test_on_a_phone_menus_fit_the_screen_and_plots_have_half_its_width(page):
    page.set_viewport_size(PHONE)
    page.goto("/calculators/sensitivity")
    drawn(page)
    assert min(area.bounding_box()["width"] for area in page.locator(".plot .nsewdrag").all()) > PHONE["width"] / 2
    page.locator("summary", has_text="Start from").click()
    boxes = [button.bounding_box() for button in page.locator(".presets button").all()]
    assert all(0 <= box["x"] <= PHONE["width"] - box["width"] for box in boxes)
