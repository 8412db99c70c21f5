"""Adding, testing and deleting an alert, and acknowledging a reason, at a phone's width."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect
from standardwebhooks import Webhook

from tests.alerts.railroad import clear_records, defect
from tests.alerts.receivers import Hook
from tests.live_server import LiveServer, eventually
from tests.service.stored import Network
from tests.web.browsing import assert_accessible, watched_page

DAY = str(datetime.now(UTC).date() - timedelta(3))
PERSON = "R. <b>Alvarez</b>"


def test_an_alert_is_added_fails_arrives_and_is_acknowledged_and_deleted(browser, tmp_path):
    with closing(Hook(500).open()) as hook:
        env = {"RAILCADENCE_ALERT_HOSTS": hook.host, "RAILCADENCE_ALERT_RETRY_SECONDS": "900"}
        with LiveServer(tmp_path, env=env) as server, watched_page(browser, server.url) as page:
            network = Network(server.client, "north", time_zone=f"Etc/GMT{datetime.now(UTC).hour - 12:+d}")
            for table, rows in [*clear_records(DAY).items(), ("defects", [defect("D1", DAY)])]:
                network.post(table, rows)
            page.set_viewport_size({"width": 390, "height": 800})
            page.goto("/networks/north/alerts")
            page.get_by_label("Mail address").fill("desk@example.com")
            page.get_by_label("Lines").fill("A\nNorht")
            page.get_by_role("button", name="Add the alert").click()
            expect(page.locator("#email-error")).to_contain_text("RAILCADENCE_SMTP_URL")
            page.get_by_label("Mail address").fill("")
            page.get_by_label("Or a webhook").fill(hook.url)
            page.get_by_role("button", name="Add the alert").click()
            secret = page.get_by_label("Signing secret").input_value()
            assert_accessible(page)

            eventually(lambda: any(each["error"] for each in network.get("deliveries")["deliveries"]))
            page.reload()
            expect(page.locator("#deliveries")).to_contain_text("The receiver answered 500")
            expect(page.get_by_text("No segment is on Norht")).to_be_visible()
            assert (secret in page.content(), len(network.get("alerts"))) == (False, 1)
            assert_accessible(page)
            hook.status = 200
            page.get_by_role("button", name="Try again now").click()
            eventually(hook.accepted)
            page.get_by_role("button", name="Send a test").click()
            eventually(lambda: hook.accepted("test"))
            assert Webhook(secret).verify(hook.calls[-1].raw, hook.calls[-1].headers)["type"] == "test"

            page.goto("/networks/north")
            page.get_by_label("Verdict", exact=True).get_by_role("link", name="Acknowledge").click()
            page.get_by_label("Your name").fill(PERSON)
            assert_accessible(page)
            page.get_by_role("button", name="Acknowledge").click()
            expect(page.get_by_role("heading", name=f"Acknowledged by {PERSON}")).to_be_visible()
            page.goto("/networks/north/segment?id=A1")
            expect(page.get_by_label("Verdict", exact=True)).to_contain_text(f"Acknowledged by {PERSON}")
            expect(page.get_by_label("Verdict", exact=True).get_by_role("heading")).to_contain_text("Act now")

            page.goto("/networks/north/alerts")
            page.locator("summary", has_text="Delete").click()
            page.get_by_role("button", name="Delete this alert").click()
            expect(page.get_by_text("This network has no alerts")).to_be_visible()
        assert "Traceback" not in server.log()


def test_the_open_page_shows_a_new_alert_and_then_its_delivery(browser, tmp_path):
    with (
        closing(Hook(200).open()) as hook,
        LiveServer(tmp_path, env={"RAILCADENCE_ALERT_HOSTS": hook.host}) as server,
        watched_page(browser, server.url) as page,
    ):
        Network(server.client, "north", time_zone="UTC")
        page.goto("/networks/north/alerts")
        alert = server.client.post("/v1/networks/north/alerts", json={"url": hook.url}).raise_for_status().json()
        expect(page.get_by_role("region", name="Who is told")).to_contain_text(hook.url)
        server.client.post(f"/v1/networks/north/alerts/{alert['id']}/test").raise_for_status()
        expect(page.locator("#deliveries article", has_text="Test")).to_contain_text("Delivered")
