import re

from playwright.sync_api import expect

from tests.web.browsing import assert_accessible

HTML = {"Accept": "text/html"}


def test_a_missing_page_is_a_page_in_a_browser_and_a_problem_to_a_program(page, site):
    assert page.goto("/nowhere").status == 404
    expect(page.get_by_role("alert")).to_contain_text('nothing at "/nowhere"')
    assert_accessible(page)
    assert site.client.get("/nowhere").json()["status"] == 404
    assert site.client.get("/v1/nowhere", headers=HTML).json()["status"] == 404


def test_the_content_security_policy_blocks_an_inline_script(browser, site):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{site.url}/nowhere")
        with page.expect_console_message(lambda message: "Content Security Policy" in message.text):
            page.evaluate("""document.body.append(
                Object.assign(document.createElement("script"), {textContent: "window.ran = true"}))""")
        assert page.evaluate("window.ran") is None


def test_a_versioned_asset_may_be_cached_forever(site):
    address = re.search(r'href="(/static/layout[^"]+)"', site.client.get("/nowhere", headers=HTML).text)[1]
    assert "immutable" in site.client.get(address).headers["Cache-Control"]
    assert site.client.get("/static/layout.css").headers["Cache-Control"] == "no-cache"


def test_pages_are_not_in_the_api_description(site):
    paths = site.client.get("/openapi.json").json()["paths"]
    assert {"/", "/static/{name}"}.isdisjoint(paths)
