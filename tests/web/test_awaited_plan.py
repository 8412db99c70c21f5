"""A page that waits for a plan must either go on waiting or show that plan, whenever the job ends."""

from fastapi.testclient import TestClient
from playwright.sync_api import expect

from service.app import create_app
from service.context import Context
from service.settings import Settings
from service.web.network import visit
from tests.live_server import LiveServer
from tests.service.stored import Network
from tests.web.networks import HTML, text_of
from tests.web.verdicts import crack, segment, sound_network
from workers.runner import ShardRunner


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
