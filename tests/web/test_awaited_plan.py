"""A page that waits for a plan must either go on waiting or show that plan, whenever the job ends."""

from fastapi.testclient import TestClient
from playwright.sync_api import expect

from service.app import create_app
from service.context import Context
from service.settings import Settings
from service.web.network import visit
from tests.live_server import LiveServer
from tests.service.stored import Network
from tests.web.browsing import WAIT_MS
from tests.web.networks import HTML, text_of
from tests.web.verdicts import crack, segment, sound_network
from workers.runner import ShardRunner

OPEN = "form => form.closest('details').open = true"


def test_a_job_that_ends_while_the_page_is_being_made_is_still_awaited(database, forked_subprocesses, monkeypatch):
    client = TestClient(create_app(Context(Settings(), database, lambda: None)), base_url="http://127.0.0.1")
    network, status_of = Network(client), visit.status_of
    network.post("segments", [segment("A")])
    address = f"/networks/{network.name}?job={network.post('plans', {}, expect=202)['id']}"

    def read_the_status_and_then_end_the_job(connection, stored):
        status = status_of(connection, stored)
        ShardRunner(database, {}, 30).drain()
        return status

    monkeypatch.setattr(visit, "status_of", read_the_status_and_then_end_the_job)
    assert "Making the plan" in text_of(client.get(address, headers=HTML))
    assert "The plan is fresh" in text_of(client.get(address, headers=HTML))


def test_by_default_a_page_shows_the_plan_that_follows_a_write(page, tmp_path):
    with LiveServer(tmp_path, env={"RAILCADENCE_REPLAN_AFTER_WRITES": ""}) as server:
        network = sound_network(server.client)
        network.post("defects", [crack("Sound", 7, 15)])
        with page.context.new_page() as tab:
            tab.goto(f"{server.url}{network.page}/lists/defects")
            expect(tab.get_by_role("region", name="Verdict")).to_contain_text("Sound-7")
            expect(tab.get_by_text("The plan is stale")).to_have_count(0)
        assert [item["kind"] for item in network.get("work")["work"]].count("defect") == 1

        with page.context.new_page() as tab:
            tab.goto(f"{server.url}{network.page}/segment?id=Sound")
            found, run = (tab.locator(f"form[action$='table={table}']") for table in ("defects", "tests"))
            found.evaluate(OPEN)
            found.locator("[name=milepost]").fill("12.5")
            run.evaluate(OPEN)
            run.get_by_role("button").click()
            expect(tab.get_by_role("link", name="Show the new plan")).to_be_visible(timeout=WAIT_MS)
            expect(found.locator("[name=milepost]")).to_have_value("12.5")
            expect(tab.get_by_role("button", name="Plan again")).to_have_count(0)


def test_an_open_page_loses_its_green_after_a_write_and_then_shows_the_next_plan(page, tmp_path):
    with LiveServer(tmp_path) as server, page.context.new_page() as tab:
        network, colour = sound_network(server.client), "each => getComputedStyle(each).borderLeftColor"
        tab.goto(f"{server.url}{network.page}")
        verdict = tab.get_by_role("region", name="Verdict")
        green = verdict.evaluate(colour)
        network.post("defects", [crack("Sound", 7, 85)])
        expect(tab.get_by_text("This page is out of date. The records have changed")).to_be_visible(timeout=WAIT_MS)
        expect(tab.get_by_text("The plan is fresh")).to_be_hidden()
        assert verdict.evaluate(colour) != green
        network.post("plans", {}, expect=202)
        expect(verdict).to_contain_text("Sound-7", timeout=WAIT_MS)
