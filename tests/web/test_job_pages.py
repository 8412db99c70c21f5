"""Watching, cancelling and repeating jobs in Chromium."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from service.web.case_links import calculator_link
from tests.live_server import eventually
from tests.web.browsing import assert_accessible
from tests.web.networks import table_in


def test_a_job_is_watched_while_its_estimates_tighten_and_is_then_cancelled(page, site):
    page.goto(calculator_link("delayed-action", {"replicates": 5_000_000}))
    before = len(site.client.get("/v1/jobs").json()["jobs"])
    expect(page.get_by_label("Replicates", exact=True)).to_have_value("5000000")
    page.get_by_role("button", name="Run the simulation").click()
    estimates = page.get_by_role("region", name="Estimates so far")
    expect(estimates).to_be_visible()

    def margin_pct():
        return float(table_in(estimates)[0]["Within"].strip("±%"))

    first = eventually(lambda: table_in(estimates) and margin_pct())
    eventually(lambda: margin_pct() < first)
    expect(page.locator("#tightening .plot[data-drawn]")).to_be_visible()
    assert float(page.get_by_role("progressbar").get_attribute("value")) > 0

    page.get_by_role("button", name="Cancel the job").click()
    expect(page.get_by_text("The job was cancelled")).to_be_visible()
    assert_accessible(page)
    jobs = site.client.get("/v1/jobs").json()["jobs"]
    assert (len(jobs), jobs[0]["status"]) == (before + 1, "cancelled")  # opening the link started none


def test_a_job_is_run_again_on_its_seed_or_a_new_one_and_two_are_compared(page, site):
    def run(button):
        earlier = page.url
        page.get_by_role("button", name=button).click()
        expect(page).not_to_have_url(earlier)
        expect(page.locator(".outcome .headline")).to_be_visible()
        return site.result_text(page.url.replace("/jobs/", "/v1/jobs/"))

    address = site.submit(replicates=50)
    original = site.result_text(address)
    page.goto(address.removeprefix("/v1"))
    assert run("Run again") == original
    assert run("Run with a new seed") != original

    page.goto("/jobs?name=delayed-action&status=succeeded")
    assert_accessible(page)
    for box in page.get_by_role("checkbox").all()[:2]:
        box.check()
    page.get_by_role("button", name="Compare").click()
    expect(page).to_have_url(re.compile("/results/compare"))
    differing = table_in(page.get_by_role("region", name="Table of the inputs that differ"))
    assert [row["Input"] for row in differing] == ["Seed"]


def test_a_jobs_time_is_in_the_readers_zone_and_names_it(browser, site):
    job = (
        site.client.post("/v1/simulations/delayed-action", json={"replicates": 2, "years": 1}).raise_for_status().json()
    )
    with browser.new_context(base_url=site.url, timezone_id="America/Phoenix") as context:
        page = context.new_page()
        for address in ("/jobs", f"/jobs/{job['id']}"):
            page.goto(address)
            shown = page.locator("time").first
            local = datetime.fromisoformat(shown.get_attribute("datetime")).astimezone(ZoneInfo("America/Phoenix"))
            expect(shown).to_have_text(f"{local:%Y-%m-%d %H:%M} MST")
