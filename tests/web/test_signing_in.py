"""A sign-in that ends while a form is being filled in, and Back after signing out."""

import html
import re

import pytest
from playwright.sync_api import expect

from tests.access.keyed import bearer, in_this_process
from tests.live_server import eventually
from tests.service.stored import Network
from tests.web.browsing import assert_accessible, watched_page
from tests.web.networks import days_ago, text_of

ALLOWED = "https://portal.example"
NAME = 'Ann & "Bo" <+> é%41'


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with in_this_process(tmp_path_factory.mktemp("keyed"), cors_origins=[ALLOWED]) as client:
        client.key = client.keys.make("admin")
        eventually(lambda: client.get("/v1/networks").status_code == 401)
        yield client


@pytest.fixture
def network(service):
    service.cookies.clear()
    service.headers.update(bearer(service.key))
    network = Network(service)
    network.post("tests", [{"segment_id": "A", "date": days_ago(3)}])
    return network


@pytest.fixture
def tab(browser, service, network):
    with watched_page(browser, str(service.base_url).rstrip("/")) as page:
        page.goto(f"/networks/{network.name}/records/tests/1")
        sign_in(page, service.key)
        expect(page.get_by_role("heading", level=1)).to_have_text("Test run 1")
        yield page


def sign_in(page, key):
    page.get_by_label("Access key").fill(key)
    page.get_by_role("button", name="Sign in").click()


def hidden_fields(answer):
    found = re.findall(r'type="hidden" name="([^"]*)" value="([^"]*)"', answer.text)
    return {html.unescape(name): html.unescape(value) for name, value in found}


def test_a_form_is_held_through_a_wrong_key_and_offered_again_without_scripts(service, network):
    del service.headers["Authorization"]
    address, typed = f"/networks/{network.name}/settings?a=b", {"owner_name": NAME, "pasted": "a,\n" * 200_000}
    asked = service.post(address, data=typed, follow_redirects=True)
    assert "Your sign-in has ended, so your form has not been sent yet" in text_of(asked)
    refused = service.post("/sign-in", data=hidden_fields(asked) | {"key": "wrong"})
    offered = service.post("/sign-in", data=hidden_fields(refused) | {"key": service.key})
    assert (hidden_fields(offered), f'action="{address}"' in offered.text) == (typed, True)
    assert (service.key in offered.text, offered.headers["Cache-Control"]) == (False, "no-store")
    assert service.get(address).status_code == 200


def test_a_form_is_held_only_from_our_own_page_and_for_our_own_site(service, network):
    del service.headers["Authorization"]
    theirs = service.post("/sign-in/again?next=/demo", data={"a": "b"}, headers={"Origin": ALLOWED})
    assert "held" not in hidden_fields(theirs)
    offered = service.post("/sign-in", data={"key": service.key, "held": "a=b", "next": "//portal.example/"})
    assert 'method="post" action="/"' in offered.text


def test_files_that_are_sent_without_scripts_are_said_not_to_have_been_imported(service, network):
    del service.headers["Authorization"]
    address = f"/networks/{network.name}/import"
    asked = service.post(address, files={"files": ("a.csv", "a")}, follow_redirects=True)
    assert ("nothing was imported" in text_of(asked), hidden_fields(asked)) == (True, {"next": address})


def test_a_correction_is_saved_once_its_user_has_signed_in_again(tab, service, network):
    tab.get_by_label("Operator").fill(NAME)
    tab.context.clear_cookies()
    tab.get_by_role("button", name="Save the correction").click()
    expect(tab.get_by_text("Your sign-in has ended")).to_be_visible()
    assert_accessible(tab)
    sign_in(tab, service.key)
    expect(tab.get_by_text("It is at revision 2.")).to_be_visible()
    assert network.rows("tests")[0]["operator"] == NAME


def test_the_import_page_keeps_its_files_while_its_user_signs_in_again(tab, service, network):
    tab.goto(f"/networks/{network.name}/import")
    content = f"segment_id,test_date\nB,{days_ago(1)}".encode()
    tab.get_by_label("Files to import").set_input_files({"name": "runs.csv", "mimeType": "text/csv", "buffer": content})
    tab.locator("#import-person").fill("Ann")
    tab.context.clear_cookies()
    tab.get_by_role("button", name="Import and plan").click()
    with tab.context.expect_page() as opened:
        tab.get_by_role("alert").get_by_role("link", name="Sign in again").click()
    sign_in(opened.value, service.key)
    expect(opened.value.get_by_role("button", name="Sign out")).to_be_visible()
    tab.get_by_role("button", name="Import and plan").click()
    expect(tab.get_by_text("Imported.")).to_be_visible()
    assert network.rows("tests")[1]["author"]["person"] == "Ann"


def test_a_calculator_keeps_its_inputs_and_says_that_the_sign_in_has_ended(tab):
    tab.goto("/calculators/next-interval")
    typed = tab.locator("#inputs input:visible").first
    typed.fill("41")
    tab.context.clear_cookies()
    tab.locator("#run").click()
    expect(tab.locator("#trouble")).to_contain_text("Your sign-in has ended")
    expect(typed).to_have_value("41")


def test_back_after_signing_out_asks_for_a_key(tab):
    tab.get_by_role("link", name="Help").click()
    tab.get_by_role("button", name="Sign out").click()
    for wanted in ("glossary", "tests"):
        expect(tab.get_by_label("Access key")).to_be_visible()
        tab.go_back()
        expect(tab).to_have_url(re.compile(rf"/sign-in\?next=.*{wanted}"))
