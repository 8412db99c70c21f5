"""The way from the menu to the form for a day's work."""

from playwright.sync_api import expect

from tests.web.browsing import PHONE, assert_accessible
from tests.web.networks import text_of
from tests.web.verdicts import crack, read, sound_network


def test_the_menu_leads_by_a_milepost_to_the_form_for_a_slow_order(page, site):
    network = sound_network(site.client)
    page.set_viewport_size(PHONE)
    page.goto(network.page)
    page.get_by_role("link", name="Record work").click()
    page.get_by_role("link", name="A slow order").click()
    page.get_by_label("Find").fill("MP 12.5")
    page.get_by_role("button", name="Filter").click()
    page.wait_for_url("**find=*")
    assert_accessible(page)
    page.get_by_role("link", name="Sound", exact=True).click()
    form = page.get_by_role("form", name="A slow order")
    expect(form).to_be_in_viewport()
    form.locator("[name=speed_mph]").fill("25")
    form.get_by_role("button").click()
    expect(page.get_by_text("Recorded.", exact=True)).to_be_visible()


def test_a_repair_starts_from_the_open_defects_and_a_verification_from_the_suspects(site):
    network = sound_network(site.client)
    network.post("defects", [crack("Sound", 7, 1)])
    network.plan()
    repair = read(network, f"{network.page}/record-work?work=actions")
    assert "Sound-7" in text_of(repair)
    assert f'href="{network.page}/records/defects?' in repair.text
    assert "Choose the suspect" in text_of(read(network, f"{network.page}/record-work?work=verification"))
    assert "Choose the segment" in text_of(read(network, f"{network.page}/record-work?work=nothing"))
