from playwright.sync_api import expect

from scenarios.validation.cases import every_case, every_caveat
from tests.web.browsing import assert_accessible


def test_the_page_waits_for_the_recomputation_and_then_shows_every_case(page):
    page.goto("/validation")
    expect(page.get_by_text(f"All {len(every_case())} values are met.")).to_be_visible()
    printed = sum(case.basis == "printed" for case in every_case())
    for title, count in (("Matches the reports", printed), ("Matches our own values", len(every_case()) - printed)):
        expect(page.locator(".stats > *", has_text=title)).to_contain_text(f"{count} of {count}")
    expect(page.get_by_text("Nothing here has yet been checked against a railroad's")).to_be_visible()
    expect(page.locator("tbody tr")).to_have_count(len(every_case()))
    expect(page.locator("dd")).to_have_count(len(every_caveat()))
    assert "`" not in page.locator("main").text_content()
    page.get_by_text("ASTM E1049").first.click()
    expect(page.get_by_role("cell", name="Cycles of range 9")).to_be_visible()
    expect(page.get_by_role("cell", name="ours, closed form")).to_be_visible()
    assert_accessible(page)
