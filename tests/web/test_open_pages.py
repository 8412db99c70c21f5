"""A page that is left open must not stay as it was after a write."""

import pytest
from playwright.sync_api import expect

from tests.web.browsing import PHONE, assert_accessible
from tests.web.networks import days_ago
from tests.web.verdicts import crack, read, sound_network

OUT_OF_DATE = "This page is out of date. The records have changed"
PAGES = [
    *(
        "",
        "/restrictions",
        "/packet",
        "/map",
        "/itinerary",
        "/schedule",
        "/budget",
        "/renewal",
        "/what-if",
        "/scorecard",
    ),
    *(
        "/report",
        "/import",
        "/settings",
        "/alerts",
        "/feeds",
        "/lists/defects",
        "/segment?id=Sound",
        "/records/aliases",
        "/record-work",
    ),
]


@pytest.fixture
def network(site):
    return sound_network(site.client)


def test_every_page_of_the_present_is_watched_and_none_of_the_past(network):
    assert [each for each in PAGES if 'id="out-of-date"' not in read(network, network.page + each).text] == []
    assert 'id="out-of-date"' not in read(network, f"{network.page}/restrictions?as_of={days_ago(3)}").text


def test_the_restrictions_show_a_new_defect_without_waiting_for_a_plan(page, network):
    page.goto(f"{network.page}/restrictions")
    expect(page.get_by_text("The records show no speed restriction")).to_be_visible()
    network.post("defects", [crack("Sound", 7, 1)])
    expect(page.get_by_role("link", name="See the defect")).to_be_visible()
    expect(page.locator("#out-of-date")).to_be_hidden()


def test_a_packet_says_that_it_is_out_of_date_wherever_it_is_scrolled_to(page, network):
    page.set_viewport_size(PHONE)
    page.goto(f"{network.page}/packet?line=Sound")
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    network.post("defects", [crack("Sound", 7, 1)])
    expect(page.get_by_text(OUT_OF_DATE)).to_be_in_viewport()
    assert_accessible(page)
    page.get_by_role("link", name="Show it as it is now").click()
    expect(page.locator("main")).to_contain_text("Sound-7")


def test_a_page_whose_plan_was_already_stale_notices_the_next_write(page, network):
    network.post("defects", [crack("Sound", 7, 1)])
    page.goto(f"{network.page}/segment?id=Sound")
    claim = page.get_by_text("verdict, dates and defects are up to date")
    expect(claim).to_be_visible()
    network.post("defects", [crack("Sound", 8, 1)])
    expect(page.get_by_text(OUT_OF_DATE)).to_be_visible()
    expect(claim).to_be_hidden()


def test_a_change_of_settings_is_noticed_and_what_was_typed_is_kept(page, network):
    page.goto(f"{network.page}/packet")
    page.get_by_label("Or a line").fill("Sou")
    network.client.put(f"/v1{network.page}", json={"nightly_hour": 5}).raise_for_status()
    expect(page.get_by_text("The settings have changed since it was opened")).to_be_visible()
    expect(page.get_by_label("Or a line")).to_have_value("Sou")


def test_what_was_typed_is_carried_to_the_fresh_page_each_time_and_to_no_later_visit(page, network):
    page.goto(f"{network.page}/alerts")
    page.get_by_label("Mail address").fill("desk@example.com")
    page.get_by_label("Reasons to send").select_option("act_now")
    for milepost in (7, 8):
        network.post("defects", [crack("Sound", milepost, 1)])
        with page.expect_navigation():
            page.get_by_role("link", name="Show it as it is now", exact=True).click()
        expect(page.get_by_label("Mail address")).to_have_value("desk@example.com")
        expect(page.get_by_label("Reasons to send")).to_have_value("act_now")
    expect(page.locator("#not-put-back")).to_be_hidden()
    page.goto(f"{network.page}/alerts")
    expect(page.get_by_label("Mail address")).to_have_value("")


def test_typing_is_not_put_over_somebody_elses_change(page, network):
    page.goto(f"{network.page}/settings")
    page.get_by_label("Track owner").fill("Mine")
    page.locator("[name=nightly_hour]").select_option("7")
    network.client.put(f"/v1{network.page}", json={"owner_name": "Theirs"}).raise_for_status()
    page.get_by_role("link", name="Show it as it is now", exact=True).click()
    expect(page.locator("#not-put-back li")).to_contain_text(["name: Mine"])
    expect(page.get_by_label("Track owner")).to_have_value("Theirs")
    expect(page.locator("[name=nightly_hour]")).to_have_value("7")
    assert_accessible(page)


def test_the_link_warns_that_a_chosen_file_will_be_lost(page, network):
    page.goto(f"{network.page}/import")
    page.locator("#files").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": b"a,b\n1,2\n"})
    network.post("defects", [crack("Sound", 7, 1)])
    expect(page.get_by_role("link", name="Show it as it is now, and lose what I typed")).to_be_visible()


def test_the_feeds_page_shows_a_feed_that_is_made_elsewhere(page, network):
    page.goto(f"{network.page}/feeds")
    network.client.post(f"/v1{network.page}/feeds", json={"label": "Roadmaster"}).raise_for_status()
    expect(page.get_by_text("Roadmaster")).to_be_visible()


def test_the_list_of_networks_follows_their_verdicts(page, network):
    page.goto("/admin")
    entry = page.get_by_role("listitem").filter(has=page.get_by_role("link", name=network.name, exact=True))
    expect(entry).to_contain_text("Clear")
    network.post("defects", [crack("Sound", 7, 1)])
    expect(entry).to_contain_text("Stale plan")
